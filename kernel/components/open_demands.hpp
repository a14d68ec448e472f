// What decisions leave of the demands of a subproblem, and what those decide in turn.
//
// Remains are put in a normal form, so that the cache finds equal subproblems.
#pragma once

#include "components/subproblem.hpp"

namespace closures {

class OpenDemands {
public:
    explicit OpenDemands(std::function<void(double)> spend) : spend_(std::move(spend)) {}

    // Only those of the whole problem are not in normal form yet.
    void begin(Subproblem problem, bool is_normal);

    // Adds all that follows to the two sets, which must not meet. False is a contradiction.
    bool propagate(Bits chosen, Bits left_out);

    // Once nothing more follows: sorts them, and drops repeats and what a pair of literals implies.
    void tidy();

    ConstBits clauses() const { return clauses_; }
    const std::vector<WideDemand>& wide() const { return sorted_; }

    // Moves those within a component to the end of `words`, where its subproblem begins at `start`.
    void move_to_part(ConstBits part, std::vector<Word>& words, size_t start);

    size_t bytes() const;

private:
    enum Value : std::uint8_t { kOpen, kFalse, kTrue };

    void note(Literal literal) { values_[literal] = kTrue, values_[literal ^ 1] = kFalse; }
    bool shorten(std::vector<Clause>& clauses);
    bool take_shortened(Clause clause);
    void reduce_wide();
    void reduce(WideDemand demand);
    bool reduce_sets();
    void keep_least_sets();
    void drop_implied();

    Bits row(size_t i) { return {&rows_[i * words_], words_}; }
    Bits set(size_t i) { return row(2 + i); }

    std::function<void(double)> spend_;
    size_t words_ = 0, sets_ = 0;
    bool is_normal_ = true, has_changed_ = false;
    Bits chosen_, left_out_;
    std::vector<std::uint8_t> values_;             // of the literals
    std::vector<Clause> clauses_, fresh_, spare_;  // only the first are sorted
    std::vector<Word> wide_, next_wide_, rows_;    // the rows are those of the demand at hand
    std::vector<WideDemand> sorted_;
    BitSet common_, pairs_;  // a bit for each two literals, all 0 between calls
    std::vector<Literal> renamed_;
};

}  // namespace closures
