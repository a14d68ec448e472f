// What follows from the remainders that hold in some states, worked out for all of them at once.
//
// Units are propagated until nothing changes, and a remainder that the units make needless is
// cleared. So states that differ only in how they have come to the same demands are equal.
#pragma once

#include <memory>

#include "rule/remainders.hpp"
#include "support/planes.hpp"

namespace closures {

class Propagation {
public:
    // Bits are numbered as in a Formula.
    struct Held {
        int remainder, bit;
    };
    std::shared_ptr<const Remainders> remainders;  // none if there is nothing to do
    int step = 0;                                  // that has just been taken
    int first_bit = 1 << 30;                       // the bits from here on are those of remainders
    Indices fresh_units = {};  // all others were there before the step, with all that follows
    std::vector<Held> units = {}, longer = {};

    struct Scratch {
        Indices waiting, bit_of_unit;  // a literal without a bit has -1
        std::vector<char> is_waiting;
    };

    // A state that breaks a clause no longer `exists`. `planes[-1]` is overwritten with 0.
    void apply(Plane* planes, Plane& exists, Scratch& scratch) const;
};

}  // namespace closures
