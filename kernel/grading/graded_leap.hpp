// A pass of a sweep by size. Its values are long, so the keys go ahead, and the values follow their
// links. A value that nothing is added to is never copied. One for each worker.
#pragma once

#include "engines/diagram.hpp"
#include "grading/sizes.hpp"
#include "storage/bucket_parts.hpp"

namespace closures {

struct GradedPass {
    const Sizes& sizes;
    std::span<const Transition> steps;
    std::span<const int> elements;  // that they decide
    double growth;                  // of the number of states on the way
    size_t bytes_for_values;        // of one worker
    // If set, it replaces the keys of a batch by their representatives, in place of any step.
    std::function<void(Word*, size_t)> take_images = {};
};

class GradedLeaper {
public:
    // Empties the bucket, and writes its states to `next`. Adds those that each step meets.
    void leap(Layer& layer, size_t bucket, const GradedPass& pass, Layer& next, size_t worker,
              std::span<size_t> states_met);

    size_t bytes() const { return parts_.bytes() + room_.bytes(); }

    // At least the sum of the largest coefficients of all that it has written.
    BitSet bound;

private:
    bool follow(BucketParts::Records records, const Layer& layer, const GradedPass& pass);
    void add_up(const Diagram::Level& level, Memory& memory);
    void take(BucketParts::Records records, const Layer& layer, const GradedPass& pass, Layer& next,
              size_t worker, std::span<size_t> states_met);

    BucketParts parts_;
    Diagram diagram_;
    Polynomials room_;
    std::vector<Polynomial> values_, terms_, sorted_;
    std::vector<std::uint32_t> places_, ends_;
};

}  // namespace closures
