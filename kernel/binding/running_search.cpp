// The component search, as Python drives it.
#include "binding/conversions.hpp"
#include "numbering/descent.hpp"

namespace closures::binding {
namespace {

void make_search(ComponentSearch* place, const PythonGraph& graph, size_t memory_limit,
                 double most_entries, Poll poll) {
    Core core = core_of(graph, poll);
    without_gil(1, poll, [&](Workers& workers) {
        new (place) ComponentSearch(std::move(core), memory_limit, most_entries, workers);
    });
}

double forecast_search(ComponentSearch& search, size_t population, double most_effort,
                       double most_total, Poll poll) {
    return without_gil(1, poll, [&](Workers& workers) {
        return search.forecast({population, most_effort, most_total}, workers);
    });
}

void split_search(ComponentSearch& search, double most_effort, Poll poll) {
    without_gil(1, poll, [&](Workers& workers) { search.split(most_effort, workers); });
}

void count_cases(ComponentSearch& search, double seconds, size_t threads, Poll poll) {
    without_gil(threads, poll,
                [&](Workers& workers) { search.count(after_seconds(seconds), workers); });
}

nb::bytes packed(const ComponentSearch& search, size_t first, size_t last) {
    return bytes_of(search.packed(first, last));
}

void take_cases(ComponentSearch& search, const nb::bytes& packed, const nb::int_& total) {
    search.take_cases({static_cast<const Word*>(packed.data()), packed.size() / sizeof(Word)},
                      from_python(total));
}

void close_cases(ComponentSearch& search, size_t first, size_t last, const nb::int_& count) {
    search.close(first, last, from_python(count));
}

auto choices_of_search(ComponentSearch& search, const std::vector<nb::int_>& numbers,
                       size_t threads, Poll poll) {
    return choices_in(search, search.core(), search.total(), choices_by_descent, numbers, threads,
                      poll);
}

// Its multiplicity, the chosen elements and those left out, in the caller's numbers.
auto describe_case(const ComponentSearch& search, size_t i) {
    if (i >= search.cases().size()) throw std::out_of_range("there is no such case");
    const Decisions decisions = search.cases().decisions(i);
    Indices chosen, left_out;
    const Indices& original = search.core().original;
    for_each_member(decisions.chosen, [&](int x) { chosen.push_back(original[x]); });
    for_each_member(decisions.left_out, [&](int x) { left_out.push_back(original[x]); });
    return std::tuple(to_python(search.cases().multiplicity(i)), chosen, left_out);
}

}  // namespace

void bind_search(nb::module_& module) {
    nb::class_<ComponentSearch>(module, "ComponentSearch")
        .def("__init__", make_search, "graph"_a, "memory_limit"_a, "most_entries"_a, "poll"_a)
        .def_ro_static("MOST_ELEMENTS", &ComponentSearch::kMostElements)
        .def_prop_ro("subproblems", &ComponentSearch::subproblems)
        .def_prop_ro("effort", &ComponentSearch::effort)
        .def_prop_ro("cases", [](const ComponentSearch& search) { return search.cases().size(); })
        .def_prop_ro("open_cases", &ComponentSearch::open_cases)
        .def_prop_ro("total",
                     [](const ComponentSearch& search) { return to_python(search.total()); })
        .def("next_open", &ComponentSearch::next_open, "first"_a)
        .def("packed", packed, "first"_a, "last"_a)
        .def("take_cases", take_cases, "packed"_a, "total"_a)
        .def("close", close_cases, "first"_a, "last"_a, "count"_a)
        .def("number_the_choices", &ComponentSearch::number_the_choices)
        .def("choices", choices_of_search, "numbers"_a, "threads"_a, "poll"_a)
        .def("forget", &ComponentSearch::forget)
        .def("case", describe_case, "index"_a)
        .def("forecast", forecast_search, "population"_a, "most_effort"_a, "most_total"_a, "poll"_a)
        .def("split", split_search, "most_effort"_a, "poll"_a)
        .def("count", count_cases, "seconds"_a, "threads"_a, "poll"_a);
}

}  // namespace closures::binding
