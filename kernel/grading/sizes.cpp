#include "grading/sizes.hpp"

#include "support/digits.hpp"

namespace closures {
namespace {

Multiplier turned_round(const Natural& weight, size_t degree, size_t digit_words) {
    Multiplier turned;
    Natural sum;
    for (size_t power = 0; power <= degree; ++power) {
        const size_t start = std::min((degree - power) * digit_words, weight.size());
        const ConstBits digit =
            trimmed(ConstBits(weight).subspan(start, std::min(digit_words, weight.size() - start)));
        if (digit.empty()) continue;
        turned.terms.emplace_back(power, Natural(digit.begin(), digit.end()));
        sum = plus(std::move(sum), digit);
    }
    if (!sum.empty()) take_away(sum, Natural{1});
    turned.bits = bit_length(sum);
    return turned;
}

}  // namespace

Sizes::Sizes(const Plan& plan)
    : digit_words_(plan.core.digit_words),
      weights_(plan.core.size()),
      growth_(plan.core.size()),
      degrees_{0} {
    for (int x : plan.route.order) {
        const auto& [out, free, forced, is_condition] = plan.core.weights[x];
        const size_t words = std::max<size_t>({out.size(), free.size(), forced.size(), 1});
        const size_t degree = (words - 1) / digit_words_;
        size_t fate = 0;
        for (const Natural* weight : {&out, &free, &forced}) {
            weights_[x][fate] = turned_round(*weight, degree, digit_words_);
            growth_[x] = std::max(growth_[x], 1 + weights_[x][fate++].bits);
        }
        degrees_.push_back(degrees_.back() + degree);
    }
}

size_t Sizes::longest_value() const {
    size_t bits = 128;  // pieces that are put together add to the bound
    for (size_t own : growth_) bits += own + 2;
    return (1 + degrees_.back()) * words_for(bits);
}

void Sizes::add_value(const Polynomial& value, Natural& total) const {
    total.resize(std::max(total.size(), degrees_.back() * digit_words_ + value.planes()) + 1);
    const Word one = 1;
    for (size_t plane = 0; plane < value.planes(); ++plane)
        for (size_t i = 0; i < value.length; ++i) {
            const size_t size = degrees_.back() - value.lowest - i;
            add_product(Bits(total).subspan(size * digit_words_ + plane),
                        {&value.words[plane * value.pitch + i], 1}, {&one, 1});
        }
    total.resize(trimmed(total).size());
}

Natural Sizes::total_of(const Layer& layer) const {
    Natural total;
    BucketReader reader;
    for (size_t bucket = 0; bucket < layer.buckets(); ++bucket)
        for (ConstBits part : layer.parts(bucket, reader))
            for (size_t at = layer.key_words(); at < part.size(); at += layer.stride())
                add_value(
                    Polynomial::in(part.subspan(at, layer.value_words()), layer.coefficients()),
                    total);
    return total;
}

}  // namespace closures
