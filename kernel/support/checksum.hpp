// Shows whether words have changed on a disk or on a network. It always shows a single wrong word.
#pragma once

#include <array>
#include <utility>

#include "support/bits.hpp"

namespace closures {

// The result does not depend on how the words are cut into parts.
class Checksum {
public:
    // They need not be aligned.
    void add(const void* words, size_t count) {
        const char* at = static_cast<const char*>(words);
        // Four sums take turns, so that no product waits for the last.
        auto [a, b, c, d] = sums_;
        auto next = [&](Word sum) {
            at += sizeof(Word);
            return (std::rotl(sum, 29) ^ load<Word>(at - sizeof(Word))) * 0x9e3779b97f4a7c15;
        };
        for (; count >= 4; count -= 4) a = next(a), b = next(b), c = next(c), d = next(d);
        for (; count; --count) a = std::exchange(b, std::exchange(c, std::exchange(d, next(a))));
        sums_ = {a, b, c, d};
    }

    Word value() const {
        Word all = 0;
        for (Word sum : sums_) all = mix(all ^ sum);
        return all;
    }

private:
    std::array<Word, 4> sums_{1, 2, 3, 4};
};

}  // namespace closures
