// Natural numbers of any size, as little-endian words. An overflow throws; it never wraps.
#pragma once

#include <algorithm>
#include <stdexcept>

#include "support/bits.hpp"

namespace closures {

// Zero is the empty vector; there are no leading zero words.
using Natural = std::vector<Word>;

inline ConstBits trimmed(ConstBits number) {
    while (!number.empty() && !number.back()) number = number.first(number.size() - 1);
    return number;
}

inline size_t bit_length(ConstBits number) {
    number = trimmed(number);
    return number.empty() ? 0 : 64 * number.size() - std::countl_zero(number.back());
}

inline bool is_one(ConstBits number) { return number.size() == 1 && number[0] == 1; }

[[noreturn]] inline void overflow() {
    throw std::logic_error("internal error: a partial count outgrew its storage");
}

// Returns the next carry.
inline unsigned char add_with_carry(unsigned char carry, Word first, Word second, Word* sum) {
#ifdef __x86_64__
    typedef unsigned long long Place __attribute__((may_alias));
    return __builtin_ia32_addcarryx_u64(carry, first, second, reinterpret_cast<Place*>(sum));
#else
    Word word;
    const bool is_over = __builtin_add_overflow(first, second, &word);
    return is_over | __builtin_add_overflow(word, Word{carry}, sum);
#endif
}

// sum = first + second, where all have `words` words.
inline void add(Word* sum, const Word* first, const Word* second, size_t words) {
    unsigned char carry = 0;
#pragma GCC unroll 4
    for (size_t w = 0; w < words; ++w) carry = add_with_carry(carry, first[w], second[w], sum + w);
    if (carry) overflow();
}

inline void add(Word* sum, const Word* term, size_t words) { add(sum, sum, term, words); }

inline void double_repeatedly(Bits number, size_t times) {
    if (!times || is_empty(number)) return;
    if (bit_length(number) + times > 64 * number.size()) overflow();
    const size_t words = times / 64, bits = times % 64;
    auto below = [&](size_t w, size_t by) { return w >= by ? number[w - by] : 0; };
    for (size_t w = number.size(); w-- > 0;)
        number[w] = below(w, words) << bits | below(w, words + 1) >> 1 >> (63 - bits);
}

inline Word high_product(Word a, Word b) {
    return __extension__ static_cast<Word>(static_cast<unsigned __int128>(a) * b >> 64);
}

// Returns the low word of a * b + c + carry and leaves the high word in carry.
inline Word multiply_word(Word a, Word b, Word c, Word& carry) {
    __extension__ const auto wide = static_cast<unsigned __int128>(a) * b + c + carry;
    carry = static_cast<Word>(wide >> 64);
    return static_cast<Word>(wide);
}

// sum += value * weight. Zero words of the weight cost nothing, so a shift is cheap.
inline void add_product(Bits sum, ConstBits value, ConstBits weight) {
    value = trimmed(value);
    if (value.empty()) return;
    for (size_t shift = 0; shift < weight.size(); ++shift) {
        if (!weight[shift]) continue;
        if (shift + value.size() > sum.size()) overflow();
        Word carry = 0;
        size_t at = shift;
        for (Word word : value) {
            sum[at] = multiply_word(word, weight[shift], sum[at], carry);
            ++at;
        }
        for (; carry; ++at) {
            if (at == sum.size()) overflow();
            sum[at] += carry;
            carry = sum[at] < carry;
        }
    }
}

// Returns sum + value * weight, however long that is.
inline Natural plus_product(Natural sum, ConstBits value, ConstBits weight) {
    sum.resize(std::max(sum.size(), value.size() + weight.size()) + 1);
    add_product(sum, value, weight);
    sum.resize(trimmed(sum).size());
    return sum;
}

inline Natural plus(Natural sum, ConstBits term) {
    const Word one = 1;
    return plus_product(std::move(sum), term, {&one, 1});
}

}  // namespace closures
