// A near-linear plan for a long, thin core: a sequence that keeps few elements open at a time.
#pragma once

#include <optional>

#include "rule/core.hpp"

namespace closures {

constexpr int kMostSlots = 16;
static_assert(kMostSlots < 32, "a set of slots has 32 bits, and one of them shows a shortage");

// An open element has a slot. It holds the minimal chosen elements above it that are known so
// far, and once the element is decided, its closure.
struct ThinStep {
    struct Transfer {
        int from, to;
    };
    int element, slot;
    std::vector<Transfer> before, after;              // the decision comes between these
    std::uint32_t freed_before = 0, freed_after = 0;  // slots, one to a bit
};

// Nothing if no sequence that is tried gets by with `kMostSlots`.
std::optional<std::vector<ThinStep>> thin_schedule(const Core& core, Workers& workers);

}  // namespace closures
