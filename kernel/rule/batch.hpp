// The successors of up to 256 states, on their way to the next layer. One for each worker.
#pragma once

#include "rule/propagation.hpp"

namespace closures {

constexpr size_t key_words_for(size_t bits) { return std::max<size_t>(words_for(bits), 1); }

class Successor {
public:
    // The low bits of a tag are the number of doublings, and the two above are the fate.
    static constexpr size_t kFateShift = 8, kTagBits = kFateShift + 2;
    static constexpr size_t kMostDoublings = (1 << kFateShift) - 1;

    Successor(size_t state, const Word* tag) : state_(state), tag_(tag) {}

    // Its value is that of this state, times the weight of the fate, doubled so many times.
    size_t state() const { return state_; }
    Fate fate() const { return static_cast<Fate>(*tag_ >> kFateShift); }
    size_t doublings() const { return *tag_ & kMostDoublings; }

    void copy_key(size_t words, Word* key) const {
#pragma GCC unroll 5
        for (size_t w = 0; w < words; ++w) key[w] = tag_[(w + 1) * Plane::kStates];
    }

private:
    size_t state_;
    const Word* tag_;
};

struct Batch {
    static constexpr size_t kMostSources = Plane::kStates;

    // Where the element is left out, and where it is chosen.
    struct Branch {
        Plane exists;               // for which states
        std::vector<Plane> blocks;  // one for the tags, then one for each word of the keys
        std::vector<Plane> unreduced;
        std::vector<Plane> settled;  // for each settling, if the step tells: where it has applied
    };

    Branch branches[2];
    std::vector<Plane> sources;
    Propagation::Scratch units;

    template <class Visit>
    void for_each(Visit visit) const {
        for (size_t run = 0; run < 2 * Plane::kWords; ++run) {
            const Branch& branch = branches[run % 2];
            const size_t first = run / 2 * 64;
            const Word* tags =
                reinterpret_cast<const Word*>(branch.blocks.data()) + place_in_block(first);
            for (Word rest = branch.exists.bits[run / 2]; rest; rest &= rest - 1) {
                const size_t i = std::countr_zero(rest);
                visit(Successor(first + i, tags + i * Plane::kWords));
            }
        }
    }
};

}  // namespace closures
