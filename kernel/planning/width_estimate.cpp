#include "planning/width_estimate.hpp"

#include <cmath>

#include "support/instructions.hpp"

namespace closures {
namespace {

// With more generators than this the walks cost too much, and the order is surely a bad one.
constexpr size_t kMostGenerators = 510;

Word seed_of(Word generator, Word round) { return generator << 32 | round; }

// Walks miss rare heavy leaves, and a search finds the sets for which they do. So rounds take turns
// between two styles, which miss different leaves. Each has the chance that gives it least
// variance.
struct Style {
    bool is_upwards;  // whether the lowest generator comes first
    int eighths;      // the chance to take a generator
    alignas(32) WalkWeights::Factors taken = WalkWeights::factors(8.0f / eighths),
                                     left = WalkWeights::factors(8.0f / (8 - eighths));

    Lanes draw(Word seed) const {
        Lanes drawn;
        for (size_t w = 0; w < Plane::kWords; ++w)
            for (int digit = 0; digit < 3; ++digit) {
                const Word coins = mix(16 * seed + 4 * w + digit);
                drawn.bits[w] =
                    eighths >> digit & 1 ? drawn.bits[w] | coins : drawn.bits[w] & coins;
            }
        return drawn;
    }
};
constexpr Style kStyles[] = {{false, 3}, {true, 4}};

alignas(32) constexpr auto kShared = WalkWeights::factors(0.5f);

constexpr size_t kGeneratorsBetweenDuels = 20;

}  // namespace

WidthEstimator::WidthEstimator(const Rules& rules)
    : rules_(rules),
      last_decided_(words_for(rules.size())),
      open_edges_(words_for(rules.edges.size())),
      dead_(rules.edges.size()),
      killed_twice_(rules.edges.size()),
      idle_(rules.size()) {
    for (size_t e = 0; e < rules.edges.size(); ++e) set_bit(open_edges_, e);
}

void WidthEstimator::find_generators(ConstBits decided) {
    // One call's set is much like the last one's.
    for (size_t w = 0; w < decided.size(); ++w) last_decided_[w] ^= decided[w];
    for_each_member(last_decided_, [&](int x) {
        for (int e = rules_.first_edge[x]; e < rules_.first_edge[x + 1]; ++e)
            flip_bit(open_edges_, e);
    });
    last_decided_.assign(decided.begin(), decided.end());
    traces_.clear();
    for_each_member(decided, [&](int x) {
        if (!meets(rules_.kills[x], open_edges_)) return;
        Word trace = 0;
        for (size_t w = 0; w < decided.size(); ++w)
            trace =
                (trace ^ trace >> 29 ^ (rules_.affects[x][w] & ~decided[w])) * 0x9e3779b97f4a7c15;
        traces_.emplace_back(trace, -x);
    });
    std::sort(traces_.begin(), traces_.end());
    // Folding makes elements with the same undecided elements below them act as one, or as two.
    // Only the highest of them can leave an element free that the lowest would force.
    generators_.clear();
    for (size_t i = 0, lowest = 0, kept = 0; i < traces_.size(); ++i) {
        const int x = -traces_[i].second;
        if (traces_[i].first != traces_[lowest].first) lowest = i, kept = 0;
        const bool is_spare =
            kept == 2 || (kept == 1 && has(rules_.affects[x], -traces_[lowest].second));
        const bool is_highest = i + 1 == traces_.size() || traces_[i + 1].first != traces_[i].first;
        if (!is_spare || is_highest) generators_.push_back(x);
        kept += !is_spare;
    }
    std::sort(generators_.begin(), generators_.end());
    operations_ += rules_.edges.size() + (20 + decided.size()) * traces_.size();
}

void WidthEstimator::classify_edges(ConstBits decided) {
    for (int y : settlers_) idle_[y] = Lanes{};
    edges_at_risk_.assign(open_edges_.size(), 0), folded_edges_ = edges_at_risk_, settlers_.clear();
    for (int y = 0; y < rules_.size(); ++y)
        if (!has(decided, y)) unite(edges_at_risk_, rules_.kills[y]);
    for_each_member(open_edges_, [&](int e) {
        const auto& [y, upper, spares] = rules_.edges[e];
        if (std::all_of(spares.begin(), spares.end(), [&](int x) { return has(decided, x); }))
            set_bit(folded_edges_, e);
        if (!has(edges_at_risk_, e) && rules_.is_plain[y] &&
            (settlers_.empty() || settlers_.back() != y))
            settlers_.push_back(y);
        operations_ += 4;
    });
    operations_ += rules_.size() * open_edges_.size() / 2;
}

ConstBits WidthEstimator::kills_of(size_t generator) const {
    if (is_upwards_) generator = generators_.size() - 1 - generator;
    return {&kills_[generator * open_edges_.size()], open_edges_.size()};
}

void WidthEstimator::find_idle_settlers() {
    for (int y : settlers_) {
        idle_[y] = Lanes{};
        if (!is_subset(rules_.kills[y], touched_edges_)) continue;
        idle_[y] = ~Lanes{};
        for_each_member(rules_.kills[y], [&](int e) { idle_[y] &= dead_[e], ++operations_; });
    }
}

// The walks whose union differs with and without this generator, though their state does not.
Lanes WidthEstimator::where_it_is_needless(size_t generator) {
    const ConstBits kills = kills_of(generator);
    Lanes changes{}, matters{};
    for (size_t w = 0, end = 0; w < kills.size(); ++w)
        for (Word rest = kills[w]; rest; rest &= rest - 1) {
            const size_t first = 64 * w + std::countr_zero(rest);
            if (first < end) continue;
            const int owner = rules_.edges[first].owner;
            // Whether some edge of this owner is so: lost to the generator, or kept in spite of it.
            Lanes lost{}, lost_unfolded{}, lost_safe{}, kept{}, kept_safe{};
            end = rules_.first_edge[owner + 1];
            for (size_t e = rules_.first_edge[owner]; e < end; ++e, operations_ += 3) {
                const bool is_safe = !has(edges_at_risk_, e);
                if (has(kills, e)) {
                    const Lanes alive = ~(killed_twice_[e] | (dead_[e] & ~taken_[generator]));
                    lost |= alive;
                    if (!has(folded_edges_, e)) lost_unfolded |= alive;
                    if (is_safe) lost_safe |= alive;
                } else {
                    kept |= ~dead_[e];
                    if (is_safe) kept_safe |= ~dead_[e];
                }
            }
            const Lanes folds = kept & ~lost_unfolded;
            const Lanes settles = idle_[owner] & (kept_safe | (lost_safe & ~kept));
            changes |= lost, matters |= lost & ~(folds | settles);
            if (!(~matters).any()) return {};
        }
    return changes & ~matters;
}

// Of these walks, those that may take the generator: it implies none that they have left out.
Lanes WidthEstimator::where_it_is_open(size_t generator, Lanes open) {
    const ConstBits kills = kills_of(generator);
    size_t operations = 0;
    for (size_t j = 0; j < generator; ++j) {
        const ConstBits other = kills_of(j);
        Word common = 0, its_own = 0;
        for (size_t w = 0; w < kills.size(); ++w)
            common |= other[w] & kills[w], its_own |= other[w] & ~touched_twice_[w];
        if (!common || its_own) continue;
        Lanes blocked = excluded_[j] & open;
        for (size_t w = 0; w < kills.size() && blocked.any(); ++w)
            for (Word rest = other[w] & ~kills[w]; rest; rest &= rest - 1, ++operations)
                blocked &= dead_[64 * w + std::countr_zero(rest)];
        open &= ~blocked;
    }
    operations_ += operations + generator * kills.size();
    return open;
}

double WidthEstimator::walk(int round, int style_number) {
    const Style& style = kStyles[style_number];
    is_upwards_ = style.is_upwards;
    const size_t count = generators_.size(), between = kGeneratorsBetweenDuels;
    for_each_member(open_edges_, [&](int e) { dead_[e] = killed_twice_[e] = {}; });
    touched_edges_.assign(open_edges_.size(), 0), touched_twice_ = touched_edges_;
    excluded_.resize(count), taken_.resize(count);
    weights_ = {};
    for (size_t i = 0; i < count; ++i) {
        const ConstBits kills = kills_of(i);
        for (size_t w = 0; w < kills.size(); ++w)
            touched_twice_[w] |= touched_edges_[w] & kills[w], touched_edges_[w] |= kills[w];
        Lanes implied = ~Lanes{};
        for_each_member(kills, [&](int e) { implied &= dead_[e]; });
        const Word seed = seed_of(generators_[is_upwards_ ? count - 1 - i : i], round);
        const Lanes open = where_it_is_open(i, ~implied), taken = open & style.draw(seed);
        excluded_[i] = ~(implied | taken), taken_[i] = taken;
        for_each_member(kills,
                        [&](int e) { killed_twice_[e] |= dead_[e] & taken, dead_[e] |= taken; });
        weights_.multiply(taken, style.taken), weights_.multiply(open & ~taken, style.left);
        operations_ += 60 + 2 * count_members(kills);
        if ((i + 1) % between == 0 && i + between / 2 < count) resample(i + 1, mix(~seed));
    }
    find_idle_settlers();
    for (size_t i = 0; i < count; ++i) weights_.multiply(where_it_is_needless(i), kShared);
    return weights_.mean();
}

void WidthEstimator::resample(size_t generators, Word seed) {
    const Duels duels = weights_.resample(seed);
    auto copy_winners = [&](Lanes& lanes) { duels.copy_winners(lanes); };
    for_each_member(touched_edges_,
                    [&](int e) { copy_winners(dead_[e]), copy_winners(killed_twice_[e]); });
    for (auto* lanes : {&excluded_, &taken_})
        std::for_each_n(lanes->begin(), generators, copy_winners);
    operations_ += 800 + 4 * count_members(touched_edges_) + 4 * generators;
}

// A clause that is partly decided doubles the states in which it is not yet met. If they are all
// alike, that is one in two for each of its decided literals.
double WidthEstimator::factor_of_clauses(ConstBits decided) {
    double factor = 1;
    for (const Literals& clause : rules_.clauses) {
        const auto is_decided = [&](int literal) { return has(decided, element_in(literal)); };
        const int known = std::count_if(clause.begin(), clause.end(), is_decided);
        if (known && known < std::ssize(clause)) factor *= 1 + std::ldexp(1, -known);
        operations_ += 2 * clause.size();
    }
    return std::min(factor, std::ldexp(1, std::min(count_members(decided) / 2, 100)));
}

double WidthEstimator::width(ConstBits decided, int rounds, int seed) {
    find_generators(decided);
    if (generators_.size() > kMostGenerators) return 1e30 * generators_.size();
    kills_.clear();
    for (int x : generators_)
        for (size_t w = 0; w < open_edges_.size(); ++w)
            kills_.push_back(rules_.kills[x][w] & open_edges_[w]);
    classify_edges(decided);
    double sum = 0;
    for (int round = 0; round < rounds; ++round)
        sum += with_best_instructions([&](auto) { return walk(seed * rounds + round, round % 2); });
    // The walks miss the far leaves of a thin tree; each generator alone gives a state.
    const double states = std::fmax(sum / rounds, 1.0 + generators_.size());
    return rules_.clauses.empty() ? states : states * factor_of_clauses(decided);
}

}  // namespace closures
