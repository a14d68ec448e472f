// A leap is a few steps that a bucket takes on its own, in the cache.
//
// Some bits go through those steps unchanged, and states that differ in them never meet. So where
// those bits have chosen the bucket, a leap merges as much as a step over the whole layer would. A
// merge that is missed costs only time.
#pragma once

#include "engines/values.hpp"
#include "storage/bucket_parts.hpp"
#include "storage/columns.hpp"

namespace closures {

// One for each worker.
class Leaper {
public:
    // A single step is quicker without the columns, and longer values gain nothing from them.
    static constexpr LeapLimits kLimits{.fewest_steps = 2,
                                        .most_growth = kGrowthByZeroOrOne,
                                        .most_settlings = Transition::kMostSettlingsOfAShift,
                                        .most_sum_bits = 512};

    // What it may charge for a bucket of so many records, of so many words; and what it has.
    static double bytes_for(double records, size_t words) {
        return (2 * Sieve::kMostRecords * words + records * (words + 2)) * sizeof(Word);
    }
    size_t bytes() const { return parts_.bytes() + states_.bytes() + successors_.bytes(); }

    // Adds the bucket's values to `sum`.
    void leap(const Errand& errand, Bits sum);

private:
    void enter(std::span<const Word* const> records, Columns::Shape shape);
    void go_on(size_t step);
    void write_values(size_t first, const Plane* tags);
    void take_step(const Transition& step);
    void leave(Layer& next);

    const Errand* errand_;
    BucketParts parts_;
    Columns states_, successors_;
    Sieve sieve_;
    Batch batch_;
};

}  // namespace closures
