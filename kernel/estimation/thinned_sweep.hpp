// Estimates a count by a sweep that keeps a random few states of each layer.
#pragma once

#include "estimation/guide.hpp"

namespace closures {

struct ThinnedRun {
    // For each size that it has met, the natural logarithm of an unbiased estimate, with the tilt.
    // Without sizes, all is of size 0.
    std::vector<std::pair<size_t, double>> log_counts;
    bool is_whole;  // no state was dropped, so that is the count, up to rounding
};

class ThinnedSweep {
public:
    // Throws std::bad_alloc if the tables of all steps take more than the limit.
    ThinnedSweep(const Plan& plan, const Indices& sequence, const Sizing& sizing,
                 size_t memory_limit, Workers& workers);

    // One run for each seed, side by side, with at most `width` states a layer, roughly. Later
    // runs learn from them.
    std::vector<ThinnedRun> run(size_t width, const std::vector<Word>& seeds, Workers& workers);

    // The memory of one run.
    size_t bytes(size_t width) const;

private:
    size_t width_to_learn_from(size_t width) const;
    ThinnedRun run_once(size_t width, Word seed, std::vector<States>* examples,
                        Workers& workers) const;

    std::vector<Step> steps_;
    Guide guide_;
    size_t most_bits_ = 0;
    bool has_sizes_;
};

}  // namespace closures
