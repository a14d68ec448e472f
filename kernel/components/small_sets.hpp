// Sets of at most 128 elements, such as the scopes of tables.
#pragma once

#include "support/bits.hpp"

namespace closures {

__extension__ using DoubleWord = unsigned __int128;

constexpr DoubleWord only_member(size_t x) { return DoubleWord{1} << x; }

inline int size_of(DoubleWord set) {
    return std::popcount<Word>(set) + std::popcount<Word>(set >> 64);
}

inline DoubleWord read_set(const Word* set, size_t words) {
    return words == 1 ? set[0] : set[0] | DoubleWord{set[1]} << 64;
}

// The members of `set` as bits of an entry's number in a table over `scope`.
template <class Instructions>
size_t bits_in(DoubleWord set, DoubleWord scope) {
    return Instructions::gather(set, scope) | Instructions::gather(set >> 64, scope >> 64)
                                                  << std::popcount<Word>(scope);
}

}  // namespace closures
