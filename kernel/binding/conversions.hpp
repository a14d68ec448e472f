// Between Python and the kernel. Long calls release the GIL and take it back to poll.
#pragma once

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "binding/interpreter.hpp"
#include "numbering/choice.hpp"

namespace closures::binding {

using namespace nb::literals;

static_assert(std::endian::native == std::endian::little);

void bind_estimation(nb::module_& module);
void bind_groups(nb::module_& module);
void bind_listing(nb::module_& module);
void bind_search(nb::module_& module);
void bind_sweep(nb::module_& module);
void bind_tuning(nb::module_& module);

// It is told what fraction is done, and may raise an exception to end the call.
struct Poll : nb::object {
    NB_OBJECT(Poll, object, "collections.abc.Callable[[float], object]", PyCallable_Check)
};

using PythonWeights = std::tuple<nb::int_, nb::int_, nb::int_>;

inline nb::bytes bytes_of(ConstBits words) { return nb::bytes(words.data(), words.size_bytes()); }

inline Natural from_python(const nb::int_& number) {
    if (Word small; nb::try_cast(number, small)) return small ? Natural{small} : Natural{};
    Natural words(words_for(nb::cast<size_t>(number.attr("bit_length")())));
    const auto bytes = nb::cast<nb::bytes>(number.attr("to_bytes")(8 * words.size(), "little"));
    std::memcpy(words.data(), bytes.c_str(), bytes.size());
    return words;
}

inline nb::int_ to_python(ConstBits number) {
    if (number.size() <= 1) return nb::int_(number.empty() ? Word{0} : number[0]);
    return nb::int_(nb::int_(0).attr("from_bytes")(bytes_of(number), "little"));
}

inline Workers polling_workers(size_t threads, nb::handle poll) {
    return Workers(threads, [poll](double fraction_done) {
        const WithGil held;
        call(poll, fraction_done);
    });
}

template <class Job>
auto without_gil(size_t threads, nb::handle poll, Job job) {
    const WithoutGil released;
    Workers workers = polling_workers(threads, poll);
    return job(workers);
}

inline Indices renumbered(Indices elements, const Indices& number) {
    for (int& x : elements) x = number.at(x);
    return elements;
}

inline std::vector<Weights> checked_weights(const std::vector<Indices>& covers,
                                            const std::vector<PythonWeights>& triples) {
    if (covers.size() != triples.size()) throw std::invalid_argument("each element needs weights");
    for (int x = 0; x < std::ssize(covers); ++x)
        for (int u : covers[x])
            if (u <= x || u >= std::ssize(covers))
                throw std::invalid_argument("numbers must run upwards");
    std::vector<Weights> weights;
    for (const auto& [out, free, forced] : triples)
        weights.push_back({from_python(out), from_python(free), from_python(forced)});
    return weights;
}

// A rule's graph: its covers, its weights, its conditions and its demands. Of each demand it says
// whether it is pairwise, and gives the closed elements and then the other sets.
using PythonGraph = std::tuple<std::vector<Indices>, std::vector<PythonWeights>, Indices,
                               std::vector<std::pair<bool, std::vector<Indices>>>>;

inline Core core_of(const PythonGraph& graph, nb::handle poll) {
    const std::vector<Indices>& covers = std::get<0>(graph);
    std::vector<Weights> weights = checked_weights(covers, std::get<1>(graph));
    for (int x : std::get<2>(graph)) weights.at(x).is_condition = true;
    std::vector<Demand> demands;
    for (const auto& [is_pairwise, rows] : std::get<3>(graph))
        demands.push_back({rows.at(0), {rows.begin() + 1, rows.end()}, is_pairwise});
    return without_gil(1, poll, [&](Workers& workers) {
        return canonical_core(covers, std::move(weights), demands, workers);
    });
}

// For each number, the fates as bytes in the caller's sequence, and the rest.
template <class Counted, class Find>
auto choices_in(Counted& counted, const Core& core, const Natural& total, Find find,
                const std::vector<nb::int_>& given, size_t threads, nb::handle poll) {
    std::vector<Natural> numbers;
    for (const nb::int_& number : given)
        if (!is_less(numbers.emplace_back(from_python(number)), total))
            throw std::out_of_range("no choice has this number");
    std::vector<std::pair<nb::bytes, nb::int_>> found;
    std::vector<char> fates(core.size());
    for (const Choice& choice : without_gil(threads, poll, [&](Workers& workers) {
             return find(counted, std::move(numbers), workers);
         })) {
        for (int x = 0; x < core.size(); ++x)
            fates[core.original[x]] = static_cast<char>(choice.fates[x]);
        found.emplace_back(nb::bytes(fates.data(), fates.size()), to_python(choice.rest));
    }
    return found;
}

}  // namespace closures::binding
