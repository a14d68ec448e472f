// Writes a batch of new states to their buckets, each with its value.
#pragma once

#include "rule/transition.hpp"
#include "storage/layer.hpp"

namespace closures {

// The batch is what `step` has made. The old values lie `stride` words apart. Each has as many
// words as `bound`, and is no larger.
void scatter(const Transition& step, const Weights& weights, const Batch& batch, const Word* values,
             size_t stride, ConstBits bound, Layer& next, size_t worker);

}  // namespace closures
