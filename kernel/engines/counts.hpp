// The values of a plain count: one natural number for each state.
#pragma once

#include "engines/leap.hpp"
#include "storage/merger.hpp"

namespace closures {

class Counts : public Values {
public:
    explicit Counts(const Core& core) : core_(core) {}

    size_t growth_by(int x) const override { return growth(core_.weights[x]); }
    bool merges_fates(int x) const override {
        return core_.weights[x].out == core_.weights[x].free;
    }
    LeapLimits leap_limits() const override { return Leaper::kLimits; }
    double bytes_to_leap(double records, size_t stride) const override {
        return Leaper::bytes_for(records, stride);
    }
    void begin_pass(const Layer& layer, size_t threads) override;
    void decide(const Errand& errand) override;
    void reduce(const Errand& errand, const TakeImages& take_images) override;
    size_t bits_of_the_new_sum(size_t growth) const override;
    void add_to_total(ConstBits value, size_t, Natural& total) const override;

    // Within a pass. The records last until the worker's next call.
    Bits merged(const Layer& layer, size_t bucket, size_t worker);

private:
    struct alignas(64) Local {
        size_t bytes() const { return merger.bytes() + leaper.bytes(); }

        Merger merger;
        Leaper leaper;
        Batch batch;
        std::vector<Word> sum;  // of the values that it has read in this pass
    };

    template <class Visit>
    void read(const Errand& errand, size_t weight_words, Visit visit);

    const Core& core_;
    std::vector<Local> locals_;
};

}  // namespace closures
