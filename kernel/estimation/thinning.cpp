#include "estimation/thinning.hpp"

#include <numeric>

namespace closures {
namespace {

// The strata share this part of the width, but each gets at least so many states. With fewer than
// one, a stratum would dwindle from step to step.
constexpr double kReserved = 0.3, kLeastQuota = 3;
// From so many bits below the best state on, differences are squeezed to fit a double.
constexpr double kDeepest = 400, kSqueeze = 20;
// Chances are whole numbers up to this, so that they add up without rounding.
constexpr std::int64_t kSure = std::int64_t{1} << 32;
constexpr int kFineRanks = 128, kRanks = 512;

// For x <= 0. It is within 0.3%, which is enough for a chance.
double rough_exp2(double x) {
    const auto whole = static_cast<std::int64_t>(x) - 1;
    const double rest = x - whole;
    return power_of_two(whole) * (1 + rest * (0.6602 + 0.3398 * rest));
}

// Promises times this add up to about `width`, where none counts as more than 1.
double factor_for(const Reals& promises, double width) {
    double factor = 0;
    for (int round = 0; round < 3; ++round) {
        double rest = 0;
        size_t sure = 0;
        for (double promise : promises) {
            const bool is_sure = promise * factor >= 1;
            rest += is_sure ? 0 : promise, sure += is_sure;
        }
        if (sure >= width || rest == 0) break;
        factor = (width - sure) / rest;
    }
    return factor;
}

// Equal for states that a stratum favours about equally. Those of a very poor stratum have a rank
// to themselves, nearly always.
int rank_of(double factor, double least_factor) {
    const Word bits = std::bit_cast<Word>(factor);
    const Word above = (bits >> 47) - (std::bit_cast<Word>(least_factor) >> 47);
    return above < kFineRanks ? above : kFineRanks + mix(bits) % (kRanks - kFineRanks);
}

}  // namespace

void Thinning::find_promises(const States& states, const Reals& gains) {
    sum_for_states(states.matrix(), gains, promises_);
    double best = -HUGE_VAL;
    for (size_t s = 0; s < states.size(); ++s)
        best = std::max(best, promises_[s] += states.values[s].exponent);
    for (size_t s = 0; s < states.size(); ++s) {
        double depth = best - promises_[s];
        if (depth > kDeepest)
            depth = kDeepest + kSqueeze * std::log1p((depth - kDeepest) / kSqueeze);
        promises_[s] = states.values[s].mantissa * rough_exp2(-depth);
    }
}

void Thinning::find_chances(const Reals& rarities, size_t width) {
    const double strata =
        std::inner_product(promises_.begin(), promises_.end(), rarities.begin(), 0.0);
    const double quota = std::max(kReserved * width / strata, kLeastQuota);
    const double for_all = factor_for(promises_, (1 - kReserved) * width);
    chances_.resize(promises_.size()), ranks_.resize(promises_.size());
    for (size_t s = 0; s < promises_.size(); ++s) {
        const double factor = for_all + quota * rarities[s];
        chances_[s] =
            1 + static_cast<std::int64_t>(std::min(promises_[s] * factor, 1.0) * (kSure - 1));
        ranks_[s] = rank_of(factor, for_all);
    }
}

// The states line up by rank, and one draw serves all: a state is kept where the sum of the chances
// passes a whole number. So each rank keeps very nearly its due.
void Thinning::keep_at_random(States& states) {
    std::int64_t sums[kRanks + 1] = {};
    for (size_t s = 0; s < states.size(); ++s) sums[ranks_[s] + 1] += chances_[s];
    sums[0] = random_.word() % kSure;
    std::partial_sum(sums, sums + kRanks, sums);
    const size_t words = states.words();
    size_t kept = 0;
    for (size_t s = 0; s < states.size(); ++s) {
        const std::int64_t before = sums[ranks_[s]], after = sums[ranks_[s]] += chances_[s];
        for (size_t w = 0; w < words; ++w)
            states.keys[kept * words + w] = states.keys[s * words + w];
        states.values[kept] = {states.values[s].mantissa * kSure / chances_[s],
                               states.values[s].exponent};
        if (!states.sizes.empty()) states.sizes[kept] = states.sizes[s];
        kept += (before ^ after) >= kSure;
    }
    states.values.resize(kept);
    states.keys.resize(kept * words);
}

void Thinning::thin(States& states, const Step& step, const Reals& gains, size_t width) {
    find_promises(states, gains);
    find_chances(strata_.rarities(states, promises_, step.open_stakes), width);
    keep_at_random(states);
}

}  // namespace closures
