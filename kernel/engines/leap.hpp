// A leap is a few steps that a bucket takes on its own, in the cache.
//
// Some bits go through those steps unchanged, and states that differ in them never meet. So where
// those bits have chosen the bucket, a leap merges as much as a step over the whole layer would. A
// merge that is missed costs only time.
#pragma once

#include "rule/transition.hpp"
#include "storage/bucket_parts.hpp"
#include "storage/columns.hpp"

namespace closures {

// One for each worker.
class Leaper {
public:
    // Longer values than these gain nothing from columns.
    static bool can_take(const Weights& weights, size_t settlings, size_t sum_bits) {
        return are_zero_or_one(weights) && settlings <= Transition::kMostSettlingsOfAShift &&
               sum_bits <= 512;
    }

    // What it may charge for a bucket of so many records, of so many words; and what it has.
    static double bytes_for(double records, size_t words) {
        return (2 * Sieve::kMostRecords * words + records * (words + 2)) * sizeof(Word);
    }
    size_t bytes() const { return parts_.bytes() + states_.bytes() + successors_.bytes(); }

    // Empties the bucket, adds its values to `total`, and writes its states to `next` after all
    // steps. They are expected to become `growth` times as many on the way; adds those that
    // each step meets.
    void leap(Layer& layer, size_t bucket, std::span<const Transition> steps, double growth,
              Layer& next, size_t worker, Word* total, std::span<size_t> states_met);

private:
    void enter(std::span<const Word* const> records, Columns::Shape shape);
    void go_on(size_t step);
    void write_values(size_t first, const Plane* tags);
    void take_step(const Transition& step);
    void leave();

    std::span<const Transition> steps_;
    Layer* next_;
    size_t worker_;
    std::span<size_t> states_met_;

    BucketParts parts_;
    Columns states_, successors_;
    Sieve sieve_;
    Batch batch_;
};

}  // namespace closures
