// Between Python and the kernel. Long calls release the GIL and take it back to poll.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <optional>

#include "rule/core.hpp"

namespace closures::binding {

namespace nb = nanobind;
static_assert(std::endian::native == std::endian::little);

void bind_estimation(nb::module_& module);
void bind_groups(nb::module_& module);
void bind_search(nb::module_& module);
void bind_sweep(nb::module_& module);

using PythonWeights = std::tuple<nb::int_, nb::int_, nb::int_>;

inline Natural from_python(const nb::int_& number) {
    if (Word small; nb::try_cast(number, small)) return small ? Natural{small} : Natural{};
    Natural words(words_for(nb::cast<size_t>(number.attr("bit_length")())));
    const auto bytes = nb::cast<nb::bytes>(number.attr("to_bytes")(8 * words.size(), "little"));
    std::memcpy(words.data(), bytes.c_str(), bytes.size());
    return words;
}

inline nb::object to_python(ConstBits number) {
    if (number.size() <= 1) return nb::int_(number.empty() ? Word{0} : number[0]);
    return nb::int_(0).attr("from_bytes")(nb::bytes(number.data(), number.size_bytes()), "little");
}

inline Workers polling_workers(size_t threads, nb::handle poll) {
    return Workers(threads, [poll](double fraction_done) {
        const nb::gil_scoped_acquire acquired;
        if (PyErr_CheckSignals()) throw nb::python_error();
        poll(fraction_done);
    });
}

template <class Job>
auto without_gil(size_t threads, nb::handle poll, Job job) {
    const nb::gil_scoped_release released;
    Workers workers = polling_workers(threads, poll);
    return job(workers);
}

// The kernel's number for each of the caller's elements.
inline Indices inverse_of(const Indices& original) {
    Indices inverse(original.size());
    for (size_t x = 0; x < original.size(); ++x) inverse[original[x]] = static_cast<int>(x);
    return inverse;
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

inline nb::object count_or_none(const std::optional<Natural>& count) {
    return count ? to_python(ConstBits(*count)) : nb::none();
}

}  // namespace closures::binding
