#include "planning/route.hpp"

namespace closures {
namespace {

// For each step, how many members of the group keep what is then decided.
std::vector<double> symmetries_along(const Indices& order, const std::vector<Permutation>& group) {
    const Indices step_of = inverse_of(order);
    std::vector<double> symmetries(order.size(), 1);
    for (const Permutation& image : group)
        for (int step = 0, latest = 0; step < std::ssize(order); ++step) {
            latest = std::max(latest, step_of[image[order[step]]]);
            symmetries[step] += latest == step;
        }
    return symmetries;
}

}  // namespace

Route under_symmetry(Indices order, std::vector<double> widths,
                     const std::vector<Permutation>& group) {
    const std::vector<double> symmetries = symmetries_along(order, group);
    Cost cost;
    for (size_t step = 0; step < widths.size(); ++step)
        widths[step] = (cost = cost.then(widths[step], symmetries[step])).width;
    return {std::move(order), std::move(widths), cost.work, true};
}

}  // namespace closures
