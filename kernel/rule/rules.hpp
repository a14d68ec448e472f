// The rule of the sweep, once all that the weights already settle has been applied.
//
// Choosing x kills the cover edge (d, u) when x is above d but not at or above u, and d is
// free when one of its edges is alive. Only edges whose fate is still open are kept.
#pragma once

#include "rule/clauses.hpp"

namespace closures {

struct Edge {
    int owner;
    int upper;            // an element of the core, which may lie outside a component
    Indices last_spares;  // once these are decided, whatever could affect the owner kills this edge
};

struct Rules {
    Indices element;                 // the core's number for each element
    std::vector<bool> always_free;   // an element with no edge is otherwise always forced
    std::vector<bool> is_plain;      // see Core
    std::vector<bool> never_forced;  // its weight when forced is 0
    std::vector<Edge> edges;         // grouped by owner
    Indices first_edge;              // x owns first_edge[x] .. first_edge[x + 1] - 1
    BitMatrix kills;                 // element -> the edges that choosing it kills
    BitMatrix affects;               // element -> all that are decided after it
    BitMatrix waits_for;             // element -> all that are decided before it
    std::vector<Indices> after;      // x is decided after these...
    std::vector<Indices> before;     // ...and before these
    std::vector<Literals> clauses;

    int size() const { return static_cast<int>(element.size()); }
};

// An element has to wait only for its killers, which shows the components. But edges fold soonest
// when it waits for all that are above it, so the search for an order keeps to that.
enum class Waiting { kForKillers, kForAllAbove };

// What is known before any element is decided.
class Settled {
public:
    Settled(const Core& core, Workers& workers);

    // Where clauses are many, states merge best if the edges too are clauses, since then units are
    // propagated through both. Such elements are always free, and wait for no other.
    void write_edges_as_clauses(Workers& workers);
    bool has_written_edges() const { return has_written_edges_; }

    // The rules for some elements, in rising order, that nothing else affects.
    Rules rules_for(const Indices& members, Waiting waiting, Workers& workers) const;

private:
    void simplify_clauses(Workers& workers);

    const Core& core_;
    std::vector<Literals> clauses_;
    bool has_written_edges_ = false;
    BitSet required_;
    BitSet optional_;  // elements that may be chosen and may be left out
    std::vector<bool> always_free_;
    std::vector<Indices> open_covers_;
};

// Groups the elements that affect one another, each group in rising order.
std::vector<Indices> components(const Rules& rules);

}  // namespace closures
