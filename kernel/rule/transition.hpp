// One step of a sweep, as a short program over planes.
#pragma once

#include "rule/batch.hpp"
#include "rule/frontier.hpp"

namespace closures {

class Transition {
public:
    // A shift within a word doubles at most so many times, and a step's merged fates take one.
    static constexpr size_t kLongestShift = 63, kMostSettlingsOfAShift = kLongestShift - 1;

    Transition(Decision decision, const Weights& weights);

    size_t key_words() const { return key_words_for(bits_); }
    size_t bytes() const;
    const std::vector<Settling>& settlings() const { return settlings_; }
    size_t most_doublings() const { return settlings_.size() + merges_fates_; }

    // Whether a successor's value is just that of its state, after one such shift.
    bool only_shifts() const { return has_unit_weights_ && most_doublings() <= kLongestShift; }

    // Leaves out the later ones. An element that does not settle is simply decided in its turn.
    void keep_first_settlings(size_t most);

    // For each new bit, the old one that it is equal to in every state, or -1. Both count from 0.
    Indices origins() const;

    // The same step, where "out" and "free" are always two successors, and a batch tells which
    // settlings have applied.
    Transition for_the_record() const;
    bool tells_settlings() const { return tells_settlings_; }

    // From now on each successor is replaced by the greatest of itself and these images.
    void reduce_by(const std::vector<Image>& images);

    // Fills the batch with the successors of states whose keys lie `stride` words apart.
    void expand(const Word* states, size_t count, size_t stride, Batch& batch) const;

    // The same for 256 states in columns, `pitch` words apart, if it `only_shifts`. A
    // branch is then written to columns too. Its tags stay in its first block, in the sequence of
    // the states: the doublings, and 128 more where there is a successor.
    void expand_tile(const Word* keys, size_t pitch, Batch& batch) const;
    void write_tile(Batch::Branch& branch, Word* keys, size_t pitch) const;

    // Leaves out the settlings that apply to none of these states' successors.
    void keep_useful_settlings(const Word* states, size_t count, size_t stride, Batch& batch);

private:
    Plane* prepare(Batch& batch) const;
    void apply(size_t count, Batch& batch) const;
    void load(const Word* states, size_t count, size_t stride, Batch& batch) const;
    void branch(size_t count, Batch& batch) const;
    void simplify(Batch::Branch& branch, bool tells_settlings) const;
    void reduce(Batch& batch) const;
    Plane* new_bits(Batch::Branch& branch) const;

    size_t old_bits_, bits_;
    bool allows_[3], has_unit_weights_, merges_fates_, tells_settlings_ = false;
    // Sources are the constants 0 and 1, the old bits, and after their blocks the formulas.
    Indices frees_, sources_[2], differing_bits_;
    std::vector<Formula> formulas_;
    std::vector<Forcing> forcings_;
    std::vector<Settling> settlings_;
    std::vector<Indices> needed_;
    Indices breaks_[2];
    Propagation propagation_;
    Indices images_;  // one after another
};

}  // namespace closures
