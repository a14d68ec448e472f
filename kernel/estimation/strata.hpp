// Strata are overlapping classes of states. Each keeps a few states however poor they look, so that
// a phase which the guide misjudges is still there when its worth shows.
#pragma once

#include "estimation/states.hpp"

namespace closures {

class Strata {
public:
    // For each state, one over the summed promise of the poorest stratum that holds it.
    const Reals& rarities(const States& states, const Reals& promises, const Reals& open_stakes);

private:
    void add_by_single_bits(const States& states, const Reals& promises);
    void add_by_sum(const States& states, const Reals& promises, const Reals& of_ones);
    void add_by_pattern(const States& states, const Reals& promises, const Reals& open_stakes);
    void add_by_label(const Reals& promises);

    Reals rarities_, sums_;
    ByBit of_bits_;
    std::vector<std::uint8_t> labels_;
};

}  // namespace closures
