#include "rule/core.hpp"

#include <numeric>
#include <tuple>

namespace closures {
namespace {

// Beyond this many, ties are left to the caller's numbering; only speed can depend on it.
constexpr int kMostTieBreaks = 48;

}  // namespace

bool Core::is_plain(int x) const {
    const Weights& own = weights[x];
    if (!digit_words) return own.out == own.free && own.free == own.forced;
    return own.out == Natural{1} && own.free == own.forced && own.free.size() == digit_words + 1 &&
           own.free.back() == 1 && count_members(own.free) == 1;
}

bool Core::is_a_test(int x) const {
    const std::span<const int> ends = edges(x);
    if (ends.empty() || !is_condition(ends[0])) return false;
    if (weights[x].free.empty() && (weights[x].out.empty() || weights[x].forced.empty()))
        return true;
    return ends.size() > 1 &&
           std::any_of(ends.begin(), ends.end(), [&](int e) { return covers[e].empty(); });
}

Word hash_of(const Weights& weights) {
    Word hash = weights.is_condition;
    for (const Natural* number : {&weights.out, &weights.free, &weights.forced}) {
        hash = mix(hash + number->size());
        for (Word word : *number) hash = mix(hash ^ word);
    }
    return hash;
}

void refine(const std::vector<Indices>& covers, std::vector<Word>& colour) {
    const size_t n = covers.size();
    std::vector<Word> below(n);
    for (size_t x = n; x-- > 0;) {
        Word above = 0;
        for (int u : covers[x]) above += colour[u];
        colour[x] = mix(colour[x] + mix(above));
    }
    for (size_t x = 0; x < n; ++x) {
        colour[x] = mix(colour[x] ^ mix(below[x]));
        for (int u : covers[x]) below[u] += colour[x];
    }
}

Core reversed_core(const std::vector<Indices>& covers, std::vector<Weights> weights) {
    Core core{{covers.rbegin(), covers.rend()}, std::move(weights), {}};
    std::reverse(core.weights.begin(), core.weights.end());
    for (Indices& upper : core.covers) {
        for (int& u : upper) u = core.size() - 1 - u;
        std::sort(upper.begin(), upper.end());
    }
    return core;
}

Core canonical_core(const std::vector<Indices>& covers, std::vector<Weights> weights,
                    Workers& workers) {
    const int n = static_cast<int>(covers.size());
    std::vector<Word> colour(n), neighbours(n);
    Indices depth(n), order(n);
    for (int x = n; x-- > 0;) {
        colour[x] = hash_of(weights[x]);
        for (int u : covers[x]) {
            depth[x] = std::max(depth[x], depth[u] + 1);
            neighbours[x] += mix(u);
            neighbours[u] += mix(x);
        }
    }
    std::iota(order.begin(), order.end(), 0);
    auto key = [&](int x) { return std::tuple(depth[x], colour[x]); };
    // Twins have the same neighbours, so their order cannot matter.
    auto tied = [&](int x, int y) { return key(x) == key(y) && neighbours[x] != neighbours[y]; };
    for (int round = 0; round <= kMostTieBreaks; ++round) {
        workers.check();
        refine(covers, colour);
        refine(covers, colour);
        std::sort(order.begin(), order.end(), [&](int x, int y) { return key(x) < key(y); });
        const auto tie = std::adjacent_find(order.begin(), order.end(), tied);
        if (tie == order.end()) break;
        ++colour[*tie];
    }

    const Permutation renumbered = inverse_of(order);
    Core core{std::vector<Indices>(n), {}, order};
    for (int x = 0; x < n; ++x) {
        for (int u : covers[order[x]]) core.covers[x].push_back(renumbered[u]);
        std::sort(core.covers[x].begin(), core.covers[x].end());
        core.weights.push_back(std::move(weights[order[x]]));
    }
    return core;
}

}  // namespace closures
