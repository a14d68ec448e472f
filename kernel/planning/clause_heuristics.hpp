// Quick ways to order the elements where clauses say most.
#pragma once

#include "rule/rules.hpp"

namespace closures {

// There is one for each number. Those that win most often come first.
Indices order_by_clauses(const Rules& rules, int heuristic, Workers& workers);

}  // namespace closures
