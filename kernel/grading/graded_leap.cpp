#include "grading/graded_leap.hpp"

namespace closures {
namespace {

// A part should fill some batches, even if its values then outgrow the cache.
constexpr double kBytesOfAPart = 1 << 18, kFewestStatesOfAPart = 400;

const Multiplier kDoubling{{{0, {1}}, {1, {1}}}, 1};  // 1 + s

void add_power_of_two(BitSet& number, size_t exponent) {
    number.resize(std::max(number.size(), exponent / 64 + 2));
    Word carry = Word{1} << exponent % 64;
    for (size_t w = exponent / 64; carry; ++w)
        carry = __builtin_add_overflow(number[w], carry, &number[w]);
}

}  // namespace

void GradedLeaper::begin_pass(const Weights& weights, size_t bytes_for_values) {
    weights_ = &weights, bytes_for_values_ = bytes_for_values, bound_.clear();
}

// Each of `terms_` belongs to the state that `places_` names.
void GradedLeaper::add_up(const Diagram::Level& level, Memory& memory) {
    sorted_.resize(terms_.size());
    counting_sort(places_, level.states.size(), ends_, [&](auto next_place) {
        for (const Polynomial& term : terms_) sorted_[next_place()] = term;
    });
    values_.clear(), terms_.clear(), places_.clear();
    size_t first = 0;
    for (const size_t end : ends_)
        values_.push_back(room_.sum({&sorted_[first], end - first}, memory)), first = end;
}

// Returns false if the records were too many.
bool GradedLeaper::follow(BucketParts::Records records, const Errand& errand,
                          const TakeImages& take_images) {
    const Layer& layer = errand.layer;
    Memory& memory = layer.memory();
    room_.clear();
    KeyIndex& first = diagram_.start(layer.key_words(), records.size());
    for (const Word* record : records) {
        places_.push_back(first.number(record));
        terms_.push_back(Polynomial::in({record + layer.key_words(), layer.value_words()},
                                        layer.coefficients()));
    }
    add_up(diagram_[0], memory);
    auto all = [](const Word*) { return true; };
    for (size_t step = 0; step < std::max<size_t>(errand.steps.size(), 1); ++step) {
        const bool is_large = room_.bytes_in_use() > bytes_for_values_ / 4 ||
                              values_.size() > 2 * tuning.most_states_in_the_cache;
        if (step && is_large && records.size() > 1) return false;
        take_images ? diagram_.add_images(take_images, all)
                    : diagram_.add_step(errand.steps[step], all);
        for (const Diagram::Link& link : diagram_.last().links) {
            Polynomial term = values_[link.from];
            if (!take_images)
                term = room_.product(
                    term, (*weights_)[errand.elements[step]][static_cast<int>(link.fate)], memory);
            for (size_t i = 0; i < link.doublings; ++i)
                term = room_.product(term, kDoubling, memory);
            places_.push_back(link.to), terms_.push_back(term);
        }
        add_up(diagram_.last(), memory);
    }
    return true;
}

void GradedLeaper::take(BucketParts::Records records, const Errand& errand,
                        const TakeImages& take_images) {
    if (!follow(records, errand, take_images)) {
        take(records.first(records.size() / 2), errand, take_images);
        return take(records.subspan(records.size() / 2), errand, take_images);
    }
    for (size_t step = 0; step < errand.steps.size(); ++step)
        errand.states_met[step] += diagram_[step].states.size();
    Layer& next = errand.next;
    const Layer::Writer writer(next, errand.worker);
    for (size_t state = 0; state < values_.size(); ++state) {
        auto write = [&](const Polynomial& value) {
            const Word* const key = diagram_.last().states.key(state);
            value.write({writer.append(key, next.key_words(), next.stride()), next.value_words()},
                        next.coefficients());
        };
        const size_t planes = next.value_words() / next.coefficients();
        if (const size_t excess = values_[state].bits_beyond(planes)) {
            const auto [quotient, rest] = room_.divided(values_[state], excess, next.memory());
            for (size_t i = 0; !(i >> excess); ++i) write(quotient);
            write(rest);
        } else {
            write(values_[state]);
        }
        add_power_of_two(bound_, values_[state].bits);
    }
}

void GradedLeaper::leap(const Errand& errand, const TakeImages& take_images) {
    const double bytes = errand.next.stride() * sizeof(Word);
    parts_.sort(errand.layer, errand.bucket,
                std::max(kBytesOfAPart / bytes, kFewestStatesOfAPart) / errand.course.growth);
    const size_t most =
        1 + std::min<size_t>(bytes_for_values_ / (4 * bytes), tuning.most_states_in_the_cache);
    parts_.for_each(most,
                    [&](BucketParts::Records records) { take(records, errand, take_images); });
    errand.layer.release(errand.bucket, errand.worker);
}

}  // namespace closures
