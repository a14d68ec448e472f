// All that can be left of some clauses along one sequence.
//
// Once a is chosen, "a and b imply c" leaves the remainder "b implies c". A remainder is its first
// literal in the sequence and a shorter remainder, so equal ones are one, whatever they come from.
#pragma once

#include <unordered_map>

#include "rule/clauses.hpp"

namespace closures {

class Remainders {
public:
    static constexpr int kNone = -1, kNever = 1 << 30;

    // That of a single literal, a unit, has the number of its literal.
    struct Remainder {
        int literal, rest;
        bool is_whole = false;    // it is a clause, and so holds in every state
        int first_step = kNever;  // after this one it may hold in a state
    };

    // A whole clause, as one of its literals sees it. With two or three literals, the others are
    // `first` and perhaps `second`. A longer one is the remainder `second`, without a `first`.
    struct Occurrence {
        int step;  // of its earliest element
        int first, second;
    };

    Remainders(const std::vector<Literals>& clauses, const Indices& order, int elements);

    const Remainder& operator[](int number) const { return all_[number]; }
    int literals() const { return 2 * static_cast<int>(step_of_.size()); }
    int step_of(int literal) const { return step_of_[element_in(literal)]; }
    bool has_a_bit(int number) const { return number < literals() || !all_[number].is_whole; }

    // The number of that with these literals, or kNone.
    int find(Literals literals) const;

    // By step: those that may first hold after it, and the whole clauses that it begins.
    std::vector<Indices> arising, beginning;
    // By literal, the latest first.
    std::vector<std::vector<Occurrence>> occurrences;
    // By remainder: the units under which it says nothing new, beside its own literals. Each turns
    // a whole clause into it.
    std::vector<Indices> implied_by;
    int most_bits = 0;

private:
    static Word key_of(int literal, int rest) { return Word(rest) << 32 | literal; }
    void sort_by_step(Literals& clause) const;
    int find_sorted(const Literals& clause, size_t skipped) const;
    int add(const Literals& clause);
    void note_occurrences(const Literals& clause, int number);
    void find_first_steps_of_units(const std::vector<Literals>& clauses, const Indices& order);

    Indices step_of_;
    std::vector<Remainder> all_;
    std::unordered_map<Word, int> numbers_;
};

}  // namespace closures
