// A sequence in which to sum out the elements of a subproblem, and where it gets dear.
//
// Two undecided elements are neighbours if one rule or demand speaks of both. Summing out an
// element leaves a table over its neighbours, which then become neighbours of one another. The
// element with the fewest goes first.
#pragma once

#include "components/subproblem.hpp"

namespace closures {

// A killer that is in all the sets of a member simply forces it, and needs no table. That is so
// unless the member is decided, or its weight tells forced from free.
inline bool has_implications(Member member, const Factors& factors) {
    return member.role == Role::kUndecided && !factors.minds_freedom;
}

class EliminationOrder {
public:
    static constexpr size_t kMostElements = 256;

    explicit EliminationOrder(const WholeProblem& whole) : whole_(whole) {}

    void plan(Subproblem problem);

    const Indices& sequence() const { return sequence_; }

    // The size of all tables together.
    double entries() const { return entries_; }

    // The size of the tables that have x. Deciding x would at least halve those.
    double heat(size_t x) const { return heat_[x]; }

private:
    template <size_t kWords>
    void join_neighbours(Subproblem problem);
    template <size_t kWords>
    void take_fewest_first(Subproblem problem);

    const WholeProblem& whole_;
    std::vector<Word> neighbours_;  // a set for each element, with the element itself
    BitSet link_, common_;
    Indices keys_, sequence_;
    std::vector<double> heat_;
    double entries_ = 0;
};

}  // namespace closures
