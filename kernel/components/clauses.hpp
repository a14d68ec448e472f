// The two forms in which a subproblem holds what is left of the demands.
#pragma once

#include "support/bits.hpp"

namespace closures {

// That an element is chosen, or that it is left out. No literal is 0.
using Literal = std::uint16_t;
constexpr size_t kLiteralBits = 16, kMostLiterals = 4, kElementsWithLiterals = (1 << 15) - 1;

constexpr Literal literal_of(size_t x, bool is_chosen) { return 2 * x + 2 + is_chosen; }
constexpr size_t element_of(Literal literal) { return literal / 2 - 1; }
constexpr bool says_chosen(Literal literal) { return literal & 1; }

// One of at most four literals holds. They fill a word from below, the greatest first. So shorter
// clauses are smaller numbers, and dropping elements from the numbering keeps a list sorted.
using Clause = Word;

constexpr bool has_at_most(size_t literals, Clause clause) {
    return !(clause >> kLiteralBits * literals);
}

constexpr Literal literal_at(Clause clause, size_t i) { return clause >> kLiteralBits * i; }

template <class Visit>
void for_each_literal(Clause clause, Visit visit) {
    for (; clause; clause >>= kLiteralBits) visit(literal_at(clause, 0));
}

// There must be room for it.
constexpr Clause with_literal(Clause clause, Literal literal) {
    size_t i = 0;
    while (literal_at(clause, i) > literal) ++i;
    if (literal_at(clause, i) == literal) return clause;
    const Clause greater = clause & ((Word{1} << kLiteralBits * i) - 1);
    return (clause ^ greater) << kLiteralBits | Word{literal} << kLiteralBits * i | greater;
}

// Any other demand: one of `some_chosen` is chosen, or one of `some_out` is left out, or one of the
// sets has no chosen member. It is a view of the number of sets, and then of all those rows.
class WideDemand {
public:
    WideDemand(const Word* start, size_t set_words) : start_(start), words_(set_words) {}

    size_t sets() const { return *start_; }
    size_t rows() const { return 2 + sets(); }
    ConstBits row(size_t i) const { return {start_ + 1 + i * words_, words_}; }
    ConstBits some_chosen() const { return row(0); }
    ConstBits some_out() const { return row(1); }
    ConstBits set(size_t i) const { return row(2 + i); }
    ConstBits words() const { return {start_, 1 + rows() * words_}; }

    // One word of the set of all its elements.
    Word elements(size_t w) const {
        Word all = 0;
        for (size_t i = 0; i < rows(); ++i) all |= row(i)[w];
        return all;
    }

private:
    const Word* start_;
    size_t words_;
};

template <class Visit>
void for_each_wide(ConstBits demands, size_t set_words, Visit visit) {
    for (size_t at = 0; at < demands.size();) {
        const WideDemand demand(&demands[at], set_words);
        at += demand.words().size();
        visit(demand);
    }
}

}  // namespace closures
