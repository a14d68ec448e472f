// A guess at how many completions each state has, learnt from earlier runs.
//
// The guess is a product with one factor for each bit that is 1. It is fitted from the last layer
// backwards, as in controlled sequential Monte Carlo (Heng, Bishop, Deligiannidis and Doucet,
// Ann. Statist. 48, 2020): a state has the completions of its two successors together.
#pragma once

#include "estimation/steps.hpp"

namespace closures {

struct Guide {
    explicit Guide(const std::vector<Step>& steps);

    // `examples` has the states of a run after each step.
    void learn(const std::vector<Step>& steps, const std::vector<States>& examples,
               Workers& workers);

    void become_mean_of(const std::vector<Guide>& guides);

    // For each step and each bit after it: the binary logarithm of its factor, and the part of
    // that which it does not simply pass on to a bit of the next layer.
    std::vector<Reals> gains, own_gains;
};

}  // namespace closures
