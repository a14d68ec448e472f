// What leads from one thinned layer to the next. It is made once, for all runs.
#pragma once

#include "estimation/states.hpp"
#include "planning/plan.hpp"
#include "rule/transition.hpp"

namespace closures {

struct Step {
    Transition transition;
    std::array<Scaled, 3> weights;  // by fate
    size_t size;                    // that its element adds when it is chosen
    // For each new bit, the old bits that it comes from where the element is left out.
    std::vector<Indices> origins;
    // For each new bit, the binary logarithm of the factor that its owners gain by being free;
    // and the part of that which an undecided element can still take away.
    Reals stakes, open_stakes;

    size_t bits() const { return origins.size(); }

    // Calls visit(state, successor, the factor between their values).
    template <class Visit>
    void for_each_successor(const States& states, Batch& batch, Workers& workers,
                            Visit visit) const {
        for (size_t first = 0; first < states.size(); first += Batch::kMostSources) {
            if (first % 4096 == 0) workers.check();
            transition.expand(states.key(first),
                              std::min(Batch::kMostSources, states.size() - first), states.words(),
                              batch);
            batch.for_each([&](Successor successor) {
                Scaled factor = weights[static_cast<int>(successor.fate())];
                factor.exponent += successor.doublings();
                visit(first + successor.state(), successor, factor);
            });
        }
    }
};

// For estimates by size. Each element stands for so many, and each of those that is chosen weighs
// 2^tilt more.
struct Sizing {
    Indices sizes;  // empty if they do not matter
    double tilt = 0;
};

// Throws std::bad_alloc if they take more than the limit.
std::vector<Step> steps_of(const Plan& plan, const Indices& sequence, const Sizing& sizing,
                           size_t memory_limit, Workers& workers);

}  // namespace closures
