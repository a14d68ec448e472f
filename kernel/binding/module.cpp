// The module, with plans and the smaller engines. Only this folder knows Python.
#include "binding/conversions.hpp"
#include "engines/thin_sweep.hpp"
#include "engines/tiny_orders.hpp"
#include "planning/heuristics.hpp"
#include "planning/plan.hpp"
#include "rule/hasse.hpp"

using namespace closures;
using namespace closures::binding;

namespace {

// Raise this, here and in features.py, whenever the meaning of a call below changes.
constexpr int kInterface = 17;

void make_plan(Plan* place, const PythonGraph& graph, size_t digit_words, const Indices& start,
               Poll poll) {
    Core core = core_of(graph, poll);
    core.digit_words = digit_words;
    without_gil(1, poll, [&](Workers& workers) {
        const Indices order = renumbered(start, inverse_of(core.original));
        new (place) Plan(std::move(core), order, workers);
    });
}

void improve(Plan& plan, double most_effort, double misjudgement, size_t threads, Poll poll) {
    without_gil(threads, poll,
                [&](Workers& workers) { plan.improve(most_effort, misjudgement, workers); });
}

// Returns the order of the group.
double find_symmetry(Plan& plan, double most_operations, Poll poll) {
    without_gil(1, poll, [&](Workers& workers) { plan.find_symmetry(most_operations, workers); });
    return plan.symmetries.order();
}

void follow(Plan& plan, const Indices& order, std::vector<double> widths) {
    plan.follow(renumbered(order, inverse_of(plan.core.original)), std::move(widths));
}

Plan with_one_sequence(Plan plan, Poll poll) {
    without_gil(1, poll, [&](Workers& workers) {
        plan.route.order = plan.heuristic_sequence(kSmallestFilterFirst, workers);
    });
    return plan;
}

std::optional<nb::int_> count_or_none(const std::optional<Natural>& count) {
    return count ? std::optional(to_python(*count)) : std::nullopt;
}

auto tiny_count(int size, const Indices& lower, const Indices& upper) {
    return count_or_none(count_if_small(size, lower, upper));
}

auto thin_sweep(const std::vector<Indices>& covers, const std::vector<PythonWeights>& triples,
                double most_states, size_t memory_limit, Poll poll) {
    const Core core = reversed_core(covers, checked_weights(covers, triples));
    return count_or_none(without_gil(1, poll, [&](Workers& workers) {
        return count_if_thin(core, most_states, memory_limit, workers);
    }));
}

Indices orbits(const Plan& plan) {
    return renumbered(inverse_of(plan.core.original), plan.symmetries.orbits(plan.core.size()));
}

std::vector<Permutation> generators(const Plan& plan) {
    const Indices& original = plan.core.original;
    std::vector<Permutation> found;
    for (const Permutation& generator : plan.symmetries.generators)
        found.push_back(renumbered(renumbered(inverse_of(original), generator), original));
    return found;
}

using PythonCovers = nb::typed<nb::list, nb::typed<nb::tuple, int, nb::ellipsis>>;

// The covers as tuples and the old numbers, or None for a cycle.
std::optional<std::pair<PythonCovers, Indices>> reduce_to_covers(int size, const Indices& lower,
                                                                 const Indices& upper, Poll poll) {
    auto diagram = without_gil(
        1, poll, [&](Workers& workers) { return hasse_diagram(size, lower, upper, workers); });
    if (!diagram) return std::nullopt;
    PythonCovers covers;
    for (const Indices& row : diagram->covers) covers.append(nb::tuple(nb::cast(row)));
    return std::pair(covers, std::move(diagram->old_numbers));
}

}  // namespace

NB_MODULE(_sage_closures_kernel, module) {
    // A traceback that is still alive at exit holds a plan; that is no leak to tell users about.
    nb::set_leak_warnings(false);
    module.attr("INTERFACE") = kInterface;
    bind_tuning(module);
    module.def("count_if_thin", thin_sweep, "covers"_a, "weights"_a, "most_states"_a,
               "memory_limit"_a, "poll"_a);
    module.def("hasse_diagram", reduce_to_covers, "size"_a, "lower"_a, "upper"_a, "poll"_a);
    module.def("count_if_small", tiny_count, "size"_a, "lower"_a, "upper"_a);

    nb::class_<Plan>(module, "Plan")
        .def("__init__", make_plan, "graph"_a, "digit_words"_a, "start"_a, "poll"_a)
        .def("improve", improve, "most_effort"_a, "misjudgement"_a, "threads"_a, "poll"_a)
        .def("misjudgement", &Plan::misjudgement, "planned"_a, "met"_a, "is_strict"_a)
        .def_prop_ro("work", [](const Plan& plan) { return plan.route.work; })
        .def_ro("state_cost", &Plan::state_cost)
        .def_prop_ro("widths", [](const Plan& plan) { return plan.route.widths; })
        .def_prop_ro(
            "order",
            [](const Plan& plan) { return renumbered(plan.route.order, plan.core.original); })
        .def("find_symmetry", find_symmetry, "most_operations"_a, "poll"_a)
        .def_prop_ro("orbits", orbits)
        .def_prop_ro("generators", generators)
        .def("with_one_sequence", with_one_sequence, "poll"_a)
        .def("follow", follow, "order"_a, "widths"_a);
    bind_estimation(module);
    bind_groups(module);
    bind_listing(module);
    bind_search(module);
    bind_sweep(module);
}
