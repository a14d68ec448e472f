#include "planning/width_estimate.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "support/instructions.hpp"

namespace closures {
namespace {

// With more generators than this the walks cost too much, and the order is surely a bad one.
constexpr size_t kMostGenerators = 255;

// A walk takes a generator with probability 3/8: that has a tenth of the variance of 1/2.
Lanes three_in_eight(Word seed) {
    auto draw = [&](Word i) { return Lanes{mix(8 * seed + i), mix(8 * seed + 4 + i)}; };
    return draw(0) & (draw(1) | draw(2));
}

// For each byte of lanes, the factor of each lane's weight: `factor` where its bit is set.
constexpr auto factors_by_byte(float factor) {
    std::array<std::array<float, 8>, 256> factors{};
    for (size_t byte = 0; byte < 256; ++byte)
        for (size_t lane = 0; lane < 8; ++lane) factors[byte][lane] = byte >> lane & 1 ? factor : 1;
    return factors;
}
constexpr auto kTaken = factors_by_byte(8.0f / 3), kLeft = factors_by_byte(8.0f / 5);
constexpr auto kSettled = factors_by_byte(0.5f);

// Walks are compared in pairs after this many generators, and the lighter is given up at this
// ratio.
constexpr size_t kGeneratorsBetweenRounds = 5;
constexpr float kLopsided = 2.5f;

// Eight sums side by side are far quicker than one.
float mean_of(const std::array<float, 128>& weights) {
    std::array<float, 8> sums{};
    for (size_t first = 0; first < 128; first += 8)
        for (size_t lane = 0; lane < 8; ++lane) sums[lane] += weights[first + lane];
    return std::accumulate(sums.begin(), sums.end(), 0.0f) / 128;
}

}  // namespace

WidthEstimator::WidthEstimator(const Rules& rules, Care care)
    : rules_(rules),
      is_careful_(care == Care::kCareful),
      last_decided_(words_for(rules.size())),
      open_edges_(words_for(rules.edges.size())),
      dead_(rules.edges.size()) {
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
        if (!is_spare || (is_careful_ && is_highest)) generators_.push_back(x);
        kept += !is_spare;
    }
    std::sort(generators_.begin(), generators_.end());
    operations_ += rules_.edges.size() + (20 + decided.size()) * traces_.size();
}

void WidthEstimator::weigh(Lanes where, const std::array<std::array<float, 8>, 256>& factors) {
    for (size_t byte = 0; byte < 16; ++byte) {
        const auto& of_byte = factors[where[byte / 8] >> byte % 8 * 8 & 255];
        for (size_t lane = 0; lane < 8; ++lane) weights_[8 * byte + lane] *= of_byte[lane];
    }
}

void WidthEstimator::find_settlers(ConstBits decided) {
    edges_at_risk_.assign(open_edges_.size(), 0), settlers_.clear();
    for (int y = 0; y < rules_.size(); ++y)
        if (!has(decided, y)) unite(edges_at_risk_, rules_.kills[y]);
    BitSet safe = open_edges_;
    subtract(safe, edges_at_risk_);
    for_each_member(safe, [&](int e) {
        const int y = rules_.edges[e].owner;
        if (rules_.is_plain[y] && (settlers_.empty() || settlers_.back() != y))
            settlers_.push_back(y);
    });
    operations_ += rules_.size() * safe.size() / 2;
}

// A state in which an element settles merges with the one in which it is forced.
void WidthEstimator::halve_for_settling() {
    for (int y : settlers_) {
        if (!is_subset(rules_.kills[y], touched_edges_)) continue;
        Lanes settles{};
        for (int e = rules_.first_edge[y]; e < rules_.first_edge[y + 1]; ++e)
            if (!has(edges_at_risk_, e)) settles |= ~dead_[e];
        for_each_member(rules_.kills[y], [&](int e) { settles &= dead_[e], ++operations_; });
        weigh(settles, kSettled), operations_ += 40;
    }
}

double WidthEstimator::walk(int round) {
    const size_t words = open_edges_.size();
    for_each_member(open_edges_, [&](int e) { dead_[e] = Lanes{}; });
    touched_edges_.assign(words, 0);
    excluded_.resize(generators_.size());
    weights_.fill(1);
    double scale = 1;
    size_t operations = 200;
    for (size_t i = 0; i < generators_.size(); ++i) {
        const ConstBits kills{&kills_[i * words], words};
        unite(touched_edges_, kills);
        Lanes implied = ~Lanes{};
        for_each_member(kills, [&](int e) { implied &= dead_[e]; });
        // A walk may take this generator unless that would imply one that it has left out.
        Lanes open = ~implied;
        for (size_t j = 0; j < i; ++j) {
            const ConstBits other{&kills_[j * words], words};
            if (!meets(other, kills)) continue;
            Lanes blocked = excluded_[j] & open;
            for (size_t w = 0; w < words && (blocked[0] | blocked[1]); ++w)
                for (Word rest = other[w] & ~kills[w]; rest; rest &= rest - 1, ++operations)
                    blocked &= dead_[64 * w + std::countr_zero(rest)];
            open &= ~blocked;
        }
        const Lanes taken = open & three_in_eight(Word{65536} * generators_[i] + round);
        excluded_[i] = ~(implied | taken);
        for_each_member(kills, [&](int e) { dead_[e] |= taken, ++operations; });
        weigh(taken, kTaken), weigh(open & ~taken, kLeft);
        operations += 80 + i * words;
        if (i % kGeneratorsBetweenRounds == 0 && i >= 2 * kGeneratorsBetweenRounds &&
            i + 3 < generators_.size())
            scale *= resample(i + 1, mix(Word{65536} * generators_[i] + round));
    }
    operations_ += operations;
    halve_for_settling();
    return scale * mean_of(weights_);
}

// Without this, a few rare walks would carry all the weight, and estimates would be far too low.
// Returns the factor by which all weights were divided.
double WidthEstimator::resample(size_t generators, Word seed) {
    const int turn = 1 + seed % 63;
    const float mean = mean_of(weights_), unit = 1 / mean;
    std::rotate(weights_.begin() + 64, weights_.begin() + 64 + turn, weights_.end());
    Word first_wins = 0, second_wins = 0;
    for (size_t lane = 0; lane < 64; ++lane) {
        const float a = weights_[lane] * unit, b = weights_[64 + lane] * unit;
        seed = seed * 6364136223846793005 + 1442695040888963407;
        const bool is_lopsided = (a > kLopsided * b) | (b > kLopsided * a);
        const bool is_first =
            static_cast<float>(static_cast<int>(seed >> 40)) * 0x1p-24f * (a + b) < a;
        first_wins |= Word{is_lopsided && is_first} << lane;
        second_wins |= Word{is_lopsided && !is_first} << lane;
        weights_[lane] = is_lopsided ? (a + b) / 2 : a;
        weights_[64 + lane] = is_lopsided ? (a + b) / 2 : b;
    }
    auto copy_winners = [&](Lanes& lanes) {
        const Word a = lanes[0], b = std::rotr(lanes[1], turn);
        lanes = Lanes{a ^ ((a ^ b) & second_wins), b ^ ((a ^ b) & first_wins)};
        ++operations_;
    };
    for_each_member(touched_edges_, [&](int e) { copy_winners(dead_[e]); });
    std::for_each_n(excluded_.begin(), generators, copy_winners);
    operations_ += 400;
    return mean;
}

// Unions tell apart edges that the sweep has folded into one. Measured on lattices, each such
// edge inflates the count by about 7% (3% beside settling), up to three of them for an owner.
int WidthEstimator::surplus_folds(ConstBits decided) const {
    int surplus = 0, owner = -1, folded = 0;
    for_each_member(open_edges_, [&](int e) {
        const Edge& edge = rules_.edges[e];
        if (edge.owner != owner) owner = edge.owner, folded = 0;
        for (int x : edge.last_spares)
            if (!has(decided, x)) return;
        ++folded;
        surplus += 2 <= folded && folded <= 4;
    });
    return surplus;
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

double WidthEstimator::width(ConstBits decided, int rounds) {
    find_generators(decided);
    if (generators_.size() > kMostGenerators * (1 + is_careful_)) return 1e30 * generators_.size();
    kills_.clear();
    for (int x : generators_)
        for (size_t w = 0; w < open_edges_.size(); ++w)
            kills_.push_back(rules_.kills[x][w] & open_edges_[w]);
    if (is_careful_) find_settlers(decided);
    double sum = 0;
    for (int round = 0; round < rounds; ++round)
        sum += with_best_instructions([&](auto) { return walk(round); });
    // Hundreds of settlers halve a float to nothing.
    const double unions = std::fmax(sum / rounds, 1);
    const double merged = std::min(std::pow(is_careful_ ? 1.03 : 1.07, surplus_folds(decided)),
                                   std::pow(unions, 0.25));
    // The walks miss the far leaves of a thin tree; each generator alone gives a state.
    const double states = std::max(unions / merged, 1.0 + generators_.size());
    return rules_.clauses.empty() ? states : states * factor_of_clauses(decided);
}

}  // namespace closures
