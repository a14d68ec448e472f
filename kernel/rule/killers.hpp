// Which elements kill which edge. Only this knows that a core may list them, or leave them to its
// order, in which they are the elements above the edge's start but not at or above its end.
#pragma once

#include "rule/core.hpp"

namespace closures {

class Killers {
public:
    // The sets have a bit for each column. An element with a negative column is left out of all.
    Killers(const Core& core, Indices column, size_t columns, Workers& workers);

    // Each element has the column of its own number.
    Killers(const Core& core, Workers& workers);

    // All that must be decided before `x`.
    void find_above(int x, BitSet& set) const;

    // `set` lies above some element. Only the killers of its edge to `end` stay in it.
    void keep_for(int end, BitSet& set) const;

    // For each column, the edges that its element kills. An edge has the number of its
    // place in `starts` and `ends`.
    BitMatrix kills(const Indices& starts, const Indices& ends, Workers& workers) const;

private:
    const Core& core_;
    Indices column_;
    size_t columns_;
    BitMatrix up_;  // row x: what is at or above x
};

}  // namespace closures
