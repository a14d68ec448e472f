// The weights of a count by size, as the sweep uses them.
//
// The caller's weights are polynomials in t, written as numbers with one digit for each power. Here
// each is turned round, so that a power counts what is left out: a plain element weighs s, 1 and 1.
// Then a settled element can count as forced at no cost, and a doubling is a factor of 1 + s.
#pragma once

#include <array>

#include "engines/position.hpp"
#include "grading/polynomials.hpp"
#include "rule/batch.hpp"
#include "storage/layer.hpp"

namespace closures {

class Sizes {
public:
    explicit Sizes(const Plan& plan);

    const Multiplier& weight(int x, Fate fate) const { return weights_[x][static_cast<int>(fate)]; }

    // 1 + s
    const Multiplier& doubling() const { return doubling_; }

    // How many bits a decision can add to the sum of the states' largest coefficients.
    size_t growth(int x) const { return growth_[x]; }

    // That a value may have at this position.
    size_t coefficients(const Position& position) const {
        return 1 + degrees_[position.step] + position.frontier.settling_elements();
    }

    // The most words that a value can have.
    size_t longest_value() const;

    // The sum of the last layer, in the caller's form.
    Natural total_of(const Layer& layer) const;

private:
    void add_value(const Polynomial& value, Natural& total) const;

    size_t digit_words_;
    std::vector<std::array<Multiplier, 3>> weights_;
    std::vector<size_t> growth_;
    std::vector<size_t> degrees_;  // of all that are decided, at each step
    Multiplier doubling_{{{0, {1}}, {1, {1}}}, 1};
};

}  // namespace closures
