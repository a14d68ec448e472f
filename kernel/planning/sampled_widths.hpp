// Estimates the widths of a sweep with clauses, by running it on two small populations of states.
//
// Each is thinned at random whenever it grows too large. The wider a layer is, the fewer states the
// two have in common: this is how ecologists count fish. Until the first thinning it is exact.
#pragma once

#include "rule/rules.hpp"

namespace closures {

struct SampledWidths {
    std::vector<double> widths;     // after each step
    std::vector<bool> is_resolved;  // else the populations have not met, and the width is a guess
    double bits = 0;                // of a state, on average
    double effort = 0;              // in units of work
};

// The populations grow with the layers, up to `most_states`. It gives up once the widths add up to
// `bound`, and the rest are then like the last.
SampledWidths sample_widths(const Core& core, const Rules& rules, const Indices& order,
                            size_t most_states, double bound, Workers& workers);

// How many times as long as a plain state one with clauses and so many bits takes.
double cost_of_a_state(const Rules& rules, double bits);

}  // namespace closures
