// A finished count numbers what it has counted, from 0. A choice with weight w has w numbers.
#pragma once

#include "rule/core.hpp"
#include "support/digits.hpp"

namespace closures {

struct Choice {
    std::vector<Fate> fates;  // by the kernel's numbers
    Natural rest;             // which of its numbers it was: less than the product of its weights
};

// Each element's fate goes to its image.
inline void move_fates(const Permutation& image, std::vector<Fate>& fates) {
    const std::vector<Fate> before = fates;
    for (size_t x = 0; x < image.size(); ++x) fates[image[x]] = before[x];
}

}  // namespace closures
