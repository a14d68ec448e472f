// The passes are undone from the last to the first. Each part of a layer takes the steps of its
// pass again, with links. Along a link there flows the weight of the ways to its start, times its
// own, times the completions of its end.
#include "numbering/shares.hpp"

#include "engines/diagram.hpp"
#include "numbering/completions.hpp"
#include "storage/bucket_parts.hpp"
#include "support/digits.hpp"

namespace closures {
namespace {

using Link = Diagram::Link;

// So many slots of a table are fetched before the first is used.
constexpr size_t kSlotsAtOnce = 32;

// What all workers know of the pass that is being undone.
struct Undoing {
    const Record& record;
    const RecordedPass& pass;
    std::vector<Transition> steps;
    std::optional<Representative> representative;
    const Completions* later;  // null for the last pass, whose states have one completion each
    Completions& earlier;
    size_t forward_words;

    const Weights& weights(size_t step) const {
        return record.core.weights[record.order[pass.first_step + step]];
    }
};

// to = from * weight * 2^doublings, or to += that. Without weights it only shifts.
template <size_t kWords, bool kAdds>
void scale(const Word* from, const Weights* weights, const Link& link, size_t given, Word* to,
           Natural& room) {
    const size_t words = kWords ? kWords : given;
    if (weights) {
        room.assign(words, 0);
        add_product(room, {from, words}, weights->of(link.fate));
        double_repeatedly(room, link.doublings);
        if (kAdds) return add(to, room.data(), words);
        return void(std::copy_n(room.data(), words, to));
    }
    const Word factor = Word{1} << link.doublings;
    Word carry = 0;
#pragma GCC unroll 4
    for (size_t w = 0; w < words; ++w)
        to[w] = multiply_word(from[w], factor, kAdds ? to[w] : 0, carry);
    if (carry) overflow();
}

// The sum has as many words as both factors, and cannot pass them by more than a count of links.
template <size_t kFirst, size_t kSecond>
void add_flow(Word* sum, const Word* first, size_t first_words, const Word* second,
              size_t second_words) {
    const size_t firsts = kFirst ? kFirst : first_words, seconds = kSecond ? kSecond : second_words;
    Word carries = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < firsts; ++i) {
        Word carry = 0;
#pragma GCC unroll 4
        for (size_t j = 0; j < seconds; ++j)
            sum[i + j] = multiply_word(first[i], second[j], sum[i + j], carry);
        carries = add_with_carry(carries, sum[i + seconds], carry, &sum[i + seconds]);
    }
    sum[firsts + seconds] += carries;
}

// One for each worker.
class alignas(64) Flows {
public:
    void begin(const Undoing& undoing) {
        undoing_ = &undoing, images_ = undoing.pass.lessons;
        backward_words_ = undoing.earlier.value_words();
        sum_words_ = undoing.forward_words + backward_words_ + 1;
        sums_.resize(undoing.steps.size());
        for (size_t step = 0; step < sums_.size(); ++step)
            sums_[step].assign((kSettled + undoing.steps[step].settlings().size()) * sum_words_, 0);
        all_bits_.assign(backward_words_, 0);
    }

    void take_bucket(size_t bucket, Workers& workers);

    // Adds what has flowed in this pass. Returns the most bits that a completion has had.
    size_t end(std::vector<FateShares>& shares, std::vector<Natural>& settled) const;

private:
    enum Sum : size_t { kOut, kForced, kSettled };

    void take_part(std::span<const Word* const> records);
    void go_forwards(std::span<const Word* const> records);
    void look_up_the_last_level();
    template <size_t kForward, size_t kBackward>
    void go_back(size_t step);
    void put_the_first_level();
    const Weights* weights_unless_shifts(size_t step) const {
        return undoing_->steps[step].only_shifts() ? nullptr : &undoing_->weights(step);
    }

    const Undoing* undoing_;
    size_t backward_words_, sum_words_, bucket_;
    Diagram diagram_;
    std::vector<std::vector<Word>> forward_, sums_;  // for each step
    std::vector<Word> after_, before_, terms_, all_bits_, loaded_;
    std::vector<const Word*> sorted_;
    std::vector<std::uint32_t> part_of_, ends_;
    Representative::Scratch images_;
    Natural room_;
};

// As in the leap, states that agree in the telling bits come into one part, where they may merge.
void Flows::take_bucket(size_t bucket, Workers& workers) {
    const RecordedPass& pass = undoing_->pass;
    const ConstBits records = undoing_->record.archive.read(pass.runs[bucket], loaded_);
    undoing_->earlier.clear(bucket_ = bucket);
    const size_t stride = pass.key_words + pass.value_words, count = records.size() / stride;
    if (count >> 32) throw std::bad_alloc();
    const size_t parts = 1 + 4 * count / tuning.states_in_the_cache;
    part_of_.resize(count), sorted_.resize(count);
    for (size_t i = 0; i < count; ++i) {
        const Word hash = hash_key(&records[i * stride], pass.key_words, pass.telling_bits.data());
        part_of_[i] = (hash & 0xffffffff) * parts >> 32;
    }
    counting_sort(part_of_, parts, ends_, [&](auto next_place) {
        for (size_t i = 0; i < count; ++i) sorted_[next_place()] = &records[i * stride];
    });
    size_t first = 0;
    for (const size_t end : ends_)
        for (size_t size; first < end; first += size) {
            workers.check();
            take_part(
                {&sorted_[first], size = std::min(end - first, tuning.most_states_in_the_cache)});
        }
}

void Flows::take_part(std::span<const Word* const> records) {
    const Undoing& undoing = *undoing_;
    KeyIndex& first = diagram_.start(undoing.pass.key_words, records.size());
    for (const Word* record : records) first.number(record);
    require(first.size() == records.size(), "a recorded state is there once");
    auto all = [](const Word*) { return true; };
    for (const Transition& step : undoing.steps) diagram_.add_step(step, all);
    if (undoing.representative)
        diagram_.add_images(
            [&](Word* keys, size_t count, size_t words) {
                undoing.representative->apply(keys, count, words, images_);
            },
            all);
    go_forwards(records);
    look_up_the_last_level();
    if (undoing.representative) {
        before_.resize(records.size() * backward_words_);
        for (const Link& link : diagram_.last().links)
            std::copy_n(&after_[link.to * backward_words_], backward_words_,
                        &before_[link.from * backward_words_]);
        std::swap(before_, after_);
    }
    with_words<3>(undoing.forward_words, [&](auto forward) {
        with_words<3>(backward_words_, [&](auto backward) {
            constexpr bool is_usual = forward() && backward();
            for (size_t step = undoing.steps.size(); step-- > 0;)
                go_back<is_usual * forward(), is_usual * backward()>(step);
        });
    });
    put_the_first_level();
}

// The weight of the ways to each state, before each step.
void Flows::go_forwards(std::span<const Word* const> records) {
    const RecordedPass& pass = undoing_->pass;
    const size_t words = undoing_->forward_words, steps = undoing_->steps.size();
    if (forward_.size() < steps) forward_.resize(steps);
    for (size_t step = 0; step < steps; ++step) {
        forward_[step].assign(diagram_[step].states.size() * words, 0);
        Word* const to = forward_[step].data();
        if (!step) {
            for (size_t i = 0; i < records.size(); ++i)
                for (size_t w = 0; w < pass.value_words; ++w)
                    to[i * words + w] = records[i][pass.key_words + w];
            continue;
        }
        const Word* const from = forward_[step - 1].data();
        const Weights* const weights = weights_unless_shifts(step - 1);
        with_words<3>(words, [&](auto fixed) {
            for (const Link& link : diagram_[step].links)
                scale<fixed(), true>(from + link.from * words, weights, link, words,
                                     to + link.to * words, room_);
        });
    }
}

// Calls visit(the length of a key as a constant, a state, its place).
template <class Visit>
void with_places(const Completions& table, const KeyIndex& states, Visit visit) {
    with_words<3>(states.words(), [&](auto fixed) {
        Completions::Place places[kSlotsAtOnce];
        for (size_t i = 0; i < states.size() + kSlotsAtOnce; ++i) {
            Completions::Place& place = places[i % kSlotsAtOnce];
            if (i >= kSlotsAtOnce) visit(fixed, i - kSlotsAtOnce, place);
            if (i < states.size()) place = table.fetch<fixed()>(states.key(i));
        }
    });
}

void Flows::look_up_the_last_level() {
    const KeyIndex& states = diagram_.last().states;
    after_.assign(states.size() * backward_words_, 0);
    if (const Completions* later = undoing_->later)
        return with_places(*later, states, [&](auto fixed, size_t i, Completions::Place place) {
            later->get<fixed()>(place, states.key(i), &after_[i * backward_words_],
                                backward_words_);
        });
    for (size_t i = 0; i < states.size(); ++i) after_[i * backward_words_] = 1;
}

template <size_t kForward, size_t kBackward>
void Flows::go_back(size_t step) {
    const size_t ahead = kForward ? kForward : undoing_->forward_words;
    const size_t words = kBackward ? kBackward : backward_words_;
    const size_t states = diagram_[step].states.size(), sum_words = ahead + words + 1;
    const Weights* const weights = weights_unless_shifts(step);
    const bool tells_forced = undoing_->weights(step).free != undoing_->weights(step).forced;
    // For each state, the completions that leave the element out, and those that choose it.
    terms_.assign(2 * states * words, 0), before_.resize(states * words);
    Word *const terms = terms_.data(), *const sums = sums_[step].data();
    const Word* const forward = forward_[step].data();
    auto term = [&](size_t state, bool is_chosen) {
        return terms + (2 * state + is_chosen) * words;
    };
    auto note = [&](size_t sum, size_t state, bool is_chosen) {
        add_flow<kForward, kBackward>(sums + sum * sum_words, forward + state * ahead, ahead,
                                      term(state, is_chosen), words);
    };
    for (const Link& link : diagram_[step + 1].links) {
        scale<kBackward, false>(&after_[link.to * words], weights, link, words,
                                term(link.from, link.fate != Fate::kOut), room_);
        if (link.fate == Fate::kOut) note(kOut, link.from, false);
        if (tells_forced && link.fate == Fate::kForced) note(kForced, link.from, true);
    }
    for (const Diagram::Settled& one : diagram_[step + 1].settled)
        note(kSettled + one.settling, one.from, one.is_chosen);
    for (size_t state = 0; state < states; ++state)
        add(&before_[state * words], term(state, false), term(state, true), words);
    std::swap(before_, after_);
}

void Flows::put_the_first_level() {
    Completions& earlier = undoing_->earlier;
    const KeyIndex& states = diagram_[0].states;
    with_places(earlier, states, [&](auto fixed, size_t i, Completions::Place place) {
        require(place.bucket == bucket_, "a state lies in the bucket that its hash has chosen");
        const ConstBits value{&after_[i * backward_words_], backward_words_};
        earlier.put<fixed()>(place, states.key(i), value.data()), unite(all_bits_, value);
    });
}

size_t Flows::end(std::vector<FateShares>& shares, std::vector<Natural>& settled) const {
    for (size_t step = 0; step < sums_.size(); ++step) {
        auto add_to = [&](Natural& total, size_t sum) {
            total = plus(std::move(total),
                         ConstBits(sums_[step]).subspan(sum * sum_words_, sum_words_));
        };
        FateShares& share = shares[undoing_->record.order[undoing_->pass.first_step + step]];
        add_to(share.out, kOut), add_to(share.forced, kForced);
        size_t sum = kSettled;
        for (const Settling& settling : undoing_->steps[step].settlings())
            add_to(settled[settling.element], sum++);
    }
    return bit_length(all_bits_);
}

}  // namespace

std::vector<FateShares> shares_of_the_fates(const Record& record, size_t memory_limit,
                                            Workers& workers) {
    std::vector<FateShares> shares(record.core.size());
    std::vector<Natural> settled(shares.size());
    std::vector<Flows> locals(workers.threads());
    Completions earlier, later;
    size_t bits = 1;  // of the largest completion
    for (size_t number = record.passes.size(); number-- > 0;) {
        const RecordedPass& pass = record.passes[number];
        for (size_t step = 0; step < pass.steps.size(); ++step)
            bits += growth(record.core.weights[record.order[pass.first_step + step]]) +
                    pass.steps[step].settlings().size();
        earlier.reset(pass, std::min(bits, bit_length(record.total)), memory_limit / 2);
        const bool is_last = number + 1 == record.passes.size();
        const size_t words = record.passes[number + !is_last].value_words;
        Undoing undoing{record,
                        pass,
                        pass.steps,
                        {},
                        is_last ? nullptr : &later,
                        earlier,
                        std::max(words, pass.value_words)};
        if (!pass.symmetry.empty() && !pass.steps.empty())
            undoing.steps.back().reduce_by(pass.symmetry[0].images);
        if (!pass.symmetry.empty() && pass.steps.empty())
            undoing.representative.emplace(pass.symmetry, pass.bits, pass.states);
        const std::span<Flows> busy =
            std::span(locals).first(std::clamp<size_t>(pass.runs.size() / 2, 1, locals.size()));
        for (Flows& local : busy) local.begin(undoing);
        workers.for_each(pass.runs.size(), busy.size(), [&](size_t worker, size_t bucket) {
            busy[worker].take_bucket(bucket, workers);
        });
        bits = 0;
        for (const Flows& local : busy) bits = std::max(bits, local.end(shares, settled));
        std::swap(earlier, later);
    }
    const Word start = 0;
    Natural total(later.value_words());
    later.get<0>(later.fetch<0>(&start), &start, total.data(), total.size());
    require(std::ranges::equal(trimmed(total), record.total), "both ways give the same total");
    // A settled element was marked as forced, but is left out in half of those choices.
    for (size_t x = 0; x < shares.size(); ++x) {
        require(!take_bit(settled[x]), "a settling doubles");
        shares[x].out = plus(std::move(shares[x].out), settled[x]);
    }
    return shares;
}

}  // namespace closures
