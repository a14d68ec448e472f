#include "symmetry/automorphisms.hpp"

#include <map>
#include <numeric>
#include <tuple>

namespace closures {
namespace {

using Colours = std::vector<Word>;

constexpr size_t kMostStoredColours = 2e7;
// The planner takes some twenty bytes for each, outside any memory limit.
constexpr double kMostListedImages = 1 << 22;

struct OutOfBudget {};

// The sweep merges the choices among twins anyway, so they are told apart here. Elements in a
// demand do not count as twins.
Colours first_colours(const Core& core, ConstBits marked, const std::vector<Indices>& lower) {
    std::map<std::tuple<Word, Indices, Indices>, Word> twins;
    std::vector<bool> is_mentioned(core.size());
    for (const Demand& demand : core.demands)
        demand.for_each_element([&](int x) { is_mentioned[x] = true; });
    Colours colours;
    for (int x = 0; x < core.size(); ++x) {
        const Word weights = mix(hash_of(core.weights[x]) + (!marked.empty() && has(marked, x)));
        colours.push_back(mix(
            is_mentioned[x] ? ~weights : weights + twins[{weights, core.covers[x], lower[x]}]++));
    }
    return colours;
}

class AutomorphismSearch {
public:
    AutomorphismSearch(const Core& core, double most_operations, Workers& workers)
        : core_(core),
          budget_(most_operations),
          workers_(workers),
          depth_(core.size()),
          lower_covers_(core.size()) {
        for (int x = 0; x < core.size(); ++x) {
            round_cost_ += 8 + 2 * core.covers[x].size();
            for (int u : core.covers[x]) {
                depth_[x] = std::max(depth_[x], depth_[u] + 1);
                lower_covers_[u].push_back(x);
            }
        }
        for (const Demand& demand : core.demands)
            demand.for_each_element([&](int) { round_cost_ += 6; });
    }

    // Works from the last base element to the first, so what is found so far is always a group.
    StabiliserChain run(ConstBits marked, const std::vector<Permutation>& known,
                        double most_order) {
        StabiliserChain chain;
        const double budget = budget_;
        orbit_.resize(core_.size());
        std::iota(orbit_.begin(), orbit_.end(), 0);
        try {
            follow_first_path(marked);
            for (size_t level = path_.size() - 1; level-- > 0;) {
                if (chain.order() > most_order) throw OutOfBudget{};
                if (const size_t orbit = complete_orbit(level, known, chain.generators); orbit > 1)
                    chain.levels.push_back({path_[level].base, orbit, chain.generators.size()});
            }
            chain.is_complete = true;
        } catch (const OutOfBudget&) {
            chain.generators.resize(chain.levels.empty() ? 0 : chain.levels.back().generators);
        }
        chain.operations = budget - budget_;
        // A count rests on this, so it is not left to the hashes.
        for (const Permutation& image : chain.generators)
            for (int x = 0; !marked.empty() && x < core_.size(); ++x)
                if (has(marked, x) != has(marked, image[x])) return {};
        return chain;
    }

private:
    // The colours once the base elements of all earlier levels are fixed.
    struct Level {
        Colours colours;
        int rounds;
        Word trace;
        int base;  // the element that is fixed next, or -1 where all colours differ
    };

    void spend(double operations) {
        workers_.check();
        if ((budget_ -= operations) < 0) throw OutOfBudget{};
    }

    void refine_once(Colours& colours) {
        spend(round_cost_);
        refine(lower_covers_, colours), refine(core_.demands, colours);
    }

    static Word trace_of(const Colours& colours) {
        return std::accumulate(colours.begin(), colours.end(), Word{0});
    }

    Indices sorted_by_colour(const Colours& colours) {
        spend(30.0 * core_.size());
        Indices elements(core_.size());
        std::iota(elements.begin(), elements.end(), 0);
        std::stable_sort(elements.begin(), elements.end(),
                         [&](int x, int y) { return colours[x] < colours[y]; });
        return elements;
    }

    // Good sequences finish one large principal filter first, so low elements are fixed first.
    std::pair<int, int> cells_and_base(const Colours& colours) {
        spend(8.0 * core_.size());
        cell_table_.assign(std::bit_ceil(2 * colours.size()), {0, 0});
        std::tuple best(-1, 0, -1);  // depth, size of the cell, element
        int cells = 0;
        for (int x = 0; x < core_.size(); ++x) {
            size_t slot = colours[x] & (cell_table_.size() - 1);
            while (cell_table_[slot].second && cell_table_[slot].first != colours[x])
                slot = (slot + 1) & (cell_table_.size() - 1);
            cell_table_[slot].first = colours[x];
            if (const int size = ++cell_table_[slot].second; size == 1)
                ++cells;
            else
                best = std::max(best, {depth_[x], size, x});
        }
        return {cells, std::get<2>(best)};
    }

    Level stable_level(Colours colours) {
        for (int rounds = 1, known_cells = 0;; ++rounds) {
            refine_once(colours);
            const auto [cells, base] = cells_and_base(colours);
            if (cells <= known_cells || cells == core_.size()) {
                const Word trace = trace_of(colours);
                return {std::move(colours), rounds, trace, base};
            }
            known_cells = cells;
        }
    }

    void follow_first_path(ConstBits marked) {
        path_.push_back(stable_level(first_colours(core_, marked, lower_covers_)));
        while (path_.back().base >= 0) {
            if (path_.size() * core_.size() > kMostStoredColours) throw OutOfBudget{};
            Colours colours = path_.back().colours;
            ++colours[path_.back().base];
            path_.push_back(stable_level(std::move(colours)));
        }
        leaf_ = sorted_by_colour(path_.back().colours);
    }

    // Looks for an automorphism that takes the base element of this level to `image`.
    bool extend(size_t level, Colours colours, int image, Permutation& found) {
        const Level& next = path_[level + 1];
        ++colours[image];
        for (int round = 0; round < next.rounds; ++round) refine_once(colours);
        if (trace_of(colours) != next.trace) return false;
        if (next.base < 0) {
            const Indices images = sorted_by_colour(colours);
            for (int i = 0; i < core_.size(); ++i) found[leaf_[i]] = images[i];
            return is_automorphism(core_, found);
        }
        // What moves few elements is likely to serve again in the next layer.
        auto works = [&](int x) {
            return colours[x] == next.colours[next.base] && extend(level + 1, colours, x, found);
        };
        if (works(next.base)) return true;
        for (int x = core_.size(); x-- > 0;)
            if (x != next.base && works(x)) return true;
        return false;
    }

    // Adds generators until they reach every image of this level's base; returns how many it has.
    size_t complete_orbit(size_t level, const std::vector<Permutation>& known,
                          std::vector<Permutation>& generators) {
        const Colours& colours = path_[level].colours;
        const int base = path_[level].base;
        Indices &orbit = orbit_, refuted;
        for (const Permutation& image : known) {
            if (orbit[image[base]] == orbit[base]) continue;
            int x = 0;
            while (x < core_.size() && colours[image[x]] == colours[x]) ++x;
            if (x < core_.size()) continue;
            generators.push_back(image);
            join_orbits(orbit, image);
        }
        Permutation found(core_.size());
        for (int x = core_.size(); x-- > 0;) {
            auto is_beside = [&](int y) { return orbit[y] == orbit[x]; };
            if (colours[x] != colours[base] || is_beside(base) ||
                std::any_of(refuted.begin(), refuted.end(), is_beside))
                continue;
            if (extend(level, colours, x, found)) {
                generators.push_back(found);
                join_orbits(orbit, found);
            } else {
                refuted.push_back(x);
            }
        }
        return std::count(orbit.begin(), orbit.end(), orbit[base]);
    }

    const Core& core_;
    double budget_, round_cost_ = 0;
    Workers& workers_;
    Indices depth_, leaf_, orbit_;
    std::vector<Indices> lower_covers_;
    std::vector<std::pair<Word, int>> cell_table_;
    std::vector<Level> path_;
};

}  // namespace

double StabiliserChain::order() const {
    double order = 1;
    for (const Level& level : levels) order *= level.orbit;
    return order;
}

std::vector<Permutation> StabiliserChain::transversal(size_t level) const {
    const int base = levels[level].base;
    std::vector<Permutation> found(1, Permutation(generators[0].size()));
    std::iota(found[0].begin(), found[0].end(), 0);
    std::vector<bool> is_reached(found[0].size());
    is_reached[base] = true;
    for (size_t known = 0; known < found.size(); ++known)
        for (size_t g = 0; g < levels[level].generators; ++g) {
            if (is_reached[generators[g][found[known][base]]]) continue;
            Permutation product = found[known];
            for (int& x : product) x = generators[g][x];
            is_reached[product[base]] = true;
            found.push_back(std::move(product));
        }
    return found;
}

std::vector<Permutation> StabiliserChain::subgroup(double largest_order) const {
    std::vector<Permutation> group;
    if (!generators.empty())
        largest_order = std::min(largest_order, kMostListedImages / generators[0].size());
    for (size_t level = 0; level < levels.size() &&
                           std::max<size_t>(group.size(), 1) * levels[level].orbit <= largest_order;
         ++level)
        group = level ? products(transversal(level), group) : transversal(level);
    if (!group.empty()) group.erase(group.begin());
    return group;
}

StabiliserChain find_symmetries(const Core& core, ConstBits marked,
                                const std::vector<Permutation>& known, double most_operations,
                                Workers& workers, double most_order) {
    return AutomorphismSearch(core, most_operations, workers).run(marked, known, most_order);
}

}  // namespace closures
