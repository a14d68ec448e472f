// An order of the elements, with what it is expected to cost.
#pragma once

#include <algorithm>
#include <cmath>

#include "symmetry/group.hpp"

namespace closures {

struct Route {
    Indices order;
    std::vector<double> widths;  // the estimated number of states after each step
    double work = 0;             // their sum
    bool knows_symmetry = false;
};

// The estimated cost of a path through the up-sets.
struct Cost {
    double states = 1;  // in its last layer, without symmetry
    double width = 1;   // in its last layer, with symmetry
    double work = 0;

    // A layer that symmetry has thinned fills up again, the sooner the more states merge. A narrow
    // one is not thinned. The constants are fitted to the real layers of symmetric orders,
    // and then made a little gloomy, since a search finds the routes on which they are too hopeful.
    Cost then(double next_states, double symmetries) const {
        const double merging = std::log(std::max(1.3 * states / std::max(next_states, 1.0), 1.0));
        const double lasting = std::pow(states / width, std::max(0.975 - 0.12 * merging, 0.0));
        const double thinning = std::max(symmetries, lasting);
        const double next_width = std::max(std::min(next_states, 2000.0), next_states / thinning);
        return {next_states, next_width, work + next_width};
    }
};

// From the widths that it would have without these automorphisms.
Route under_symmetry(Indices order, std::vector<double> widths,
                     const std::vector<Permutation>& group);

inline BitSet prefix_of(const Indices& order, size_t length) {
    BitSet decided(words_for(order.size()));
    for (size_t step = 0; step < length; ++step) set_bit(decided, order[step]);
    return decided;
}

}  // namespace closures
