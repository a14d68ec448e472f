// Chooses elements to decide together, such that many automorphisms keep the set of them.
#pragma once

#include "components/walker.hpp"
#include "symmetry/automorphisms.hpp"
#include "symmetry/subset_orbits.hpp"

namespace closures {

struct Block {
    // How many choices on the block one case stands for, on average.
    double gain() const { return std::ldexp(1 / cases, elements.size()); }

    Indices elements;
    StabiliserChain keeping;  // automorphisms that keep the block
    SubsetOrbits subsets;
    double cases;
};

struct BlockLimits {
    size_t elements;
    double cases;
};

// A block within the orbit of the element that the search would decide next. Nothing if the core
// has no symmetry, or the limits allow no block.
std::optional<Block> find_block(const Core& core, const Focus& focus, BlockLimits limits,
                                Workers& workers);

// A block that uses no symmetry.
Block single_block(int element, Workers& workers);

}  // namespace closures
