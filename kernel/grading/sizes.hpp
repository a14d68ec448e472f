// The values of a count by size: one polynomial for each state.
//
// The caller's weights are polynomials in t, written as numbers with one digit for each power. Here
// each is turned round, so that a power counts what is left out: a plain element weighs s, 1 and 1.
// Then a settled element can count as forced at no cost, and a doubling is a factor of 1 + s.
#pragma once

#include "grading/graded_leap.hpp"

namespace closures {

class Sizes : public Values {
public:
    explicit Sizes(const Plan& plan);

    size_t coefficients(const Position& position) const override;
    size_t most_coefficients() const override { return 1 + degrees_.back(); }
    size_t doubted_bits(size_t records) const override;
    size_t growth_by(int x) const override { return growth_[x]; }
    bool merges_fates(int x) const override { return core_.is_plain(x); }
    LeapLimits leap_limits() const override { return {}; }
    double bytes_to_leap(double records, size_t stride) const override {
        return records * stride * sizeof(Word);
    }
    void begin_pass(const Layer& layer, size_t threads) override;
    void decide(const Errand& errand) override { leapers_[errand.worker].leap(errand, {}); }
    void reduce(const Errand& errand, const TakeImages& take_images) override {
        leapers_[errand.worker].leap(errand, take_images);
    }
    size_t bits_of_the_new_sum(size_t) const override;
    void add_to_total(ConstBits value, size_t coefficients, Natural& total) const override;

private:
    const Core& core_;
    GradedLeaper::Weights weights_;
    std::vector<size_t> growth_;   // of the sum of the states' largest coefficients
    std::vector<size_t> degrees_;  // of all that are decided, at each step
    std::vector<GradedLeaper> leapers_;
};

}  // namespace closures
