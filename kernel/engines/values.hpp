// What a sweep computes. The sweep lays out its passes, and leaves each bucket to this part.
#pragma once

#include "engines/course.hpp"
#include "storage/layer.hpp"

namespace closures {

// One worker's task: to empty a bucket of `layer` into `next`.
struct Errand {
    Layer &layer, &next;
    size_t bucket, worker;
    std::span<const Transition> steps;
    std::span<const int> elements;  // that they decide
    const Course& course;
    std::span<size_t> states_met;  // by each step, to be added to
    Workers* polled;               // null if no poll may tear the bucket
};

// Replaces keys that lie `stride` words apart by their representatives.
using TakeImages = std::function<void(Word* keys, size_t count, size_t stride)>;

class Values {
public:
    virtual ~Values() = default;

    // The form of a value, as `Layer` takes it.
    virtual size_t coefficients(const Position&) const { return 1; }
    virtual size_t most_coefficients() const { return 1; }
    virtual size_t doubted_bits(size_t /*records*/) const { return 0; }

    // How many bits deciding this element can add to the sum of a layer.
    virtual size_t growth_by(int x) const = 0;
    // Whether a doubling can stand for its fates "out" and "free".
    virtual bool merges_fates(int x) const = 0;

    virtual LeapLimits leap_limits() const = 0;
    virtual double bytes_to_leap(double records, size_t stride) const = 0;

    virtual void begin_pass(const Layer& layer, size_t threads) = 0;
    virtual void decide(const Errand& errand) = 0;
    virtual void reduce(const Errand& errand, const TakeImages& take_images) = 0;
    // At most, after a pass that has decided. `growth` is the bound that was known before.
    virtual size_t bits_of_the_new_sum(size_t growth) const = 0;

    // For a value of the last layer. The total has the form of the weights.
    virtual void add_to_total(ConstBits value, size_t coefficients, Natural& total) const = 0;
};

// Leaves so many workers' buffers, and refunds what the others have charged.
template <class Local>
void keep_locals(std::vector<Local>& locals, size_t threads, Memory& memory) {
    for (; locals.size() > threads; locals.pop_back()) memory.refund(locals.back().bytes());
    locals.resize(threads);
}

// Words behind each worker's sums, which keep them off each other's cache lines.
constexpr size_t kPadding = 16;

}  // namespace closures
