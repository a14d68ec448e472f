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
    : core_(plan.core), weights_(plan.core.size()), growth_(plan.core.size()), degrees_{0} {
    for (int x : plan.route.order) {
        const auto& [out, free, forced, is_condition] = plan.core.weights[x];
        const size_t words = std::max<size_t>({out.size(), free.size(), forced.size(), 1});
        const size_t degree = (words - 1) / core_.digit_words;
        size_t fate = 0;
        for (const Natural* weight : {&out, &free, &forced}) {
            weights_[x][fate] = turned_round(*weight, degree, core_.digit_words);
            growth_[x] = std::max(growth_[x], 1 + weights_[x][fate++].bits);
        }
        degrees_.push_back(degrees_.back() + degree);
    }
}

size_t Sizes::coefficients(const Position& position) const {
    return 1 + degrees_[position.step] + position.frontier.settling_elements();
}

// In a wide layer hardly any value comes near the sum of all. Those that do are cut up: at worst
// that adds half as many records again.
size_t Sizes::doubted_bits(size_t records) const {
    return std::max<size_t>(std::bit_width(records / 8), tuning.fewest_doubted_bits);
}

void Sizes::begin_pass(const Layer& layer, size_t threads) {
    keep_locals(leapers_, threads, layer.memory());
    for (GradedLeaper& leaper : leapers_)
        leaper.begin_pass(weights_, layer.memory().room_for_merging() / threads);
}

size_t Sizes::bits_of_the_new_sum(size_t) const {
    Natural bound;
    for (const GradedLeaper& leaper : leapers_) bound = plus(std::move(bound), leaper.bound());
    return bit_length(bound);
}

void Sizes::add_to_total(ConstBits words, size_t coefficients, Natural& total) const {
    const Polynomial value = Polynomial::in(words, coefficients);
    total.resize(std::max(total.size(), degrees_.back() * core_.digit_words + value.planes()) + 1);
    const Word one = 1;
    for (size_t plane = 0; plane < value.planes(); ++plane)
        for (size_t i = 0; i < value.length; ++i) {
            const size_t size = degrees_.back() - value.lowest - i;
            add_product(Bits(total).subspan(size * core_.digit_words + plane),
                        {&value.words[plane * value.pitch + i], 1}, {&one, 1});
        }
    total.resize(trimmed(total).size());
}

}  // namespace closures
