// How much deciding each element is likely to simplify a subproblem. Only speed depends on it.
#pragma once

#include "components/subproblem.hpp"

namespace closures {

using Scores = std::vector<std::int64_t>;

// The score of x is scores[x], and is positive.
void score_elements(Subproblem problem, Scores& scores);

}  // namespace closures
