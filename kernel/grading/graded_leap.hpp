// A pass of a sweep by size. Its values are long, so the keys go ahead, and the values follow their
// links. A value that nothing is added to is never copied. One for each worker.
#pragma once

#include "engines/diagram.hpp"
#include "engines/values.hpp"
#include "grading/polynomials.hpp"
#include "storage/bucket_parts.hpp"

namespace closures {

class alignas(64) GradedLeaper {
public:
    using Weights = std::vector<std::array<Multiplier, 3>>;  // by element and fate

    void begin_pass(const Weights& weights, size_t bytes_for_values);

    // If `take_images` is set, it stands in place of the errand's steps.
    void leap(const Errand& errand, const TakeImages& take_images);

    size_t bytes() const { return parts_.bytes() + room_.bytes(); }

    // At least the sum of the largest coefficients of all that it has written in this pass.
    ConstBits bound() const { return bound_; }

private:
    bool follow(BucketParts::Records records, const Errand& errand, const TakeImages& take_images);
    void add_up(const Diagram::Level& level, Memory& memory);
    void take(BucketParts::Records records, const Errand& errand, const TakeImages& take_images);

    const Weights* weights_;
    size_t bytes_for_values_;
    BitSet bound_;
    BucketParts parts_;
    Diagram diagram_;
    Polynomials room_;
    std::vector<Polynomial> values_, terms_, sorted_;
    std::vector<std::uint32_t> places_, ends_;
};

}  // namespace closures
