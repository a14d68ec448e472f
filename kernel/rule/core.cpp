#include "rule/core.hpp"

#include <numeric>
#include <tuple>

namespace closures {
namespace {

// Beyond this many, ties are left to the caller's numbering; only speed can depend on it.
constexpr int kMostTieBreaks = 48, kRoundsWithDemands = 3;

}  // namespace

bool Core::is_plain(int x) const {
    const Weights& own = weights[x];
    if (!digit_words) return own.out == own.free && own.free == own.forced;
    return own.out == Natural{1} && own.free == own.forced && own.free.size() == digit_words + 1 &&
           own.free.back() == 1 && count_members(own.free) == 1;
}

Demand Demand::renamed(const Indices& name) const {
    Demand other = *this;
    auto rename = [&](Indices& set) {
        for (int& x : set) x = name.at(x);
        std::sort(set.begin(), set.end());
    };
    rename(other.some_closed);
    std::for_each(other.all_open.begin(), other.all_open.end(), rename);
    std::sort(other.all_open.begin(), other.all_open.end());
    return other;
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

void refine(const std::vector<Demand>& demands, std::vector<Word>& colour) {
    if (demands.empty()) return;
    std::vector<Word> absorbed(colour.size()), of_sets;
    auto colour_of = [&](const Indices& set) {
        Word sum = 0;
        for (int x : set) sum += colour[x];
        return mix(sum);
    };
    for (const Demand& demand : demands) {
        Word whole = mix(colour_of(demand.some_closed));
        of_sets.clear();
        for (const Indices& set : demand.all_open) whole += of_sets.emplace_back(colour_of(set));
        for (int x : demand.some_closed) absorbed[x] += mix(whole);
        for (size_t i = 0; i < of_sets.size(); ++i)
            for (int x : demand.all_open[i]) absorbed[x] += mix(whole ^ mix(of_sets[i]));
    }
    for (size_t x = 0; x < colour.size(); ++x) colour[x] = mix(colour[x] + absorbed[x]);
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
                    const std::vector<Demand>& demands, Workers& workers) {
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
        if (round < kRoundsWithDemands) refine(demands, colour);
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
    for (const Demand& demand : demands) core.demands.push_back(demand.renamed(renumbered));
    std::sort(core.demands.begin(), core.demands.end());
    return core;
}

}  // namespace closures
