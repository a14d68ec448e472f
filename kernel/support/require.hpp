// An assertion that stays on in every build, since an error is better than a wrong count.
#pragma once

#include <stdexcept>
#include <string>

namespace closures {

inline void require(bool holds, const char* claim) {
    if (!holds) [[unlikely]]
        throw std::logic_error(std::string("internal error: it should hold that ") + claim);
}

}  // namespace closures
