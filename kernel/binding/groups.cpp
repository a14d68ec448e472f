// Automorphisms and conjugacy classes.
#include "binding/conversions.hpp"
#include "symmetry/automorphisms.hpp"
#include "symmetry/conjugacy.hpp"

namespace closures::binding {
namespace {

// Generators of all that keep the weights and exchange no twins; None if they are too many.
std::optional<std::vector<Permutation>> automorphisms(const std::vector<Indices>& covers,
                                                      const std::vector<PythonWeights>& triples,
                                                      double most_order, Poll poll) {
    const Core core = reversed_core(covers, checked_weights(covers, triples));
    StabiliserChain chain = without_gil(1, poll, [&](Workers& workers) {
        return find_symmetries(core, {}, {}, HUGE_VAL, workers, most_order);
    });
    if (!chain.is_complete || chain.order() > most_order) return std::nullopt;
    for (Permutation& image : chain.generators) {
        std::reverse(image.begin(), image.end());
        for (int& x : image) x = core.size() - 1 - x;
    }
    return std::move(chain.generators);
}

auto classes_of_group(int points, const std::vector<Permutation>& generators, size_t most_order,
                      size_t memory_limit, Poll poll) {
    for (Permutation image : generators)
        if (std::sort(image.begin(), image.end()); image != identity_on(points))
            throw std::invalid_argument("a generator is no permutation");
    return without_gil(1, poll, [&](Workers& workers) {
        return conjugacy_classes(points, generators, most_order, memory_limit, workers);
    });
}

}  // namespace

void bind_groups(nb::module_& module) {
    module.def("automorphisms", automorphisms, "covers"_a, "weights"_a, "most_order"_a, "poll"_a);
    module.def("conjugacy_classes", classes_of_group, "points"_a, "generators"_a, "most_order"_a,
               "memory_limit"_a, "poll"_a);
}

}  // namespace closures::binding
