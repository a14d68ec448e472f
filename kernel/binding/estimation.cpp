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

void make_sweep(ThinnedSweep* place, const Plan& plan, bool is_as_planned, size_t memory_limit,
                nb::handle poll) {
    without_gil(1, poll, [&](Workers& workers) {
        const Indices sequence = is_as_planned ? plan.route.order : another_sequence(plan, workers);
        new (place) ThinnedSweep(plan, sequence, memory_limit, workers);
    });
}

nb::list run(ThinnedSweep& sweep, size_t width, const std::vector<Word>& seeds, nb::handle poll) {
    nb::list results;
    for (const auto& [log_count, is_whole] : without_gil(seeds.size(), poll, [&](Workers& workers) {
             return sweep.run(width, seeds, workers);
         }))
        results.append(nb::make_tuple(log_count, is_whole));
    return results;
}

}  // namespace

void bind_estimation(nb::module_& module) {
    nb::class_<ThinnedSweep>(module, "ThinnedSweep")
        .def("__init__", make_sweep)
        .def("bytes", &ThinnedSweep::bytes)
        .def("run", run);
}

}  // namespace closures::binding
