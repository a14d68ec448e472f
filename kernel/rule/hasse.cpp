#include "rule/hasse.hpp"

#include <numeric>

#include "rule/core.hpp"

namespace closures {
namespace {

// Reachability is computed for this many targets at a time, which bounds its memory.
constexpr size_t kTargetsAtOnce = 1024;

// Shorter than the relation has elements where there is a cycle.
Indices linear_extension(const std::vector<Indices>& edges, bool runs_upwards) {
    Indices placed(runs_upwards ? edges.size() : 0), waiting(edges.size());
    std::iota(placed.begin(), placed.end(), 0);
    if (runs_upwards) return placed;
    for (const Indices& targets : edges)
        for (int y : targets) ++waiting[y];
    for (size_t x = 0; x < edges.size(); ++x)
        if (!waiting[x]) placed.push_back(static_cast<int>(x));
    for (size_t next = 0; next < placed.size(); ++next)
        for (int y : edges[placed[next]])
            if (!--waiting[y]) placed.push_back(y);
    return placed;
}

void drop_implied_edges_into(std::span<const int> batch, int lowest, Indices& column,
                             std::vector<Indices>& edges, Workers& workers) {
    const int highest = batch.back();
    for (size_t i = 0; i < batch.size(); ++i) column[batch[i]] = static_cast<int>(i);
    BitMatrix reaches(highest - lowest + 1, batch.size());
    for (int x = highest; x >= lowest; --x) {
        if (x % 64 == 0) workers.check();
        const Bits reached = reaches[x - lowest];
        size_t kept = 0;
        // Targets rise, so whatever implies an edge has been seen before it.
        for (int y : edges[x]) {
            if (column[y] >= 0 && has(reached, column[y])) continue;
            edges[x][kept++] = y;
            if (y <= highest) unite(reached, reaches[y - lowest]);
        }
        edges[x].resize(kept);
        if (column[x] >= 0) set_bit(reached, column[x]);
    }
    for (int y : batch) column[y] = -1;
}

// Only an edge that skips a level, and has a rival at its start, can be implied.
void drop_implied_edges(std::vector<Indices>& edges, Workers& workers) {
    const int n = static_cast<int>(edges.size());
    Indices height(n), lowest_source(n, n), column(n, -1), suspects;
    for (int x = 0; x < n; ++x)
        for (int y : edges[x]) height[y] = std::max(height[y], height[x] + 1);
    for (int x = n; x-- > 0;)
        for (int y : edges[x])
            if (y != edges[x][0] && height[y] > height[x] + 1) lowest_source[y] = x;
    for (int y = 0; y < n; ++y)
        if (lowest_source[y] < n) suspects.push_back(y);
    for (size_t start = 0; start < suspects.size(); start += kTargetsAtOnce) {
        const std::span<const int> batch(&suspects[start],
                                         std::min(kTargetsAtOnce, suspects.size() - start));
        int lowest = n;
        for (int y : batch) lowest = std::min(lowest, lowest_source[y]);
        drop_implied_edges_into(batch, lowest, column, edges, workers);
    }
}

}  // namespace

std::optional<HasseDiagram> hasse_diagram(int size, const Indices& lower, const Indices& upper,
                                          Workers& workers) {
    std::vector<Indices> edges(size);
    bool runs_upwards = true;
    for (size_t e = 0; e < lower.size(); ++e) {
        if (e % 4096 == 0) workers.check();
        if (upper.at(e) < 0 || upper[e] >= size) throw std::invalid_argument("no such element");
        if (lower[e] != upper[e]) edges.at(lower[e]).push_back(upper[e]);
        runs_upwards &= lower[e] <= upper[e];
    }
    HasseDiagram diagram{{}, linear_extension(edges, runs_upwards)};
    if (std::ssize(diagram.old_numbers) < size) return {};
    const Permutation number = inverse_of(diagram.old_numbers);
    for (int old : diagram.old_numbers) {
        if (diagram.covers.size() % 64 == 0) workers.check();
        Indices& targets = diagram.covers.emplace_back(std::move(edges[old]));
        for (int& y : targets) y = number[y];
        std::sort(targets.begin(), targets.end());
        targets.erase(std::unique(targets.begin(), targets.end()), targets.end());
    }
    drop_implied_edges(diagram.covers, workers);
    return diagram;
}

}  // namespace closures
