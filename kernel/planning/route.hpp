// An order of the elements, with what it is expected to cost.
#pragma once

#include <algorithm>
#include <cmath>

#include "support/bits.hpp"

namespace closures {

struct Route {
    Indices order;
    std::vector<double> widths;  // the estimated number of states after each step
    double work = 0;             // their sum
};

// The estimated cost of a path through the up-sets.
struct Cost {
    double states = 1;  // in its last layer, without symmetry
    double width = 1;   // in its last layer, with symmetry
    double work = 0;

    // A layer that symmetry has thinned fills up again slowly, and a narrow one is not thinned.
    // Both constants are fitted to the real layers of the symmetric orders in the benchmarks.
    Cost then(double next_states, double symmetries) const {
        const double thinning = std::max(symmetries, std::pow(states / width, 0.985));
        const double next_width = std::max(std::min(next_states, 2000.0), next_states / thinning);
        return {next_states, next_width, work + next_width};
    }
};

inline BitSet prefix_of(const Indices& order, size_t length) {
    BitSet decided(words_for(order.size()));
    for (size_t step = 0; step < length; ++step) set_bit(decided, order[step]);
    return decided;
}

}  // namespace closures
