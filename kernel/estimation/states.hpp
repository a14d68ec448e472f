// The states of a thinned layer.
#pragma once

#include "estimation/bit_sums.hpp"
#include "estimation/scaled.hpp"
#include "rule/batch.hpp"

namespace closures {

struct States {
    size_t bits = 0;
    std::vector<Word> keys;
    std::vector<Scaled> values;
    std::vector<Word> sizes = {};  // where states of different sizes are kept apart

    size_t size() const { return values.size(); }
    size_t words() const { return key_words_for(bits); }
    const Word* key(size_t state) const { return &keys[state * words()]; }
    Keys matrix() const { return {keys.data(), size(), words(), bits}; }
};

}  // namespace closures
