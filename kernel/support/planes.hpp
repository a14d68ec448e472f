// States side by side. A plane holds the same bit of 256 states, so that one instruction serves
// all.
#pragma once

#include <algorithm>

#include "support/bits.hpp"

namespace closures {

using PlaneBits = FourWords;

struct Plane {
    static constexpr size_t kWords = 4, kStates = 64 * kWords;

    PlaneBits bits;

    bool is_empty() const { return !(bits[0] | bits[1] | bits[2] | bits[3]); }
};

// A block is the room of 64 planes. It holds either those or, turned over, one word of each state.
constexpr size_t place_in_block(size_t state) { return state % 64 * Plane::kWords + state / 64; }

// Only the first 8, 16 or 32 planes of a block are looked at, if that covers so many bits.
constexpr size_t planes_for(size_t bits) {
    const size_t whole = bits ? (bits - 1) / 64 * 64 : 0;
    return whole + std::max<size_t>(std::bit_ceil(bits - whole), 8);
}

// Both turn over the blocks that hold keys of this many bits. The words of one block lie `pitch`
// words before those of the next, and may be in the room of the planes, which are not kept.
void words_to_planes(const Word* words, size_t pitch, Plane* planes, size_t bits);
void planes_to_words(Plane* planes, size_t bits, Word* words, size_t pitch);

inline void words_to_planes(Plane* blocks, size_t bits) {
    words_to_planes(reinterpret_cast<Word*>(blocks), Plane::kStates, blocks, bits);
}
inline void planes_to_words(Plane* blocks, size_t bits) {
    planes_to_words(blocks, bits, reinterpret_cast<Word*>(blocks), Plane::kStates);
}

}  // namespace closures
