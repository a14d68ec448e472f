#include "engines/tiny_orders.hpp"

#include "engines/counts.hpp"
#include "engines/sweep.hpp"

namespace closures {

std::optional<Natural> count_if_small(int n, const Indices& lower, const Indices& upper) {
    if (n > kLargestSmallOrder) return {};
    std::vector<Indices> successors(n);
    for (size_t e = 0; e < lower.size(); ++e) successors.at(lower[e]).push_back(upper.at(e));
    // Implied edges may stay: they cost the sweep a little time, and change no answer.
    Core core{{}, std::vector<Weights>(n, {{1}, {1}, {1}}), {}};
    Indices number(n, -1);
    for (int round = 0; round < n && core.size() < n; ++round)
        for (int x = 0; x < n; ++x) {
            auto is_numbered = [&](int u) { return number.at(u) >= 0; };
            if (is_numbered(x) ||
                !std::all_of(successors[x].begin(), successors[x].end(), is_numbered))
                continue;
            number[x] = core.size();
            Indices& covers = core.covers.emplace_back();
            for (int u : successors[x]) covers.push_back(number[u]);
        }
    if (core.size() < n) return {};
    Workers workers(1, [](double) {});
    const Plan plan(std::move(core), {}, workers);
    Counts counts(plan.core);
    Survey survey;
    return Sweep(plan, Position(plan), counts, survey, size_t{32} << 20, nullptr, workers).finish();
}

}  // namespace closures
