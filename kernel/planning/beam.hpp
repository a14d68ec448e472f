// A beam search for a cheap path through the up-sets, from the empty one to the whole.
#pragma once

#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "planning/route.hpp"
#include "planning/width_estimate.hpp"
#include "symmetry/group.hpp"

namespace closures {

// A path is ranked as if its last layer stayed as wide for this many more steps.
constexpr double kStepsAhead = 8;

// Only the moves that look best by their last known growth are estimated, so many for each place in
// the beam. A move is expected to look better once an element beside it has been taken.
constexpr size_t kShortlist = 2;
constexpr float kHopeBesideAMove = 0.75;

// The same random walks serve for so many layers. Rivals are best compared by the same walks, but
// along a route their errors should cancel.
constexpr int kLayersOfASeed = 4;

// The share of the states that a symmetry keeps, if it moves so many edges of the border. This is
// fitted to the real layers of symmetric orders.
inline double share_kept(int moved_edges) {
    return moved_edges < 30 ? std::exp2(-0.4 * moved_edges) : 0;
}

struct Trail {
    Indices moves;
    BitSet decided;
    std::vector<Word> hashes;  // of the last set's image under each symmetry
    Indices moved_edges;  // for each symmetry, the edges out of the set whose upper end it moves
    Cost cost;
    std::vector<float> growth;  // of the layer by each move, when that was last estimated
};

struct Move {
    size_t trail;
    int element;
    Word key;  // equal for sets that a symmetry maps to each other
    double symmetries;
    Cost cost = {};
};

class BeamSearch {
public:
    BeamSearch(const Rules& rules, const std::vector<Permutation>& group, int rounds,
               Workers& workers)
        : rules_(rules),
          workers_(workers),
          element_hashes_(rules.size()),
          edge_changes_(rules.size(), Indices(1)),
          rounds_(rounds) {
        for (size_t worker = 0; worker < workers.threads(); ++worker)
            estimators_.emplace_back(rules);
        for (int x = 0; x < rules.size(); ++x) {
            element_hashes_[x].push_back(mix(x));
            for (const Permutation& image : group) {
                element_hashes_[x].push_back(mix(image[x]));
                int change = image[x] == x ? 0 : static_cast<int>(rules.before[x].size());
                for (int u : rules.after[x]) change -= image[u] != u;
                edge_changes_[x].push_back(change);
            }
        }
    }

    double effort() const {
        size_t operations = operations_;
        for (const WidthEstimator& one : estimators_) operations += one.operations();
        return operations / kOperationsPerWork;
    }

    int rounds() const { return rounds_; }

    // It forgets all estimates, and takes other walks from now on.
    void estimate_anew(int rounds) {
        const int seed = of_passes_.first_seed + 2 * rules_.size();
        rounds_ = rounds, of_passes_ = {seed}, of_routes_ = {seed + 1};
    }

    Route measure(Indices order) {
        std::vector<Trail> trails{start(false)};
        std::vector<Move> moves;
        for (int x : order) {
            moves.push_back(move(trails, trails.size() - 1, x));
            trails.push_back(extended(trails.back(), moves.back()));
            // Only the decided set of an earlier trail is needed again.
            Trail& earlier = trails[trails.size() - 2];
            earlier = {{}, std::move(earlier.decided), {}, {}, {}, {}};
        }
        estimate(trails, moves, of_routes_);
        Route route{std::move(order), {}, 0, true};
        Cost cost;
        for (const Move& step : moves) {
            cost = cost.then(of_routes_.states[step.key], step.symmetries);
            route.widths.push_back(cost.width);
        }
        route.work = cost.work;
        return route;
    }

    // Keeps the `breadth` most promising sets of each size. The known order is always among them,
    // so a pass can splice a better beginning or end onto it.
    Indices pass(const Indices& known, size_t breadth, bool backwards) {
        const int n = rules_.size();
        std::vector<Trail> beam{start(backwards)}, guide = beam;
        for (int step = 0; step < n; ++step) {
            const Move guide_move = move(guide, 0, known[backwards ? n - 1 - step : step]);
            guide[0] = extended(guide[0], guide_move);
            std::vector<Move> moves;
            for (size_t t = 0; t < beam.size(); ++t)
                for (int x : choices(beam[t].decided, backwards)) moves.push_back(move(beam, t, x));
            rank(beam, moves, guide_move.key);
            keep_first_sets(moves, kShortlist * breadth);
            estimate(beam, moves, of_passes_);
            rank(beam, moves, guide_move.key);
            std::vector<Trail> next;
            std::unordered_set<Word> taken;
            for (const Move& m : moves)
                if (next.size() < breadth && taken.insert(m.key).second)
                    next.push_back(extended(beam[m.trail], m));
            beam = std::move(next);
        }
        Indices order = std::move(beam[0].moves);
        if (backwards) std::reverse(order.begin(), order.end());
        return order;
    }

private:
    struct Estimates {
        int first_seed;
        std::unordered_map<Word, double> states{};
    };

    Trail start(bool full) const {
        Trail trail{{},
                    BitSet(words_for(rules_.size())),
                    std::vector<Word>(element_hashes_[0].size()),
                    Indices(element_hashes_[0].size()),
                    {},
                    std::vector<float>(rules_.size())};
        for (int x = 0; full && x < rules_.size(); ++x) toggle(trail, x);
        return trail;
    }

    void toggle(Trail& trail, int x) const {
        flip_bit(trail.decided, x);
        const int sign = has(trail.decided, x) ? 1 : -1;
        for (size_t g = 0; g < trail.hashes.size(); ++g)
            trail.moved_edges[g] += sign * edge_changes_[x][g];
        for (size_t g = 0; g < trail.hashes.size(); ++g) trail.hashes[g] ^= element_hashes_[x][g];
    }

    Trail extended(Trail trail, const Move& move) const {
        toggle(trail, move.element);
        trail.moves.push_back(move.element);
        trail.cost = move.cost;
        for (int y : rules_.before[move.element])
            for (int z : rules_.after[y]) trail.growth[z] *= kHopeBesideAMove;
        for (int y : rules_.after[move.element])
            for (int z : rules_.before[y]) trail.growth[z] *= kHopeBesideAMove;
        return trail;
    }

    Indices choices(ConstBits decided, bool backwards) {
        Indices found;
        operations_ += 2 * rules_.size();
        for (int x = 0; x < rules_.size(); ++x) {
            if (has(decided, x) != backwards) continue;
            if (backwards ? meets(rules_.affects[x], decided)
                          : !is_subset(rules_.waits_for[x], decided))
                continue;
            // An element that nothing further on depends on can only narrow the layer.
            if ((backwards ? rules_.after : rules_.before)[x].empty()) return {x};
            found.push_back(x);
        }
        return found;
    }

    Move move(const std::vector<Trail>& trails, size_t t, int x) {
        const std::vector<Word>& hashes = trails[t].hashes;
        const std::vector<Word>& change = element_hashes_[x];
        Word key = hashes[0] ^ change[0];
        // By Burnside's lemma, symmetries gain less where they keep many of the states.
        const int sign = has(trails[t].decided, x) ? -1 : 1;
        double fixing = 0, idle = 0;
        for (size_t g = 0; g < hashes.size(); ++g) {
            key = std::min(key, hashes[g] ^ change[g]);
            if ((hashes[g] ^ change[g]) != (hashes[0] ^ change[0])) continue;
            ++fixing;
            idle += share_kept(trails[t].moved_edges[g] + sign * edge_changes_[x][g]);
        }
        operations_ += 100 + 4 * hashes.size();
        return {t, x, key, fixing / idle};
    }

    // Sorts the moves by promise, but puts those to the guide's set first.
    void rank(std::vector<Trail>& trails, std::vector<Move>& moves, Word guide) {
        for (Move& m : moves) {
            Trail& trail = trails[m.trail];
            float& growth = trail.growth[m.element];
            if (auto known = of_passes_.states.find(m.key); known != of_passes_.states.end())
                growth = known->second / trail.cost.states;
            m.cost = trail.cost.then(growth * trail.cost.states, m.symmetries);
        }
        auto promise = [&](const Move& m) {
            return std::pair(m.key != guide, m.cost.work + kStepsAhead * m.cost.width);
        };
        std::stable_sort(moves.begin(), moves.end(),
                         [&](auto& a, auto& b) { return promise(a) < promise(b); });
    }

    static void keep_first_sets(std::vector<Move>& moves, size_t count) {
        std::unordered_set<Word> kept;
        for (size_t i = 0; i < moves.size() && kept.size() < count; ++i) kept.insert(moves[i].key);
        std::erase_if(moves, [&](const Move& m) { return !kept.contains(m.key); });
    }

    void estimate(const std::vector<Trail>& trails, const std::vector<Move>& moves,
                  Estimates& kind) {
        std::vector<std::pair<const Move*, double*>> unknown;
        for (const Move& m : moves)
            if (auto [place, is_new] = kind.states.try_emplace(m.key); is_new)
                unknown.emplace_back(&m, &place->second);
        const size_t threads = std::min(workers_.threads(), 1 + unknown.size() * rounds_ / 2);
        workers_.for_each(unknown.size(), threads, [&](size_t worker, size_t i) {
            const Move* m = unknown[i].first;
            BitSet decided = trails[m->trail].decided;
            flip_bit(decided, m->element);
            const int seed = kind.first_seed + 2 * (count_members(decided) / kLayersOfASeed);
            *unknown[i].second = estimators_[worker].width(decided, rounds_, seed);
        });
    }

    const Rules& rules_;
    Workers& workers_;
    std::vector<std::vector<Word>> element_hashes_;
    std::vector<Indices> edge_changes_;
    int rounds_;
    size_t operations_ = 0;
    std::vector<WidthEstimator> estimators_;  // one for each worker
    // A pass picks the least of many estimates, which is partly luck. So other walks judge it.
    Estimates of_passes_{0}, of_routes_{1};
};

}  // namespace closures
