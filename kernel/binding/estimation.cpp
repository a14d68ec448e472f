// The thinned sweep.
#include "binding/conversions.hpp"
#include "estimation/thinned_sweep.hpp"
#include "planning/heuristics.hpp"

namespace closures::binding {
namespace {

// The heuristics begin with opposites: the largest filter first, and the smallest.
Indices another_sequence(const Plan& plan, Workers& workers) {
    Indices sequence = plan.route.order;
    for (int h = 0; h < kHeuristics && sequence == plan.route.order; ++h)
        sequence = plan.heuristic_sequence(h, workers);
    return sequence;
}

void make_sweep(ThinnedSweep* place, const Plan& plan, bool is_as_planned, const Indices& sizes,
                double tilt, size_t memory_limit, Poll poll) {
    const Sizing sizing{sizes.empty() ? sizes : renumbered(plan.core.original, sizes), tilt};
    without_gil(1, poll, [&](Workers& workers) {
        const Indices sequence = is_as_planned ? plan.route.order : another_sequence(plan, workers);
        new (place) ThinnedSweep(plan, sequence, sizing, memory_limit, workers);
    });
}

// For each seed, the logarithms of the estimates by size, and whether no state was dropped.
auto run(ThinnedSweep& sweep, size_t width, const std::vector<Word>& seeds, Poll poll) {
    std::vector<std::pair<decltype(ThinnedRun::log_counts), bool>> results;
    for (const auto& [log_counts, is_whole] :
         without_gil(seeds.size(), poll,
                     [&](Workers& workers) { return sweep.run(width, seeds, workers); }))
        results.emplace_back(log_counts, is_whole);
    return results;
}

}  // namespace

void bind_estimation(nb::module_& module) {
    nb::class_<ThinnedSweep>(module, "ThinnedSweep")
        .def("__init__", make_sweep, "plan"_a, "is_as_planned"_a, "sizes"_a, "tilt"_a,
             "memory_limit"_a, "poll"_a)
        .def("bytes", &ThinnedSweep::bytes, "width"_a)
        .def("run", run, "width"_a, "seeds"_a, "poll"_a);
}

}  // namespace closures::binding
