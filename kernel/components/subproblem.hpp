// What is left of a core once any elements are decided, in a form that forgets their names.
//
// Each element has some sets of undecided killers, one for each edge that is alive, and is free
// exactly when one of those sets stays unchosen. An element without sets is sure to be free.
// What is left of the demands speaks only of undecided elements.
#pragma once

#include "components/clauses.hpp"
#include "rule/core.hpp"

namespace closures {

// A decided element stays for as long as its being free matters.
enum class Role : std::uint32_t { kUndecided, kLeftOut, kChosen };

struct Member {
    std::uint32_t weights : 30;  // a position among the core's distinct weights
    Role role : 2;
    std::uint32_t sets;
};
static_assert(sizeof(Member) == sizeof(Word));

// A view of words that are also its key in the cache: the size, the members, then all sets. If any
// demands are left, the number of clauses follows, then the clauses, then the wide demands.
class Subproblem {
public:
    explicit Subproblem(ConstBits words) : words_(words) {}

    ConstBits key() const { return words_; }
    size_t size() const { return static_cast<std::uint32_t>(words_[0]); }
    size_t set_words() const { return words_for(size()); }
    Member member(size_t x) const { return std::bit_cast<Member>(words_[1 + x]); }
    const Word* sets() const { return words_.data() + 1 + size(); }

    // What the first word holds beside the size.
    static Word demands_at(size_t place) { return Word{place} << 32; }
    bool has_demands() const { return words_[0] >> 32; }
    ConstBits demands() const {
        return has_demands() ? words_.subspan((words_[0] >> 32) + 1) : ConstBits{};
    }
    ConstBits clauses() const {
        return demands().first(has_demands() ? words_[words_[0] >> 32] : 0);
    }
    ConstBits wide_demands() const { return demands().subspan(clauses().size()); }

    // Calls visit(x, member, its first set) for each element.
    template <class Visit>
    void for_each(Visit visit) const {
        const Word* own = sets();
        for (size_t x = 0; x < size(); own += member(x++).sets * set_words())
            visit(x, member(x), own);
    }

private:
    ConstBits words_;
};

// Calls visit(x, y) once for each killer y of each element x.
template <class Visit>
void for_each_killer(Subproblem problem, Visit visit) {
    const size_t words = problem.set_words();
    problem.for_each([&](size_t x, Member member, const Word* sets) {
        for (size_t w = 0; member.sets && w < words; ++w) {
            Word link = 0;
            for (size_t s = 0; s < member.sets; ++s) link |= sets[s * words + w];
            for (; link; link &= link - 1) visit(x, 64 * w + std::countr_zero(link));
        }
    });
}

// Adds `set`, which lies within `part`, to `packed`, with the members of `part` numbered anew. It
// may touch one word past the end.
template <class Instructions>
void pack(ConstBits set, const Word* part, Word* packed) {
    for (size_t w = 0, at = 0; w < set.size(); at += std::popcount(part[w++])) {
        if (!set[w]) continue;
        const Word bits = Instructions::gather(set[w], part[w]);
        packed[at / 64] |= bits << at % 64;
        packed[at / 64 + 1] |= bits >> 1 >> (63 - at % 64);
    }
}

// The product of `factor` and the counts of the parts, which lie one after another in `words`.
struct Remainder {
    Natural factor;
    std::vector<Word> words;
    std::vector<size_t> ends;

    Subproblem part(size_t i) const {
        const size_t start = i ? ends[i - 1] : 0;
        return Subproblem({words.data() + start, ends[i] - start});
    }

    // There must be a part.
    size_t largest() const {
        size_t best = 0;
        for (size_t i = 0; i < ends.size(); ++i)
            if (part(i).size() > part(best).size()) best = i;
        return best;
    }
};

// What the search needs to know of an element's weights.
struct Factors {
    Weights weights;
    Natural either;       // out + free
    bool is_plain;        // all three are 1
    bool minds_freedom;   // free differs from forced
    bool must_be_forced;  // its other weights are 0
    size_t bits;          // out + max(free, forced) is at most two to this power
};

struct Decisions {
    BitSet chosen, left_out;
};

// A core as a subproblem, with nothing simplified yet.
class WholeProblem {
public:
    WholeProblem(const Core& core, Workers& workers);

    Subproblem problem() const { return Subproblem(words_); }
    const Factors& factors(Member member) const { return factors_[member.weights]; }

    bool has_any_to_force() const { return has_any_to_force_; }

    // Those that the weights leave no choice about.
    const Decisions& first_decisions() const { return first_decisions_; }

private:
    Indices list_factors(const Core& core);
    void write_demands(const Core& core, Workers& workers);

    std::vector<Factors> factors_;
    std::vector<Word> words_;
    Decisions first_decisions_;
    bool has_any_to_force_ = false;
};

}  // namespace closures
