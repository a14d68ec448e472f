// The module, with plans and the smaller engines. Only this folder knows Python.
#include <numeric>

#include "binding/conversions.hpp"
#include "engines/thin_sweep.hpp"
#include "engines/tiny_orders.hpp"
#include "planning/heuristics.hpp"
#include "planning/plan.hpp"
#include "rule/hasse.hpp"
#include "support/tuning.hpp"

using namespace closures;
using namespace closures::binding;

namespace {

// Raise this, here and in features.py, whenever the meaning of a call below changes.
constexpr int kInterface = 11;

void make_plan(Plan* place, const PythonGraph& graph, size_t digit_words, const Indices& start,
               nb::handle poll) {
    Core core = core_of(graph, poll);
    core.digit_words = digit_words;
    without_gil(1, poll, [&](Workers& workers) {
        const Indices order = renumbered(start, inverse_of(core.original));
        new (place) Plan(std::move(core), order, workers);
    });
}

Plan with_one_sequence(Plan plan, nb::handle poll) {
    without_gil(1, poll, [&](Workers& workers) {
        plan.route.order = plan.heuristic_sequence(kSmallestFilterFirst, workers);
    });
    return plan;
}

nb::object thin_sweep(const std::vector<Indices>& covers, const std::vector<PythonWeights>& triples,
                      double most_states, size_t memory_limit, nb::handle poll) {
    const Core core = reversed_core(covers, checked_weights(covers, triples));
    return count_or_none(without_gil(1, poll, [&](Workers& workers) {
        return count_if_thin(core, most_states, memory_limit, workers);
    }));
}

Indices orbits(const Plan& plan) {
    Indices least(plan.core.size());
    std::iota(least.begin(), least.end(), 0);
    for (const Permutation& generator : plan.symmetries.generators) join_orbits(least, generator);
    return renumbered(inverse_of(plan.core.original), least);
}

std::vector<Permutation> generators(const Plan& plan) {
    const Indices& original = plan.core.original;
    std::vector<Permutation> found;
    for (const Permutation& generator : plan.symmetries.generators)
        found.push_back(renumbered(renumbered(inverse_of(original), generator), original));
    return found;
}

// The covers as tuples and the old numbers, or None for a cycle.
nb::object reduce_to_covers(int size, const Indices& lower, const Indices& upper, nb::handle poll) {
    const auto diagram = without_gil(
        1, poll, [&](Workers& workers) { return hasse_diagram(size, lower, upper, workers); });
    if (!diagram) return nb::none();
    nb::list covers;
    for (const Indices& row : diagram->covers) covers.append(nb::tuple(nb::cast(row)));
    return nb::make_tuple(covers, diagram->old_numbers);
}

void bind_tuning(nb::module_& module) {
    nb::class_<Tuning>(module, "Tuning")
        .def(nb::init<>())
        .def_rw("fewest_records_to_settle", &Tuning::fewest_records_to_settle)
        .def_rw("most_candidates_for_each_bit", &Tuning::most_candidates_for_each_bit)
        .def_rw("fewest_states_for_symmetry", &Tuning::fewest_states_for_symmetry)
        .def_rw("most_idle_layers", &Tuning::most_idle_layers)
        .def_rw("largest_listed_group", &Tuning::largest_listed_group)
        .def_rw("most_images_in_a_step", &Tuning::most_images_in_a_step)
        .def_rw("largest_single_stage", &Tuning::largest_single_stage)
        .def_rw("largest_last_stage", &Tuning::largest_last_stage)
        .def_rw("fewest_states_to_leap", &Tuning::fewest_states_to_leap)
        .def_rw("largest_part", &Tuning::largest_part)
        .def_rw("largest_share_of_a_part", &Tuning::largest_share_of_a_part)
        .def_rw("most_steps_of_a_leap", &Tuning::most_steps_of_a_leap)
        .def_rw("states_in_the_cache", &Tuning::states_in_the_cache)
        .def_rw("most_states_in_the_cache", &Tuning::most_states_in_the_cache)
        .def_rw("least_effort_to_split", &Tuning::least_effort_to_split)
        .def_rw("largest_case", &Tuning::largest_case)
        .def_rw("effort_left_by_a_block", &Tuning::effort_left_by_a_block)
        .def_rw("care_for_lookouts", &Tuning::care_for_lookouts)
        .def_rw("further_doubted_bits", &Tuning::further_doubted_bits)
        .def_rw("most_bits_of_a_mark", &Tuning::most_bits_of_a_mark)
        .def_rw("most_vector_bytes", &Tuning::most_vector_bytes);
    module.def("tune", [](const Tuning& given) { tuning = given; });
}

}  // namespace

NB_MODULE(_sage_closures_kernel, module) {
    // A traceback that is still alive at exit holds a plan; that is no leak to tell users about.
    nb::set_leak_warnings(false);
    module.attr("INTERFACE") = kInterface;
    bind_tuning(module);
    module.def("count_if_thin", thin_sweep);
    module.def("hasse_diagram", reduce_to_covers);

    module.def("count_if_small", [](int size, const Indices& lower, const Indices& upper) {
        const std::optional<Natural> count = count_if_small(size, lower, upper);
        return count ? to_python(*count) : nb::none();
    });

    nb::class_<Plan>(module, "Plan")
        .def("__init__", make_plan)
        .def("improve",
             [](Plan& plan, double most_effort, double misjudgement, size_t threads,
                nb::handle poll) {
                 without_gil(threads, poll, [&](Workers& workers) {
                     plan.improve(most_effort, misjudgement, workers);
                 });
             })
        .def("misjudgement", &Plan::misjudgement)
        .def_prop_ro("work", [](const Plan& plan) { return plan.route.work; })
        .def_prop_ro("widths", [](const Plan& plan) { return plan.route.widths; })
        .def_prop_ro(
            "order",
            [](const Plan& plan) { return renumbered(plan.route.order, plan.core.original); })
        .def("find_symmetry",
             [](Plan& plan, double most_operations, nb::handle poll) {
                 without_gil(1, poll, [&](Workers& workers) {
                     plan.find_symmetry(most_operations, workers);
                 });
                 return plan.symmetries.order();
             })
        .def_prop_ro("orbits", orbits)
        .def_prop_ro("generators", generators)
        .def("with_one_sequence", with_one_sequence)
        .def("follow", [](Plan& plan, const Indices& order, std::vector<double> widths) {
            plan.follow(renumbered(order, inverse_of(plan.core.original)), std::move(widths));
        });
    bind_estimation(module);
    bind_groups(module);
    bind_listing(module);
    bind_search(module);
    bind_sweep(module);
}
