// How many steps a layer can leap. That is settled before the layer is written, since the bits
// that the leap leaves alone choose its buckets.
#pragma once

#include "engines/position.hpp"
#include "rule/sample.hpp"

namespace closures {

struct Course {
    size_t steps = 0;   // none stands for one ordinary step
    BitSet kept_bits;   // that those steps leave alone
    double growth = 1;  // of the widest layer on the way, as far as the plan knows
};

// What the values of a sweep allow in a leap.
struct LeapLimits {
    size_t fewest_steps = 1;
    size_t most_growth = SIZE_MAX, most_settlings = SIZE_MAX;  // of one step
    size_t most_sum_bits = SIZE_MAX;
};

// Where a course ends at the latest.
struct Reach {
    static Reach of_a_leap(double states, size_t steps_left);

    size_t most_steps;
    double largest_share;  // of the layer, for the states that may meet
    double most_symmetry;  // of the layers that it passes
    double most_growth = HUGE_VAL;
    double largest_grown_share = HUGE_VAL;  // the share times the growth
};

class Navigator {
public:
    Navigator(const Plan& plan, LeapLimits limits) : plan_(plan), limits_(limits) {}

    // For a layer at this position, past the first, whose sum has at most `sum_bits`.
    Course course(Position position, const Sample& sample, size_t sum_bits, Reach reach);

    // How many states a sample needs.
    static size_t sample_size(double states);

private:
    // How many automorphisms keep the first so many elements; a lower bound, for a large group.
    size_t symmetries_after(size_t steps);

    const Plan& plan_;
    LeapLimits limits_;
    std::vector<size_t> symmetries_;
};

}  // namespace closures
