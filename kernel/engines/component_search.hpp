// A depth-first count, for cores that soon fall into independent parts or into small tables.
#pragma once

#include "components/symmetric_cases.hpp"

namespace closures {

class ComponentSearch {
public:
    // Each level of the search keeps a copy of what is left, and recursion is as deep as the core.
    static constexpr int kMostElements = 2500;

    // `most_entries` is the size up to which tables are used. This and the calls below throw
    // std::bad_alloc where the core, or one descent, does not fit the limit.
    ComponentSearch(Core core, size_t memory_limit, double most_entries, Workers& workers);

    // Call this first. The cases and the decisions will not depend on the memory or the threads,
    // and the count of each case is kept.
    void number_the_choices() { is_numbering_ = true; }
    const Natural& count_of_case(size_t i) const { return counts_.at(i); }  // with its images

    // The effort that the open cases are expected to take.
    double forecast(ForecastTerms terms, Workers& workers);

    // At first there is one case, the whole. Both of these start anew, the second from `total`.
    void split(double most_effort, Workers& workers);
    void take_cases(ConstBits packed, Natural total);

    // The count is always `total` and that of the open cases together, after an exception too.
    const Natural& total() const { return total_; }
    size_t open_cases() const { return open_cases_; }
    size_t next_open(size_t from) const;                        // or the number of all cases
    std::vector<Word> packed(size_t first, size_t last) const;  // those of them that are open

    // Counts open cases until `pause`. What it has found within a case stays in the cache.
    void count(Moment pause, Workers& workers);

    // The open ones of these cases have been counted elsewhere.
    void close(size_t first, size_t last, ConstBits their_count);

    void forget() { cache_.clear(); }

    const Core& core() const { return core_; }
    const WholeProblem& whole() const { return whole_; }
    Walker walker(Word seed, Workers& workers, std::function<void(double)> report);
    const SymmetricCases& cases() const { return cases_; }
    size_t subproblems() const { return cache_.size(); }

    // Of all counts so far. Like `open_cases`, it may be read while one runs.
    double effort() const { return effort_; }

private:
    struct Round;

    void begin_with(SymmetricCases cases);
    void work_on(Round& round, size_t worker, Workers& workers);

    Core core_;
    size_t memory_limit_, bytes_of_cases_ = 0;
    double most_entries_;
    WholeProblem whole_;
    CountCache cache_;
    SymmetricCases cases_;
    std::vector<bool> is_open_{true};
    Natural total_;
    bool is_numbering_ = false;
    std::vector<Natural> counts_;
    std::atomic<Word> effort_{0}, open_cases_{1};
};

}  // namespace closures
