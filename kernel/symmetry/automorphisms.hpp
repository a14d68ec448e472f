// The search for automorphisms: individualise and refine, as in McKay's nauty, within a budget.
//
// On a projective plane such a search can run for minutes. nauty and bliss can be stopped, but the
// kernel would have to link one of them. Here a search that runs out of budget keeps the subgroup
// that it has found, and the budget counts operations, so that plans are the same on any machine.
#pragma once

#include <cmath>

#include "symmetry/group.hpp"

namespace closures {

// Ever larger groups, each the stabiliser of the next one's base element.
struct StabiliserChain {
    struct Level {
        int base;
        size_t orbit;       // the number of images of the base
        size_t generators;  // this many of the first generators span this level's group
    };

    std::vector<Permutation> generators;
    std::vector<Level> levels;

    double operations = 0;  // what the search took
    bool is_complete = false;

    double order() const;

    // For each of so many elements, the least one in its orbit.
    Indices orbits(size_t elements) const {
        Indices least = identity_on(elements);
        for (const Permutation& generator : generators) join_orbits(least, generator);
        return least;
    }

    // One permutation for each image of a level's base, the identity first.
    std::vector<Permutation> transversal(size_t level) const;

    // The largest of these groups with at most this order, listed without its identity.
    std::vector<Permutation> subgroup(double largest_order) const;
};

// The automorphisms that keep the weights and the `marked` set, which may be empty, and do not
// exchange twins; or a subgroup, where they take more than `most_operations` to find or are more
// than `most_order`. `known` automorphisms of the core save work.
StabiliserChain find_symmetries(const Core& core, ConstBits marked,
                                const std::vector<Permutation>& known, double most_operations,
                                Workers& workers, double most_order = HUGE_VAL);

}  // namespace closures
