// The kernel's input: the graph of a rule, with three weights on each element.
#pragma once

#include "support/natural.hpp"
#include "support/workers.hpp"

namespace closures {

enum class Fate { kOut, kFree, kForced };

struct Weights {
    Natural out, free, forced;
    bool is_condition = false;  // see Core
    const Natural& of(Fate fate) const {
        return fate == Fate::kOut ? out : fate == Fate::kFree ? free : forced;
    }
    bool operator==(const Weights&) const = default;
};

// How many bits a decision can add to the sum of all values.
inline size_t growth(const Weights& weights) {
    return 1 + std::max(
                   {bit_length(weights.out), bit_length(weights.free), bit_length(weights.forced)});
}

constexpr size_t kGrowthByZeroOrOne = 2;

// One of `some_closed` is chosen, or else one of the sets in `all_open` has no chosen member. So
// the clause "a and b imply c" has the sets {a} and {b}. All lists are sorted.
struct Demand {
    Indices some_closed;
    std::vector<Indices> all_open;
    // Whether, beside the other demands, it is enough to rule out one or two chosen elements that
    // meet all the sets. An engine may take it either way.
    bool is_pairwise = false;

    Demand renamed(const Indices& name) const;
    bool operator==(const Demand&) const = default;
    // Written out, since the vectors of libc++ 16 have no three-way comparison.
    bool operator<(const Demand& other) const {
        if (some_closed != other.some_closed) return some_closed < other.some_closed;
        if (all_open != other.all_open) return all_open < other.all_open;
        return is_pairwise < other.is_pairwise;
    }

    template <class Visit>
    void for_each_element(Visit visit) const {
        for (int x : some_closed) visit(x);
        for (const Indices& set : all_open)
            for (int x : set) visit(x);
    }
};

// Inside the kernel elements are numbered from the top: covers[x] holds smaller numbers.
//
// The graph of an order is its Hasse diagram. Any other rule lists its killers: an element's covers
// are then conditions, one for each edge, and a condition's covers are the killers of that edge.
// Conditions are never decided; they are in the graph so that the search for symmetry sees them.
// Engines ask `Killers`, and need not know which kind they have.
struct Core {
    std::vector<Indices> covers;
    std::vector<Weights> weights;
    Indices original;  // the caller's number for each element
    // In a count by size a weight is a polynomial in t, with a digit of this length for each power.
    size_t digit_words = 0;
    std::vector<Demand> demands = {};  // sorted; a choice must meet them all

    // Whether its two fates together are a doubling. By size it weighs 1, t and t.
    bool is_plain(int x) const;
    bool is_condition(int x) const { return weights[x].is_condition; }
    // Their ends. A condition has none.
    std::span<const int> edges(int x) const {
        return {covers[x].data(), is_condition(x) ? 0 : covers[x].size()};
    }
    int size() const { return static_cast<int>(covers.size()); }
};

using Permutation = Indices;

inline Permutation inverse_of(const Permutation& image) {
    Permutation inverse(image.size());
    for (size_t x = 0; x < image.size(); ++x) inverse[image[x]] = static_cast<int>(x);
    return inverse;
}

Word hash_of(const Weights& weights);

// One round of colour refinement: each colour absorbs those on one side, then those on the other.
void refine(const std::vector<Indices>& covers, std::vector<Word>& colour);

// The same for demands: each colour absorbs those of the demands that its element is in.
void refine(const std::vector<Demand>& demands, std::vector<Word>& colour);

// Numbers from the top, and no more. The caller's numbering must run upwards.
Core reversed_core(const std::vector<Indices>& covers, std::vector<Weights> weights);

// Renumbers by structure alone, so that no later tie-break depends on the caller's labels.
// The caller's numbering must run upwards: covers[x] holds larger numbers.
Core canonical_core(const std::vector<Indices>& covers, std::vector<Weights> weights,
                    const std::vector<Demand>& demands, Workers& workers);

}  // namespace closures
