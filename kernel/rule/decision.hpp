// How deciding one element changes a state.
#pragma once

#include "rule/propagation.hpp"

namespace closures {

// A new bit is 1 when some old bit of `any` is 1 and no old bit of `none` is.
// Old bits are numbered from 1 here; number 0 stands for the constant 1.
constexpr int kAlways = 0;
struct Formula {
    Indices any, none;
    bool operator==(const Formula&) const = default;
};

// An undecided element that is sure to be free, and kills nothing that is alive, only doubles the
// count. It is then marked as forced, and its state merges with that in which it really is.
struct Settling {
    int element;
    Indices sure, killed, own;  // new bits: one of the first is 1, all of the second are 0
};

// An undecided element that is already forced will be chosen, so what it kills is as good as dead.
struct Forcing {
    Indices own, killed;  // new bits: where all of the first are 0, the second are cleared
};

struct Decision {
    int old_bits;
    Indices frees;                         // the element is free when one of these old bits is 1
    std::vector<Formula> out, in;          // for each new bit
    std::vector<Forcing> forcings = {};    // from the top down, since one can force the next
    std::vector<Settling> settlings = {};  // from the bottom up, since one can settle the next
    std::vector<Indices> needed = {};      // a state without a 1 among each of these has weight 0
    bool merges_fates = false;  // whether "out" and "free" weigh the same, and may be one state
    // For "out" and "in": where one of these old bits is 1, that fate breaks a clause.
    Indices breaks[2] = {};
    Propagation propagation = {};
};

// Where each bit of a state's image comes from, in the numbering of Formula; -1 is the constant 0.
using Image = Indices;

}  // namespace closures
