#include "components/subproblem.hpp"

#include <map>

#include "rule/killers.hpp"

namespace closures {
namespace {

size_t bits_of(const Weights& weights) {
    size_t bits = 0;
    for (const Natural* chosen : {&weights.free, &weights.forced}) {
        const Natural sum = plus(weights.out, *chosen);
        const bool is_power_of_two = sum.size() == 1 && std::has_single_bit(sum[0]);
        bits = std::max(bits, bit_length(sum) - is_power_of_two);
    }
    return bits;
}

}  // namespace

// Returns each element's place in the list.
Indices WholeProblem::list_factors(const Core& core) {
    Indices places;
    std::multimap<Word, int> known;
    for (const Weights& weights : core.weights) {
        auto [same, end] = known.equal_range(hash_of(weights));
        while (same != end && factors_[same->second].weights != weights) ++same;
        if (same == end) {
            same = known.emplace(hash_of(weights), factors_.size());
            factors_.push_back({weights, plus(weights.out, weights.free),
                                weights == Weights{{1}, {1}, {1}}, weights.free != weights.forced,
                                weights.out.empty() && weights.free.empty(), bits_of(weights)});
            has_any_to_force_ |= factors_.back().must_be_forced;
        }
        places.push_back(same->second);
    }
    return places;
}

WholeProblem::WholeProblem(const Core& core, Workers& workers) {
    const size_t n = core.size(), words = words_for(n);
    const Indices places = list_factors(core);
    words_.push_back(n);
    first_decisions_ = {BitSet(words), BitSet(words)};
    for (size_t x = 0; x < n; ++x) {
        const size_t edges = core.edges(x).size();
        const auto sets = static_cast<std::uint32_t>(std::max<size_t>(edges, 1));
        const Member member{static_cast<std::uint32_t>(places[x]), Role::kUndecided, sets};
        words_.push_back(std::bit_cast<Word>(member));
        const Weights& weights = core.weights[x];
        if (weights.out.empty() || !edges)
            set_bit(first_decisions_.chosen, x);
        else if (weights.free.empty() && weights.forced.empty())
            set_bit(first_decisions_.left_out, x);
    }
    const Killers all(core, workers);
    BitSet killers;
    auto new_set = [&] { return words_.resize(words_.size() + words), Bits(words_).last(words); };
    for (size_t x = 0; x < n; ++x) {
        workers.check();
        // An element with no edge is always forced, as if it killed its own only edge.
        if (core.edges(x).empty()) set_bit(new_set(), x);
        for (int u : core.edges(x)) {
            all.find_above(x, killers), all.keep_for(u, killers);
            unite(new_set(), killers);
        }
    }
}

}  // namespace closures
