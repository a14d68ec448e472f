// Which states of a layer are kept.
//
// The value of a kept state is divided by its chance of being kept, so an estimate is unbiased
// whatever those chances are. Good ones make it precise.
#pragma once

#include "estimation/random.hpp"
#include "estimation/steps.hpp"
#include "estimation/strata.hpp"

namespace closures {

class Thinning {
public:
    explicit Thinning(Word seed) : random_(seed) {}

    // Keeps about `width` states, or more where the strata need them. `gains` is the guide's.
    void thin(States& states, const Step& step, const Reals& gains, size_t width);

private:
    void find_promises(const States& states, const Reals& gains);
    void find_chances(const Reals& rarities, size_t width);
    void keep_at_random(States& states);

    Random random_;
    Strata strata_;
    Reals promises_;  // a state's part of the count, as the guide sees it
    std::vector<std::int64_t> chances_;
    Indices ranks_;
};

}  // namespace closures
