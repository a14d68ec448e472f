// The layers of a resumed sweep that are ahead of it. Each joins the sweep when its step is
// reached.
#pragma once

#include <map>

#include "storage/layer.hpp"
#include "support/require.hpp"
#include "support/workers.hpp"

namespace closures {

class Arrivals {
public:
    // Both are 0 where nothing is due.
    struct Due {
        size_t sum_bits = 0, records = 0;

        size_t sum_bits_with(size_t own) const { return std::max(own, sum_bits) + (sum_bits > 0); }
    };

    const std::map<size_t, Layer>& by_step() const { return layers_; }
    bool are_over() const { return layers_.empty(); }

    Layer& expect(size_t step, Layer layer) {
        require(!layers_.contains(step), "a layer is opened once");
        return layers_.emplace(step, std::move(layer)).first->second;
    }

    Due due_at(size_t step) const {
        const auto found = layers_.find(step);
        if (found == layers_.end()) return {};
        return {found->second.sum_bits(), found->second.records()};
    }

    // While a bucket moves, its records are in both layers, and `is_torn` says so.
    void join(size_t step, Layer& next, std::atomic<bool>& is_torn, Workers& workers) {
        const auto found = layers_.find(step);
        if (found == layers_.end()) return;
        Layer& ahead = found->second;
        if (ahead.key_words() != next.key_words())
            throw std::invalid_argument("these states belong to another step");
        BucketReader reader;
        for (size_t bucket = 0; bucket < ahead.buckets(); ++bucket) {
            workers.check();
            is_torn = true;
            for (ConstBits part : ahead.parts(bucket, reader)) next.add(part, ahead.value_words());
            ahead.release(bucket);
            is_torn = false;
        }
        layers_.erase(found);
    }

private:
    std::map<size_t, Layer> layers_;
};

}  // namespace closures
