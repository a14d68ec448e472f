// The choices with given numbers, found backwards through the record of a sweep.
//
// A state's value is the sum, over the links into it, of the link's weight times the value that it
// comes from. So a number below the value names a link, and a number for the state before.
#pragma once

#include "numbering/choice.hpp"
#include "numbering/record.hpp"

namespace closures {

// Each must be below the record's total. No choice depends on which others are asked for.
std::vector<Choice> choices_on_the_way_back(const Record& record, std::vector<Natural> numbers,
                                            Workers& workers);

}  // namespace closures
