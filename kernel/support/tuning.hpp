// The sizes from which each way to save work starts to pay. No value can change a count, so tests
// lower them, to take small orders down the paths of large ones.
#pragma once

#include <cstddef>

namespace closures {

struct Tuning {
    // Smaller layers do not repay the bits that settling adds. With more candidates, the longer
    // keys cost more than the merges gain.
    double fewest_records_to_settle = 2000, most_candidates_for_each_bit = 0.45;

    // A narrower layer does not repay a search for its symmetries. After one that was dear and in
    // vain, up to so many layers go without.
    std::size_t fewest_states_for_symmetry = 1500, most_idle_layers = 6;
    // A group this small is listed once, and so few images are taken within a step.
    std::size_t largest_listed_group = 48, most_images_in_a_step = 47;
    // The last stabilisers of a chain are taken as one stage, which has no ties, if they are the
    // whole group and no larger than the first of these, or else than the second.
    std::size_t largest_single_stage = 48, largest_last_stage = 24;

    // A narrower layer does not repay the planning of a leap. A leap ends before the states that
    // may meet are, on average, more than the largest part, or share of the layer.
    double fewest_states_to_leap = 8000, largest_part = 6000, largest_share_of_a_part = 0.2;
    std::size_t most_steps_of_a_leap = 8;
    // A leap takes about so many states at a time, and never more than the second.
    std::size_t states_in_the_cache = 4000, most_states_in_the_cache = 1 << 15;

    // A smaller case of a search is counted sooner than its symmetries are found. A larger one is
    // split even without symmetry, so that cases can measure progress, be saved and be spread.
    double least_effort_to_split = 1 << 20, largest_case = 1 << 25;
    // A block holds no more decisions than a search would take to get down to this effort.
    double effort_left_by_a_block = 257;

    // A layer by size leaves so many more bits of its bound without room.
    std::size_t further_doubted_bits = 0;

    // Above 1, the way back through a sweep treats small layers as it does large ones.
    double care_for_lookouts = 1;

    // The bits of a key's hash that a table keeps, beside the number of its record.
    std::size_t most_bits_of_a_mark = 31;

    // Below 64 there is no AVX-512, and below 32 only the code for any processor.
    std::size_t most_vector_bytes = 64;
};

inline Tuning tuning;

}  // namespace closures
