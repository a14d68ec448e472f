// Estimates how many states a sweep holds once a given set of elements is decided.
//
// The dead edges of a state are a union of the decided elements' kill sets. Those unions are the
// leaves of a binary tree without dead ends, and Knuth's random walk (Math. Comp. 29, 1975)
// estimates their number. The walks run side by side, one to a bit, and are the same on every call.
//
// Folding and settling make some unions one state. If any of k kill sets can be added to a union or
// taken from it without changing its state, about 2^k unions share that state. So it counts 2^-k.
#pragma once

#include "planning/walks.hpp"
#include "rule/rules.hpp"

namespace closures {

// A unit of work is about so many of the estimator's operations, or so many states of a sweep.
constexpr double kOperationsPerWork = 55, kStatesPerWork = 8;

class alignas(64) WidthEstimator {
public:
    explicit WidthEstimator(const Rules& rules);

    // Each round is 256 walks. Another seed gives other walks.
    double width(ConstBits decided, int rounds, int seed);

    size_t operations() const { return operations_; }

private:
    // The decided elements that tell states apart.
    void find_generators(ConstBits decided);
    void classify_edges(ConstBits decided);
    ConstBits kills_of(size_t generator) const;
    double walk(int round, int style_number);
    void resample(size_t generators, Word seed);
    Lanes where_it_is_open(size_t generator, Lanes open);
    void find_idle_settlers();
    Lanes where_it_is_needless(size_t generator);
    double factor_of_clauses(ConstBits decided);

    const Rules& rules_;
    size_t operations_ = 0;
    BitSet last_decided_, open_edges_;  // the edges of the undecided elements
    BitSet kills_;                      // a row for each generator: its open edges
    std::vector<std::pair<Word, int>> traces_;
    Indices generators_;
    bool is_upwards_ = false;
    BitSet touched_edges_, edges_at_risk_;  // that a decided element kills, and an undecided one
    BitSet folded_edges_, touched_twice_;
    Indices settlers_;
    WalkWeights weights_;
    std::vector<Lanes> dead_, killed_twice_;  // for each edge
    std::vector<Lanes> taken_, excluded_;     // for each generator
    std::vector<Lanes> idle_;                 // for each element: a settler that kills nothing
};

}  // namespace closures
