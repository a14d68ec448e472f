// A few states that stand for a layer, and go through its steps ahead of it.
#pragma once

#include "rule/transition.hpp"

namespace closures {

class Sample {
public:
    Sample(std::vector<Word> keys, size_t key_words) : keys_(std::move(keys)), words_(key_words) {}

    size_t size() const { return keys_.size() / words_; }

    // Leaves out the settlings that apply to none of its successors.
    void prune(Transition& transition, Batch& batch) const;

    // Each state is replaced by one of its successors.
    void follow(const Transition& transition, Batch& batch);

    // The chance that two states agree in these bits.
    double agreement(ConstBits bits) const;

private:
    std::vector<Word> keys_;
    size_t words_;
};

}  // namespace closures
