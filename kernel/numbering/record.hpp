// All that a sweep has done: each layer, merged, and the pass that led on from it.
//
// The record must be the same with any threads and any memory. So a recorded sweep goes by nothing
// but the number of a layer's distinct states, and by those among them with the least hashes.
#pragma once

#include <deque>

#include "numbering/archive.hpp"
#include "planning/plan.hpp"
#include "storage/layer.hpp"
#include "symmetry/representative.hpp"

namespace closures {

struct RecordedPass {
    size_t key_words, value_words, states = 0;
    std::vector<Archive::Run> runs = {};

    // It takes some steps, and then perhaps the greatest of a few images, which are one stage. Or
    // it takes no step, and a representative. The last pass only adds up.
    size_t first_step = 0;
    std::vector<Transition> steps = {};
    std::vector<SymmetryStage> symmetry = {};
    Representative::Scratch lessons = {};
    size_t bits = 0;  // of the states that it makes
};

class Record {
public:
    Record(const Plan& plan, size_t memory_limit, std::shared_ptr<Disk> disk)
        : core(plan.core),
          rules(plan.rules),
          order(plan.route.order),
          archive(memory_limit, std::move(disk)) {}

    // A new pass begins with its layer. Any thread may then add a merged bucket.
    void add_layer(const Layer& layer, size_t largest_sample);
    void add_bucket(ConstBits records);

    // Keys of the newest layer.
    std::vector<Word> sample(size_t count) const;

    const Core core;
    const Rules rules;
    const Indices order;
    Archive archive;
    std::deque<RecordedPass> passes;
    Natural total;

private:
    using Sampled = std::pair<Word, std::vector<Word>>;  // a hash and its key

    std::mutex mutex_;
    size_t largest_sample_ = 0;
    std::vector<Sampled> heap_;
    std::atomic<Word> largest_hash_{0};  // that could still enter the heap
};

}  // namespace closures
