// SplitMix64, which gives the same numbers on every machine.
#pragma once

#include "support/bits.hpp"

namespace closures {

class Random {
public:
    explicit Random(Word seed) : state_(mix(seed)) {}

    Word word() { return mix(state_ += 0x9e3779b97f4a7c15); }

private:
    Word state_;
};

}  // namespace closures
