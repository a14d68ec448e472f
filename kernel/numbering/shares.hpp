// How the total of a recorded sweep is shared among the fates of each element.
#pragma once

#include "numbering/record.hpp"

namespace closures {

// The weight of all choices that leave an element out, and of those that force it. The second is 0
// for an element that weighs the same when free, since the sweep need not tell those two apart.
struct FateShares {
    Natural out, forced;
};

// The sweep has replaced states by their images, so only the sum over an orbit is right. Throws
// std::bad_alloc if two layers do not fit in the limit.
std::vector<FateShares> shares_of_the_fates(const Record& record, size_t memory_limit,
                                            Workers& workers);

}  // namespace closures
