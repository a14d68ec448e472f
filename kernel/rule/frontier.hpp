// The meaning of each bit of a state, as the sweep moves down.
//
// Edges that no decided element tells apart share a bit. An owner's edges to decided elements
// are folded into one, which is cleared while any other edge of that owner is alive. The bits for
// clauses come after those for edges.
#pragma once

#include "rule/remains.hpp"

namespace closures {

class Frontier {
public:
    Frontier(const Rules& rules, const Indices& order);

    // Decides the next element of the order.
    Decision advance();

    // From now on, decisions may come with forcings and settlings.
    void start_settling();

    // How symmetries that keep the decided set move the current states. The image under `g`
    // decides x as the original decides g[x].
    std::vector<Image> images(const std::vector<const Permutation*>& symmetries) const;

    // Bits are numbered from 1. One for a clause has none.
    ConstBits edges_behind(int bit) const {
        return bit > edge_bits() ? ConstBits() : classes_[bit];
    }

    // Differs, almost surely, where the bits mean something else.
    Word layout() const;

    ConstBits decided() const { return decided_; }
    // How many undecided elements may have settled.
    int settling_elements() const { return count_members(settling_); }
    int bits() const { return edge_bits() + remains_.bits(); }
    // At any step.
    size_t most_bits() const { return rules_.edges.size() + remains_.most_bits(); }

private:
    struct Fold {
        int edge;
        Formula out, in;
    };

    struct Candidate {
        int element;
        Indices sure_edges;  // those that no undecided element kills
    };

    int edge_bits() const { return static_cast<int>(classes_.size()) - 1; }
    Indices classes_holding(const Indices& edges) const;
    Fold fold(int owner, int x);
    void retire(int edge);
    Indices own_edges(int x) const;
    std::vector<Candidate> candidates_for_settling() const;
    void split(int c, BitSet part, Decision& decision);
    Indices split_for_forcings(Decision& decision);
    Indices classes_killed_by(int y) const;
    void give_own_bits(int y, Decision& decision);
    void add_settlings(Decision& decision);
    bool has_own_bits(int y, const Indices& bits) const;
    void require_respected(const Permutation& symmetry) const;

    const Rules& rules_;
    const Indices& order_;
    int step_ = 0;
    Remains remains_;
    BitSet decided_;
    std::vector<BitSet> classes_;    // the edges behind each bit; class 0 is alive in every state
    Indices fold_step_;              // for each edge
    std::vector<Indices> folds_at_;  // the owners that fold an edge at each step
    Indices folded_edge_;            // the edge that stands for each owner's folded ones, or -1
    Indices last_kill_;  // for each edge, the step of its last killer; empty before settling starts
    BitSet never_killed_;  // the edges that no decided element kills
    Indices never_forced_;
    Indices kills_early_from_;  // for each element, a step; likewise empty
    bool is_settling_ = false;
    // The elements that have shaped the bits of this step, beside the decided ones.
    BitSet killing_early_, settling_;
};

}  // namespace closures
