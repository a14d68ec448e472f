// The subsets of a few elements, one from each orbit of a group.
#pragma once

#include "symmetry/group.hpp"

namespace closures {

class SubsetOrbits {
public:
    static constexpr size_t kMostElements = 32;

    // Bit i of a subset stands for the i-th element of the block.
    struct Orbit {
        std::uint32_t subset, size;
    };

    // The generators must keep the block. Where they make more than `most_order` permutations of
    // it, the last generators are left aside.
    SubsetOrbits(const Indices& block, const std::vector<Permutation>& generators,
                 size_t most_order, Workers& workers);

    size_t order() const { return group_.size(); }

    // Those that were not left aside.
    const std::vector<Permutation>& generators() const { return generators_; }

    // By Burnside's lemma.
    double count() const;

    std::vector<Orbit> list(Workers& workers) const;

private:
    size_t elements_;
    std::vector<Permutation> generators_, group_;
};

// Generators that take a subset of the block, one after another, to the member of its orbit that
// has this number.
std::vector<const Permutation*> way_through_orbit(const Indices& block,
                                                  const std::vector<Permutation>& generators,
                                                  std::uint32_t subset, size_t number);

}  // namespace closures
