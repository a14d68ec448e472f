#include "components/subproblem.hpp"

#include <map>

#include "rule/killers.hpp"
#include "support/require.hpp"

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

bool is_short_clause(const Demand& demand) {
    return demand.some_closed.size() + demand.all_open.size() <= kMostLiterals &&
           std::all_of(demand.all_open.begin(), demand.all_open.end(),
                       [](const Indices& set) { return set.size() == 1; });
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
    if (!core.demands.empty()) write_demands(core, workers);
}

void WholeProblem::write_demands(const Core& core, Workers& workers) {
    const size_t n = core.size(), words = words_for(n), head = words_.size();
    require(n <= kElementsWithLiterals && !(head >> 32), "a subproblem can name its demands");
    words_[0] |= Subproblem::demands_at(head), words_.push_back(0);
    for (const Demand& demand : core.demands) {
        if (!is_short_clause(demand)) continue;
        Clause clause = 0;
        bool is_sure = false;
        for (int x : demand.some_closed) clause = with_literal(clause, literal_of(x, true));
        for (const Indices& set : demand.all_open) {
            is_sure |= std::count(demand.some_closed.begin(), demand.some_closed.end(), set[0]) > 0;
            clause = with_literal(clause, literal_of(set[0], false));
        }
        if (!is_sure) words_.push_back(clause);
    }
    std::sort(words_.begin() + head + 1, words_.end());
    words_.erase(std::unique(words_.begin() + head + 1, words_.end()), words_.end());
    words_[head] = words_.size() - head - 1;
    for (const Demand& demand : core.demands) {
        if (is_short_clause(demand)) continue;
        workers.check();
        const size_t start = words_.size();
        words_.resize(start + 1 + 2 * words);
        auto add_to_row = [&](size_t i, const Indices& set) {
            for (int x : set) set_bit(Bits(words_).subspan(start + 1 + i * words), x);
        };
        add_to_row(0, demand.some_closed);
        for (const Indices& set : demand.all_open) {
            if (set.size() != 1) words_.resize(words_.size() + words);
            add_to_row(set.size() == 1 ? 1 : 1 + ++words_[start], set);
        }
    }
}

}  // namespace closures
