// The sizes from which each way to save work starts to pay, as `tuning_table.hpp` lists them.
#pragma once

#include <cmath>
#include <cstddef>

namespace closures {

using std::size_t;

struct Tuning {
#define SETTING(Type, name, usual, least, most, reason) \
    Type name = usual;                                  \
    static_assert(least <= usual && usual <= most);
#include "support/tuning_table.hpp"
#undef SETTING
};

inline Tuning tuning;

}  // namespace closures
