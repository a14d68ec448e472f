// Writes the record of a sweep.
//
// The record must be the same with any threads and any memory. So a recorded sweep goes by nothing
// but the number of a layer's distinct states, and by those among them with the least hashes.
#pragma once

#include "engines/counts.hpp"
#include "engines/survey.hpp"
#include "numbering/record.hpp"

namespace closures {

// Its sweep must have these `counts` and start at the first step, and is neither opened nor cut.
class Recorder : public Survey {
public:
    Recorder(Record& record, Counts& counts) : record_(record), counts_(counts) {}

    void meet(const Layer& layer, size_t largest_sample, const EachBucket& each_bucket) override;
    size_t records(const Layer&) const override { return record_.passes.back().states; }
    std::vector<Word> sample(const Layer&, size_t count) const override {
        return least_keys(count);
    }
    double room(double) const override { return HUGE_VAL; }
    void note_steps(size_t first, std::span<const Transition> steps, const SymmetryStage& few,
                    size_t bits) override;
    void note_representative(const Representative& representative,
                             const std::vector<SymmetryStage>& stages,
                             Representative::Scratch& scratch, size_t bits) override;
    void revise(std::span<size_t> widths) const override;

private:
    using Sampled = std::pair<Word, std::vector<Word>>;  // a hash and its key

    void add_bucket(size_t bucket, ConstBits records);  // on any thread
    std::vector<Word> least_keys(size_t count) const;

    Record& record_;
    Counts& counts_;
    std::mutex mutex_;
    size_t largest_sample_ = 0;
    std::vector<Sampled> heap_;
    std::atomic<Word> largest_hash_{0};  // that could still enter the heap
};

}  // namespace closures
