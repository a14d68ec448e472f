// A component of a rule, and the search for its sequence.
#pragma once

#include "planning/route_search.hpp"

namespace closures {

// The edges suggest sequences, and so do the clauses. Where there are clauses, a sample of the true
// states says what each is worth.
class Part {
public:
    // `swept` is the rule as the sweep follows it, in which edges may have become clauses. `start`
    // is a sequence to begin with, or empty.
    Part(const Core& core, const Settled& settled, const Settled& swept, const Indices& members,
         Indices start, Workers& workers);

    // `group` lists some automorphisms of the core.
    void improve(const Core& core, const std::vector<Permutation>& group, double most_effort,
                 double misjudgement, Workers& workers);

    // One of some very different ones, by number.
    Indices heuristic_sequence(int heuristic, Workers& workers) const;

    const Indices& members() const { return rules_.element; }

    Route route;
    double state_cost = 1;  // against a plain state

private:
    bool has_clauses() const { return !swept_.clauses.empty(); }
    bool has_edges() const { return !rules_.edges.empty(); }
    double work() const { return route.work * state_cost; }
    void consider(const Core& core, Indices order, size_t most_states,
                  const std::vector<Permutation>& group, Workers& workers);
    void correct_for_clauses(const Core& core, size_t most_states,
                             const std::vector<Permutation>& group, Workers& workers);

    Rules rules_, swept_;  // the second only if there are clauses
    bool is_mostly_clauses_ = false;
    Route by_edges_;
    double effort_ = 0;  // of the samples
    int heuristics_tried_ = 0;
};

}  // namespace closures
