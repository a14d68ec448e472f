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

// The least of many rough estimates is mostly luck. So where much is at stake, the best moves, this
// many for each place in the beam, are estimated again in several rounds.
constexpr size_t kShortlist = 2;

struct Trail {
    Indices moves;
    BitSet decided;
    std::vector<Word> hashes;  // of the last set's image under each symmetry
    Indices moved_edges;  // for each symmetry, the edges out of the set whose upper end it moves
    Cost cost;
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
    BeamSearch(const Rules& rules, const std::vector<Permutation>& group, int rounds, Care care,
               Workers& workers)
        : rules_(rules),
          workers_(workers),
          element_hashes_(rules.size()),
          edge_changes_(rules.size(), Indices(1)),
          rough_{1, kStatesPerRoughState},
          repeated_{rounds, kStatesPerRoughState},
          careful_{rounds, care == Care::kRough ? kStatesPerRoughState : 1} {
        for (size_t worker = 0; worker < workers.threads(); ++worker) {
            rough_.estimators.emplace_back(rules, Care::kRough);
            repeated_.estimators.emplace_back(rules, Care::kRough);
            careful_.estimators.emplace_back(rules, care);
        }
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
        for (const Estimates* kind : {&rough_, &repeated_, &careful_})
            for (const WidthEstimator& one : kind->estimators) operations += one.operations();
        return operations / kOperationsPerWork;
    }

    Route measure(Indices order) {
        std::vector<Trail> trails{start(false)};
        std::vector<Move> moves;
        for (int x : order) {
            moves.push_back(move(trails, trails.size() - 1, x));
            trails.push_back(extended(trails.back(), moves.back()));
            // Only the decided set of an earlier trail is needed again.
            Trail& earlier = trails[trails.size() - 2];
            earlier = {{}, std::move(earlier.decided), {}, {}, {}};
        }
        estimate(trails, moves, careful_);
        Route route{std::move(order), {}};
        Cost cost;
        for (const Move& step : moves) {
            cost = cost.then(careful_.states[step.key], step.symmetries);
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
            rank(beam, moves, guide_move.key, rough_);
            if (repeated_.rounds > 1) {
                keep_first_sets(moves, kShortlist * breadth + 1);
                rank(beam, moves, guide_move.key, repeated_);
            }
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
        int rounds;
        double scale;
        std::vector<WidthEstimator> estimators{};  // one for each worker
        std::unordered_map<Word, double> states{};
    };

    Trail start(bool full) const {
        Trail trail{{},
                    BitSet(words_for(rules_.size())),
                    std::vector<Word>(element_hashes_[0].size()),
                    Indices(element_hashes_[0].size()),
                    {}};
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
        // A symmetry that moves nothing on the border does not move the states.
        const int sign = has(trails[t].decided, x) ? -1 : 1;
        int fixing = 0, idle = 0;
        for (size_t g = 0; g < hashes.size(); ++g) {
            key = std::min(key, hashes[g] ^ change[g]);
            if ((hashes[g] ^ change[g]) != (hashes[0] ^ change[0])) continue;
            ++fixing;
            idle += trails[t].moved_edges[g] + sign * edge_changes_[x][g] == 0;
        }
        operations_ += 100 + 4 * hashes.size();
        return {t, x, key, static_cast<double>(fixing) / idle};
    }

    // Sorts the moves by promise, but puts those to the guide's set first.
    void rank(const std::vector<Trail>& trails, std::vector<Move>& moves, Word guide,
              Estimates& kind) {
        estimate(trails, moves, kind);
        for (Move& m : moves) m.cost = trails[m.trail].cost.then(kind.states[m.key], m.symmetries);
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
        const size_t threads = std::min(workers_.threads(), 1 + unknown.size() * kind.rounds / 4);
        workers_.for_each(unknown.size(), threads, [&](size_t worker, size_t i) {
            const Move* m = unknown[i].first;
            BitSet decided = trails[m->trail].decided;
            flip_bit(decided, m->element);
            *unknown[i].second = kind.scale * kind.estimators[worker].width(decided, kind.rounds);
        });
    }

    const Rules& rules_;
    Workers& workers_;
    size_t operations_ = 0;
    std::vector<std::vector<Word>> element_hashes_;
    std::vector<Indices> edge_changes_;
    // A pass goes by rough estimates, since it needs many. Whole routes are compared with care.
    Estimates rough_, repeated_, careful_;
};

}  // namespace closures
