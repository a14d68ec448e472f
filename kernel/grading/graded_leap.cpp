#include "grading/graded_leap.hpp"

#include <numeric>

namespace closures {
namespace {

// A part should fill some batches, even if its values then outgrow the cache.
constexpr double kBytesOfAPart = 1 << 18, kFewestStatesOfAPart = 400;

void add_power_of_two(BitSet& number, size_t exponent) {
    number.resize(std::max(number.size(), exponent / 64 + 2));
    Word carry = Word{1} << exponent % 64;
    for (size_t w = exponent / 64; carry; ++w)
        carry = __builtin_add_overflow(number[w], carry, &number[w]);
}

}  // namespace

// Each of `terms_` belongs to the state that `places_` names.
void GradedLeaper::add_up(const Diagram::Level& level, Memory& memory) {
    ends_.assign(level.states.size(), 0);
    for (std::uint32_t place : places_) ++ends_[place];
    std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), 0u);
    sorted_.resize(terms_.size());
    for (size_t i = 0; i < terms_.size(); ++i) sorted_[ends_[places_[i]]++] = terms_[i];
    values_.clear(), terms_.clear(), places_.clear();
    size_t first = 0;
    for (const size_t end : ends_)
        values_.push_back(room_.sum({&sorted_[first], end - first}, memory)), first = end;
}

// Returns false if the records were too many.
bool GradedLeaper::follow(BucketParts::Records records, const Layer& layer,
                          const GradedPass& pass) {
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
    for (size_t step = 0; step < std::max<size_t>(pass.steps.size(), 1); ++step) {
        const bool is_large = room_.bytes_in_use() > pass.bytes_for_values / 4 ||
                              values_.size() > 2 * tuning.most_states_in_the_cache;
        if (step && is_large && records.size() > 1) return false;
        pass.take_images ? diagram_.add_images(pass.take_images, all)
                         : diagram_.add_step(pass.steps[step], all);
        for (const Diagram::Link& link : diagram_.last().links) {
            Polynomial term = values_[link.from];
            if (!pass.take_images)
                term =
                    room_.product(term, pass.sizes.weight(pass.elements[step], link.fate), memory);
            for (size_t i = 0; i < link.doublings; ++i)
                term = room_.product(term, pass.sizes.doubling(), memory);
            places_.push_back(link.to), terms_.push_back(term);
        }
        add_up(diagram_.last(), memory);
    }
    return true;
}

void GradedLeaper::take(BucketParts::Records records, const Layer& layer, const GradedPass& pass,
                        Layer& next, size_t worker, std::span<size_t> states_met) {
    if (!follow(records, layer, pass)) {
        take(records.first(records.size() / 2), layer, pass, next, worker, states_met);
        return take(records.subspan(records.size() / 2), layer, pass, next, worker, states_met);
    }
    for (size_t step = 0; step < pass.steps.size(); ++step)
        states_met[step] += diagram_[step].states.size();
    const Layer::Writer writer(next, worker);
    for (size_t state = 0; state < values_.size(); ++state) {
        auto write = [&](const Polynomial& value) {
            const Word* const key = diagram_.last().states.key(state);
            value.write({writer.append(key, next.key_words(), next.stride()), next.value_words()},
                        next.coefficients());
        };
        const size_t planes = next.value_words() / next.coefficients();
        if (const size_t excess = values_[state].bits_beyond(planes)) {
            const auto [quotient, rest] = room_.divided(values_[state], excess, layer.memory());
            for (size_t i = 0; !(i >> excess); ++i) write(quotient);
            write(rest);
        } else {
            write(values_[state]);
        }
        add_power_of_two(bound, values_[state].bits);
    }
}

void GradedLeaper::leap(Layer& layer, size_t bucket, const GradedPass& pass, Layer& next,
                        size_t worker, std::span<size_t> states_met) {
    const double bytes = next.stride() * sizeof(Word);
    parts_.sort(layer, bucket, std::max(kBytesOfAPart / bytes, kFewestStatesOfAPart) / pass.growth);
    const size_t most =
        1 + std::min<size_t>(pass.bytes_for_values / (4 * bytes), tuning.most_states_in_the_cache);
    parts_.for_each(most, [&](BucketParts::Records records) {
        take(records, layer, pass, next, worker, states_met);
    });
    layer.release(bucket, worker);
}

}  // namespace closures
