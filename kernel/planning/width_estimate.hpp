// Estimates how many states a sweep holds once a given set of elements is decided.
//
// A state is, nearly, a union of the decided elements' kill sets. Those unions are the leaves of
// a binary tree without dead ends, and Knuth's random walk (Math. Comp. 29, 1975) estimates
// their number. The walks run side by side, one to a bit, and are the same on every call.
#pragma once

#include <array>

#include "rule/rules.hpp"

namespace closures {

// A unit of work is about so many of the estimator's operations, or so many states of a sweep.
constexpr double kOperationsPerWork = 25, kStatesPerWork = 8;

// A rough estimate is typically off by a factor of 2, and this many times too low. A careful one
// takes twice as long, and is off by 1.5.
enum class Care { kRough, kCareful };
constexpr double kStatesPerRoughState = 4;

// One bit for each of 128 walks.
using Lanes = WordPair;

class alignas(64) WidthEstimator {
public:
    explicit WidthEstimator(const Rules& rules, Care care = Care::kRough);

    // Each round is 128 walks.
    double width(ConstBits decided, int rounds);

    size_t operations() const { return operations_; }

private:
    // The decided elements that tell states apart.
    void find_generators(ConstBits decided);
    double walk(int round);
    double resample(size_t generators, Word seed);
    void weigh(Lanes where, const std::array<std::array<float, 8>, 256>& factors);
    void find_settlers(ConstBits decided);
    void halve_for_settling();
    int surplus_folds(ConstBits decided) const;
    double factor_of_clauses(ConstBits decided);

    const Rules& rules_;
    bool is_careful_;
    size_t operations_ = 0;
    BitSet last_decided_, open_edges_;  // the edges of the undecided elements
    BitSet kills_;                      // a row for each generator: its open edges
    std::vector<std::pair<Word, int>> traces_;
    Indices generators_;
    BitSet touched_edges_, edges_at_risk_;  // that a decided element kills, and an undecided one
    Indices settlers_;
    std::array<float, 128> weights_;
    std::vector<Lanes> dead_, excluded_;
};

}  // namespace closures
