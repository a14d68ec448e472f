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

    // The effort that all the cases are expected to take.
    double forecast(ForecastTerms terms, Workers& workers);

    // At first there is one case, the whole.
    void split(double most_effort, Workers& workers);

    // The sum over the cases from `first` to before `last`. Nothing if it takes more effort than
    // that; a later call goes on from what is remembered.
    std::optional<Natural> count(size_t first, size_t last, double most_effort, Workers& workers);

    const Core& core() const { return core_; }
    const SymmetricCases& cases() const { return cases_; }
    size_t subproblems() const { return cache_.size(); }

    // Of all counts so far. These may be read while one runs.
    double effort() const { return effort_; }
    size_t cases_counted() const { return cases_counted_; }

private:
    struct Batch;

    Walker walker(Word seed, Workers& workers, std::function<void(double)> report);
    void work_on(Batch& batch, size_t worker, Workers& workers);

    Core core_;
    size_t memory_limit_;
    double most_entries_;
    WholeProblem whole_;
    CountCache cache_;
    SymmetricCases cases_;
    std::atomic<Word> effort_{0}, cases_counted_{0};
};

}  // namespace closures
