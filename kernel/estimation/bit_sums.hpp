// The keys of a layer as a matrix of 0 and 1, with a row for each state, times a vector.
#pragma once

#include "support/bits.hpp"

namespace closures {

using Reals = std::vector<double>;

struct Keys {
    const Word* data;
    size_t count, words, bits;
};

// A number for each bit where it is 0, and one where it is 1.
struct ByBit {
    Reals zeros, ones;
};

// For each state, the sum of `of_ones` over its bits that are 1.
void sum_for_states(const Keys& keys, const Reals& of_ones, Reals& sums);

// For each state, the largest number that one of its bits has, or 0.
void max_for_states(const Keys& keys, const ByBit& of_bits, Reals& maxima);

// For each bit, the sums of `of_states` over the states in which it is 0 and 1.
void sum_for_bits(const Keys& keys, const Reals& of_states, ByBit& sums);

}  // namespace closures
