// The tuning: each setting's type, name, usual value, least and greatest value, and reason.
//
// No values within these ranges can change a count. tests/test_tuning.py reads the table and varies
// them all, which takes small orders down the paths of large ones.
//
// Define SETTING, and include this file wherever the list is needed.

// Settling
SETTING(double, fewest_records_to_settle, 2000, 0, HUGE_VAL,
        "A smaller layer does not repay the bits that settling adds.")
SETTING(double, most_candidates_for_each_bit, 0.45, -1, 1e9,
        "With more candidates for settling, the longer keys cost more than the merges gain. Below "
        "0 nothing settles.")

// Clauses
SETTING(double, most_edge_clauses_for_a_clause, 35, 0, 1e9,
        "A sweep writes its edges as clauses if that adds no more than so many for each clause "
        "that it has. Where the edges say most, their own bits are shorter and quicker.")

// Symmetry
SETTING(size_t, fewest_states_for_symmetry, 1500, 0, 1 << 30,
        "A narrower layer does not repay a search for its symmetries.")
SETTING(size_t, most_idle_layers, 6, 0, 1000,
        "After a search for symmetries that was dear and in vain, so many layers may go without.")
SETTING(size_t, largest_listed_group, 48, 0, 5040,
        "A group this small is listed once, and no layer needs a search.")
SETTING(size_t, most_images_in_a_step, 47, 0, 5040,
        "So few images are taken within a step. More are worth a pass of their own.")
SETTING(size_t, largest_single_stage, 48, 0, 5040,
        "A layer's group that is this small is taken as one stage, which has no ties.")
SETTING(size_t, largest_last_stage, 24, 0, 5040,
        "So are the last stabilisers of a larger group, up to this order.")

// Leaps
SETTING(double, fewest_states_to_leap, 8000, 0, HUGE_VAL,
        "A narrower layer does not repay the planning of a leap.")
SETTING(double, largest_part, 6000, 0, 1e9,
        "A leap ends before the states that may meet are more than this, on average, since they "
        "would outgrow the cache.")
SETTING(double, largest_share_of_a_part, 0.2, 0, 1,
        "It also ends before they are this share of the layer, since its buckets would be uneven.")
SETTING(size_t, most_steps_of_a_leap, 8, 0, 12,
        "Each further step saves less. Where its merges are missed, it doubles the work.")
SETTING(size_t, states_in_the_cache, 4000, 1, 1 << 20,
        "A leap takes about so many states at a time, so that they stay in the cache.")
SETTING(size_t, most_states_in_the_cache, 1 << 15, 16, 1 << 15,
        "Where they become more than this, half of them wait. Very few would miss nearly all "
        "merges, and a sieve can number no more than the successors of 2^15.")

// Rounds on a cluster
SETTING(size_t, most_steps_of_a_round, 48, 0, 1000,
        "Beyond this an exchange is a small part of a round, and saves would be far apart.")
SETTING(double, unevenness_of_pieces, 0.005, 0, 1e9,
        "A round ends before the sizes of its pieces have this relative variance, since all "
        "workers wait for the largest.")
SETTING(double, most_symmetry_in_a_round, 4, 0, 1e9,
        "Images in different pieces meet only when a round ends. So it passes only so many layers "
        "with a single symmetry.")

// The search
SETTING(double, least_effort_to_split, 1 << 20, 0, HUGE_VAL,
        "A smaller case is counted sooner than its symmetries are found.")
SETTING(double, largest_case, 1 << 25, 0, HUGE_VAL,
        "A larger case is split even without symmetry, so that cases can measure progress, be "
        "saved and be spread.")
SETTING(double, effort_left_by_a_block, 257, 1, 1e18,
        "A block holds no more decisions than a search would take to get down to this effort.")

// These only make rare paths common
SETTING(size_t, fewest_doubted_bits, 0, 0, 10,
        "Even a narrow layer by size leaves so many bits of its bound without room. Its values may "
        "then be cut into 2^bits more records.")
SETTING(double, care_for_lookouts, 1, 1, 1e9,
        "Above 1, the way back through a sweep treats small layers as it does large ones.")
SETTING(size_t, most_bits_of_a_mark, 31, 0, 31,
        "The bits of a key's hash that a table keeps. An entry has 32, and also numbers a record.")
SETTING(size_t, most_vector_bytes, 64, 16, 64,
        "Below 64 there is no AVX-512, and below 32 only the code for any processor.")
