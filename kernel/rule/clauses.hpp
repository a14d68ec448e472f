// Demands written out as clauses, the form in which a sweep follows them.
#pragma once

#include <cmath>

#include "rule/core.hpp"

namespace closures {

// A literal says that an element is chosen, or that it is left out. A clause asks for one of some.
using Literals = Indices;

constexpr int literal_for(int x, bool is_chosen) { return 2 * x + is_chosen; }
constexpr int element_in(int literal) { return literal / 2; }
constexpr bool is_positive(int literal) { return literal % 2; }
constexpr int opposite_of(int literal) { return literal ^ 1; }

// Adds clauses that together say what the demand does, or if it is pairwise, enough of that.
// It may give up once there are over `most_clauses`.
void write_out(const Demand& demand, std::vector<Literals>& clauses, Workers& workers,
               double most_clauses = HUGE_VAL);

// Drops the clauses that these literals meet, and their opposites from the rest. Each clause comes
// out sorted, and once.
void simplify(std::vector<Literals>& clauses, const std::vector<bool>& is_sure, Workers& workers);

}  // namespace closures
