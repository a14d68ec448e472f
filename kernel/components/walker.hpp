// One worker's depth-first count. After each decision the rest falls into independent parts, whose
// counts multiply and are remembered. A part with small tables is summed out instead.
#pragma once

#include <deque>

#include "components/elimination.hpp"
#include "components/scores.hpp"
#include "components/simplifier.hpp"
#include "storage/count_cache.hpp"

namespace closures {

// The largest part that some decisions leave.
struct Focus {
    int element;                 // the one that would be decided next
    std::vector<Indices> links;  // the killers of each element that has any
};

struct ForecastTerms {
    size_t population;   // more give a better forecast
    double most_effort;  // of the forecast itself
    double most_total;   // what is of interest
};

// Effort is in words of subproblems, and takes about 100 ns.
class Walker {
public:
    // `report` gets the effort since its last call, and throws to stop the count. Walkers with
    // different seeds take the branches in different sequences.
    Walker(const WholeProblem& whole, CountCache& cache, double most_entries, Word seed,
           std::function<void(double)> report);
    Walker(const Walker&) = delete;
    ~Walker() { cache_.refund(charged_); }

    Natural count(const Decisions& decisions);
    Natural count(Subproblem problem) { return count(problem, 0); }

    // Even where tables would count the subproblem.
    int element_to_decide(Subproblem problem) { return next_element(problem, false); }

    // So many subproblems at most are followed by a forecast.
    size_t largest_population() const;

    // The effort that counting all these would take; infinity past a limit.
    double forecast(const std::vector<Decisions>& starts, ForecastTerms terms);

    std::optional<Focus> focus(const Decisions& decisions);

    double effort() const { return effort_; }

private:
    static constexpr int kSumOut = -1;

    Natural product(size_t level);
    Natural count(Subproblem problem, size_t level);
    int next_element(Subproblem problem, bool may_sum_out = true);
    void spend(double effort);
    void charge(size_t& held, size_t bytes);

    const WholeProblem& whole_;
    CountCache& cache_;
    double most_entries_;
    Word seed_;
    std::function<void(double)> report_;
    Simplifier simplifier_;
    EliminationOrder order_;
    Elimination elimination_;
    std::deque<Remainder> levels_;
    std::vector<size_t> level_bytes_;
    size_t table_bytes_ = 0, demand_bytes_ = 0, sample_bytes_ = 0, charged_ = 0;
    Scores scores_;
    double effort_ = 0, reported_ = 0;
};

}  // namespace closures
