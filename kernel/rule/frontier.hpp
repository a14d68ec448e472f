// The meaning of each bit of a state, as the sweep moves down.
//
// Edges that no decided element tells apart share a bit. An owner's edges to decided elements
// are folded into one, which is cleared while any other edge of that owner is alive.
#pragma once

#include "rule/rules.hpp"

namespace closures {

// A new bit is 1 when some old bit of `any` is 1 and no old bit of `none` is.
// Old bits are numbered from 1 here; number 0 stands for the constant 1.
struct Formula {
    Indices any, none;
    bool operator==(const Formula&) const = default;
};

// An undecided element that is sure to be free, and kills nothing that is alive, only doubles the
// count. It is then marked as forced, and its state merges with that in which it really is.
struct Settling {
    int element;
    Indices sure, killed, own;  // new bits: one of the first is 1, all of the second are 0
};

// An undecided element that is already forced will be chosen, so what it kills is as good as dead.
struct Forcing {
    Indices own, killed;  // new bits: where all of the first are 0, the second are cleared
};

// How deciding one element changes a state.
struct Decision {
    int old_bits;
    Indices frees;                         // the element is free when one of these old bits is 1
    std::vector<Formula> out, in;          // for each new bit
    std::vector<Forcing> forcings = {};    // from the top down, since one can force the next
    std::vector<Settling> settlings = {};  // from the bottom up, since one can settle the next
    std::vector<Indices> needed = {};      // a state without a 1 among each of these has weight 0
    bool merges_fates = false;  // whether "out" and "free" weigh the same, and may be one state
};

// Where each bit of a state's image comes from, in the numbering of Formula; -1 is the constant 0.
using Image = Indices;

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

    // Bits are numbered from 1.
    ConstBits edges_behind(int bit) const { return classes_[bit]; }

    // Differs, almost surely, where the bits mean something else.
    Word layout() const;

    ConstBits decided() const { return decided_; }
    // How many undecided elements may have settled.
    int settling_elements() const { return count_members(settling_); }
    int bits() const { return static_cast<int>(classes_.size()) - 1; }

private:
    struct Fold {
        int edge;
        Formula out, in;
    };

    struct Candidate {
        int element;
        Indices sure_edges;  // those that no undecided element kills
    };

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
