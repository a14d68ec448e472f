#include "small.hpp"

#include "sweep.hpp"

namespace closures {

std::optional<Natural> count_if_small(const std::vector<Indices>& successors) {
    const int n = static_cast<int>(successors.size());
    if (n > kLargestSmallOrder) return {};
    // Implied edges may stay: they cost the sweep a little time, and change no answer.
    Core core{{}, std::vector<Weights>(n, {{1}, {1}, {1}}), {}};
    Indices number(n, -1);
    for (int round = 0; round < n && core.size() < n; ++round)
        for (int x = 0; x < n; ++x) {
            auto is_numbered = [&](int u) { return number.at(u) >= 0; };
            if (is_numbered(x) || !std::ranges::all_of(successors[x], is_numbered)) continue;
            number[x] = core.size();
            Indices& covers = core.covers.emplace_back();
            for (int u : successors[x]) covers.push_back(number[u]);
        }
    if (core.size() < n) return {};
    Workers workers(1, [](double) {});
    return sweep(Plan(std::move(core), {}, workers), size_t{32} << 20, workers).count;
}

}  // namespace closures
