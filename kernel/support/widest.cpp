#include "support/widest.hpp"

#ifdef __x86_64__
#include <immintrin.h>

#define CLOSURES_WIDEST __attribute__((target("avx512f,avx512bw,avx512vbmi,gfni,popcnt")))

namespace closures::widest {
namespace {

constexpr size_t kVectors = Plane::kStates / 8;

// Eight planes fill four vectors. In each quarter of them, byte c of row r changes places with byte
// r of row c. That takes two rounds, in which each vector is made of two.
struct ByteSwap {
    alignas(64) std::uint8_t first[4][64] = {}, second[4][64] = {};

    constexpr explicit ByteSwap(bool reverses_rows) {
        int filled[4] = {};
        for (int to = 0; to < 256; ++to) {
            const int row = reverses_rows ? 7 - to % 8 : to % 8;
            const int from = row * 32 + (to & 24) + to / 32, between = to / 128 * 2 + from / 128;
            first[between][filled[between]] = from % 128;
            second[to / 64][to % 64] = from / 128 * 64 + filled[between]++;
        }
    }

    CLOSURES_WIDEST void apply(__m512i* rows) const {
        __m512i between[4];
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i)
            between[i] = _mm512_permutex2var_epi8(rows[i % 2 * 2], _mm512_load_si512(first[i]),
                                                  rows[i % 2 * 2 + 1]);
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i)
            rows[i] = _mm512_permutex2var_epi8(between[i / 2 * 2], _mm512_load_si512(second[i]),
                                               between[i / 2 * 2 + 1]);
    }
};

// The instruction that turns over 8 x 8 bits counts its rows backwards.
constexpr ByteSwap kBeforeTheBits(true), kAfterTheBits(false);

}  // namespace

CLOSURES_WIDEST void turn_over(const Plane* from, size_t read, Plane* to, size_t written) {
    const __m512i identity = _mm512_set1_epi64(0x8040201008040201);
    // Each holds the same eight rows for two bytes.
    __m512i between[8][4];
    for (size_t group = 0; group < read; ++group) {
        __m512i rows[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; ++i) rows[i] = _mm512_loadu_si512(from + 8 * group + 2 * i);
        kBeforeTheBits.apply(rows);
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; ++i)
            between[group][i] = _mm512_gf2p8affine_epi64_epi8(identity, rows[i], 0);
    }
    const __m512i halves[] = {_mm512_setr_epi64(0, 1, 2, 3, 8, 9, 10, 11),
                              _mm512_setr_epi64(4, 5, 6, 7, 12, 13, 14, 15)};
    const __m512i zero = _mm512_setzero_si512();
    for (size_t byte = 0; byte < written; ++byte) {
        __m512i rows[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; ++i)
            rows[i] = 2 * i >= read ? zero
                                    : _mm512_permutex2var_epi64(
                                          between[2 * i][byte / 2], halves[byte % 2],
                                          2 * i + 1 < read ? between[2 * i + 1][byte / 2] : zero);
        kAfterTheBits.apply(rows);
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; ++i) _mm512_storeu_si512(to + 8 * byte + 2 * i, rows[i]);
    }
}

CLOSURES_WIDEST size_t keep_nonzero(const Word* from, size_t from_pitch, size_t key_words,
                                    size_t value_words, Word* to, size_t to_pitch) {
    std::uint8_t kept[kVectors] = {};
    for (size_t w = key_words; w < key_words + value_words; ++w)
#pragma GCC unroll 8
        for (size_t v = 0; v < kVectors; ++v) {
            const __m512i words = _mm512_loadu_si512(from + w * from_pitch + 8 * v);
            kept[v] |= _mm512_test_epi64_mask(words, words);
        }
    std::uint32_t starts[kVectors], count = 0;
#pragma GCC unroll 8
    for (size_t v = 0; v < kVectors; ++v) starts[v] = count, count += __builtin_popcount(kept[v]);
    for (size_t w = 0; w < key_words + value_words; ++w, from += from_pitch, to += to_pitch)
#pragma GCC unroll 8
        for (size_t v = 0; v < kVectors; ++v) {
            const __m512i words = _mm512_loadu_si512(from + 8 * v);
            _mm512_storeu_si512(to + starts[v], _mm512_mask_compress_epi64(words, kept[v], words));
        }
    return count;
}

CLOSURES_WIDEST bool double_values(const Word* from, size_t from_pitch, size_t words,
                                   const Plane* tags, Word* to, size_t to_pitch) {
    const __m512i exists = _mm512_set1_epi64(128), all_bits = _mm512_set1_epi64(64);
    __m512i lost = _mm512_setzero_si512();
    for (size_t v = 0; v < kVectors; ++v) {
        // Without a successor both shifts are past the word, and give 0.
        const __m512i shift = _mm512_loadu_si512(tags + 2 * v) ^ exists, rest = all_bits - shift;
        __m512i carried = _mm512_setzero_si512();
        for (size_t w = 0; w < words; ++w) {
            const __m512i word = _mm512_loadu_si512(from + w * from_pitch + 8 * v);
            _mm512_storeu_si512(to + w * to_pitch + 8 * v,
                                _mm512_maskz_sllv_epi64(0xff, word, shift) | carried);
            carried = _mm512_maskz_srlv_epi64(0xff, word, rest);
        }
        lost |= carried;
    }
    return !_mm512_test_epi64_mask(lost, lost);
}

}  // namespace closures::widest

#else

namespace closures::widest {

void turn_over(const Plane*, size_t, Plane*, size_t) {}
size_t keep_nonzero(const Word*, size_t, size_t, size_t, Word*, size_t) { return 0; }
bool double_values(const Word*, size_t, size_t, const Plane*, Word*, size_t) { return false; }

}  // namespace closures::widest

#endif
