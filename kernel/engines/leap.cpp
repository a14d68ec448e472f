#include "engines/leap.hpp"

#include "support/require.hpp"
#include "support/widest.hpp"

namespace closures {
namespace {

constexpr size_t kTile = Columns::kTile;

size_t most_states_at_once() {
    return std::min(tuning.most_states_in_the_cache, Sieve::kMostRecords / 2);
}

// The values of one tile of successors: those of its states, doubled as the tags say, or 0. Returns
// whether they have fitted.
bool double_values(const Word* from, size_t from_pitch, size_t words, const Plane* tags, Word* to,
                   size_t to_pitch) {
    return with_best_instructions([=](auto) {
        FourWords lost{};
        for (size_t i = 0; i < kTile / 4; ++i) {
            const FourWords shift = tags[i].bits & Transition::kLongestShift,
                            exists = -(tags[i].bits >> 7);
            FourWords carried{};
            for (size_t w = 0; w < words; ++w) {
                const FourWords word =
                    reinterpret_cast<const FourWords*>(from + w * from_pitch)[i] & exists;
                reinterpret_cast<FourWords*>(to + w * to_pitch)[i] = word << shift | carried;
                carried = word >> 1 >> (63 - shift);
            }
            lost |= carried;
        }
        return Plane{lost}.is_empty();
    });
}

}  // namespace

void Leaper::enter(std::span<const Word* const> records, Columns::Shape shape) {
    successors_.reset(shape, records.size(), errand_->next.memory());
    for (size_t w = 0; w < shape.key_words + shape.value_words; ++w) {
        Word* to = successors_.key(w);
#pragma GCC unroll 4
        for (const Word* record : records) *to++ = record[w];
    }
    successors_.size = records.size();
    successors_.narrow(), successors_.pad();
    sieve_.expect(records.size());
    for (size_t first = 0; first < records.size(); first += kTile) sieve_.sift(successors_, first);
    states_.take_nonzero(successors_, errand_->next.memory());
}

void Leaper::write_values(size_t first, const Plane* tags) {
    const auto write = widest::is_widest() ? widest::double_values : double_values;
    for (;; successors_.widen()) {
        while (states_.value_words() < successors_.value_words()) states_.widen();
        if (write(states_.value(0) + first, states_.pitch(), states_.value_words(), tags,
                  successors_.value(0) + successors_.size, successors_.pitch()))
            return;
    }
}

void Leaper::take_step(const Transition& step) {
    require(step.only_shifts(), "a step of a leap only shifts its values");
    const size_t most = 2 * Columns::in_whole_tiles(states_.size);
    const Columns::Shape old = states_.shape();
    successors_.reset({step.key_words(), old.value_words, old.most_value_words}, most,
                      errand_->next.memory());
    sieve_.expect(most);
    for (size_t first = 0; first < states_.size; first += kTile) {
        step.expand_tile(states_.key(0) + first, states_.pitch(), batch_);
        for (Batch::Branch& branch : batch_.branches) {
            if (branch.exists.is_empty()) continue;
            step.write_tile(branch, successors_.key(0) + successors_.size, successors_.pitch());
            write_values(first, branch.blocks.data());
            sieve_.sift(successors_, successors_.size);
            successors_.size += kTile;
        }
    }
    states_.take_nonzero(successors_, errand_->next.memory());
}

void Leaper::leave(Layer& next) {
    while (states_.value_words() < next.value_words()) states_.widen();
    if (states_.value_words() > next.value_words()) overflow();
    const Layer::Writer writer(next, errand_->worker);
    const size_t pitch = states_.pitch(), size = states_.size;
    const Word* const first = states_.key(0);
    auto write = [&](size_t key_words, size_t value_words, Word* key) {
        for (const Word* state = first; state != first + size; ++state) {
#pragma GCC unroll 5
            for (size_t w = 0; w < key_words; ++w) key[w] = state[w * pitch];
            Word* value = writer.append(key, key_words, key_words + value_words);
#pragma GCC unroll 5
            for (size_t w = 0; w < value_words; ++w) value[w] = state[(key_words + w) * pitch];
        }
    };
    if (!with_usual_shape(next.key_words(), next.value_words(), [&](auto keys, auto values) {
            Word key[keys()];
            write(keys(), values(), key);
        }))
        write(next.key_words(), next.value_words(), BitSet(next.key_words()).data());
}

void Leaper::go_on(size_t step) {
    for (; step < errand_->steps.size(); ++step) {
        if (states_.size > most_states_at_once()) {
            // Far more than expected: the second half waits.
            const Columns::Shape shape = states_.shape();
            const size_t half = (states_.size + 1) / 2,
                         stride = shape.key_words + shape.value_words;
            std::vector<Word> waiting((states_.size - half) * stride);
            std::vector<const Word*> records;
            for (size_t at = 0; at < waiting.size(); ++at)
                waiting[at] = states_.key(at % stride)[half + at / stride];
            for (size_t at = 0; at < waiting.size(); at += stride) records.push_back(&waiting[at]);
            states_.size = half, states_.pad();
            go_on(step);
            enter(records, shape);
        }
        errand_->states_met[step] += states_.size;
        take_step(errand_->steps[step]);
    }
    leave(errand_->next);
    // One bucket may grow 256 times, and go to a slow disk.
    if (errand_->polled) errand_->polled->check();
}

void Leaper::leap(const Errand& errand, Bits sum) {
    errand_ = &errand;
    Layer& layer = errand.layer;
    parts_.sort(layer, errand.bucket, tuning.states_in_the_cache / errand.course.growth);
    const Columns::Shape shape{layer.key_words(), layer.value_words(),
                               std::max(layer.value_words(), errand.next.value_words())};
    parts_.for_each(2 * most_states_at_once(), [&](BucketParts::Records records) {
        enter(records, shape);
        states_.add_values_to(sum);
        go_on(0);
    });
    layer.release(errand.bucket, errand.worker);
}

}  // namespace closures
