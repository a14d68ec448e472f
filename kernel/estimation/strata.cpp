#include "estimation/strata.hpp"

#include <numeric>

namespace closures {
namespace {

constexpr size_t kLabelBits = 6, kLabels = 1 << kLabelBits;
// Where less is at stake, no single bit parts two phases.
constexpr double kLeastStakeOfAPattern = 6;

void invert(Reals& masses) {
    for (double& mass : masses) mass = mass > 0 ? 1 / mass : 0;
}

}  // namespace

void Strata::add_by_label(const Reals& promises) {
    Reals masses(kLabels);
    for (size_t s = 0; s < promises.size(); ++s) masses[labels_[s]] += promises[s];
    invert(masses);
    for (size_t s = 0; s < promises.size(); ++s)
        rarities_[s] = std::max(rarities_[s], masses[labels_[s]]);
}

void Strata::add_by_single_bits(const States& states, const Reals& promises) {
    sum_for_bits(states.matrix(), promises, of_bits_);
    invert(of_bits_.zeros), invert(of_bits_.ones);
    max_for_states(states.matrix(), of_bits_, rarities_);
}

void Strata::add_by_sum(const States& states, const Reals& promises, const Reals& of_ones) {
    sum_for_states(states.matrix(), of_ones, sums_);
    const auto ends = std::minmax_element(sums_.begin(), sums_.end());
    const auto least = *ends.first, most = *ends.second;
    const double scale = std::min(1.0, kLabels / (most - least + 1));
    for (size_t s = 0; s < states.size(); ++s) labels_[s] = (sums_[s] - least) * scale;
    add_by_label(promises);
}

void Strata::add_by_pattern(const States& states, const Reals& promises, const Reals& open_stakes) {
    Indices bits;
    for (size_t bit = 0; bit < states.bits; ++bit)
        if (open_stakes[bit] >= kLeastStakeOfAPattern && of_bits_.zeros[bit] && of_bits_.ones[bit])
            bits.push_back(static_cast<int>(bit));
    if (bits.size() < 2) return;
    std::stable_sort(bits.begin(), bits.end(),
                     [&](int a, int b) { return open_stakes[a] > open_stakes[b]; });
    bits.resize(std::min(bits.size(), kLabelBits));
    for (size_t s = 0; s < states.size(); ++s) {
        int pattern = 0;
        for (int bit : bits) pattern = 2 * pattern + has({states.key(s), states.words()}, bit);
        labels_[s] = pattern;
    }
    add_by_label(promises);
}

// Phases differ in one edge, in a few that matter much, in how much is still open, or in many edges
// at once. The last shows in the distance from the usual state.
const Reals& Strata::rarities(const States& states, const Reals& promises,
                              const Reals& open_stakes) {
    labels_.resize(states.size());
    add_by_single_bits(states, promises);
    add_by_pattern(states, promises, open_stakes);
    add_by_sum(states, promises, open_stakes);
    Reals distances = open_stakes;
    for (size_t bit = 0; bit < states.bits; ++bit)
        if (of_bits_.ones[bit] < of_bits_.zeros[bit]) distances[bit] *= -1;
    add_by_sum(states, promises, distances);
    return rarities_;
}

}  // namespace closures
