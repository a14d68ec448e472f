// Sets of small integers, packed into 64-bit words.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace closures {

using std::size_t;
using Word = std::uint64_t;
using Bits = std::span<Word>;
using ConstBits = std::span<const Word>;
using BitSet = std::vector<Word>;
using Indices = std::vector<int>;

// Two words in one vector register, on any processor that GCC or Clang knows.
using WordPair = Word __attribute__((vector_size(16)));
typedef Word FourWords __attribute__((vector_size(32), aligned(32), may_alias));

constexpr size_t words_for(size_t bits) { return (bits + 63) / 64; }

inline bool has(ConstBits set, size_t i) { return set[i / 64] >> (i % 64) & 1; }
inline void set_bit(Bits set, size_t i) { set[i / 64] |= Word{1} << (i % 64); }
inline void clear_bit(Bits set, size_t i) { set[i / 64] &= ~(Word{1} << (i % 64)); }
inline void flip_bit(Bits set, size_t i) { set[i / 64] ^= Word{1} << (i % 64); }

inline void unite(Bits set, ConstBits other) {
    for (size_t w = 0; w < set.size(); ++w) set[w] |= other[w];
}

inline void intersect(Bits set, ConstBits other) {
    for (size_t w = 0; w < set.size(); ++w) set[w] &= other[w];
}

inline void subtract(Bits set, ConstBits other) {
    for (size_t w = 0; w < set.size(); ++w) set[w] &= ~other[w];
}

inline bool meets(ConstBits a, ConstBits b) {
    for (size_t w = 0; w < a.size(); ++w)
        if (a[w] & b[w]) return true;
    return false;
}

inline bool is_subset(ConstBits part, ConstBits whole) {
    for (size_t w = 0; w < part.size(); ++w)
        if (part[w] & ~whole[w]) return false;
    return true;
}

inline bool is_empty(ConstBits set) {
    for (Word word : set)
        if (word) return false;
    return true;
}

inline int count_members(ConstBits set) {
    int members = 0;
    for (Word word : set) members += std::popcount(word);
    return members;
}

template <class Visit>
void for_each_member(ConstBits set, Visit visit) {
    for (size_t w = 0; w < set.size(); ++w)
        for (Word rest = set[w]; rest; rest &= rest - 1)
            visit(static_cast<int>(64 * w + std::countr_zero(rest)));
}

// The finaliser of SplitMix64: the source of every hash and pseudo-random bit here.
constexpr Word mix(Word x) {
    x += 0x9e3779b97f4a7c15;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

template <class Vector>
Vector load(const void* from) {
    Vector vector;
    std::memcpy(&vector, from, sizeof vector);
    return vector;
}

class BitMatrix {
public:
    BitMatrix() = default;
    BitMatrix(size_t rows, size_t columns) : words_(words_for(columns)), data_(rows * words_) {}

    Bits operator[](size_t row) { return {data_.data() + row * words_, words_}; }
    ConstBits operator[](size_t row) const { return {data_.data() + row * words_, words_}; }
    size_t words() const { return words_; }

private:
    size_t words_ = 0;
    std::vector<Word> data_;
};

}  // namespace closures
