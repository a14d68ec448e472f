// The choices with given numbers, found from the top of a search that has ended.
//
// A number names a case and one of its images, and then a branch of each decision, since the counts
// of the branches add up. Independent parts take its digits. Counts come from the search's cache.
#pragma once

#include "engines/component_search.hpp"
#include "numbering/choice.hpp"

namespace closures {

// Each must be below the total. No choice depends on which others are asked for.
std::vector<Choice> choices_by_descent(ComponentSearch& search, std::vector<Natural> numbers,
                                       Workers& workers);

}  // namespace closures
