#include "support/planes.hpp"

#include "support/widest.hpp"

namespace closures {
namespace {

// Transposes 8 x 8 matrices, whose rows lie kUnit planes apart and whose cells have kUnit bits.
// Rows from kRead on are taken as 0, and only kWritten are wanted; the compiler prunes the rest.
template <size_t kUnit, size_t kRead = 8, size_t kWritten = 8>
void transpose(const Plane* from, Plane* to) {
    PlaneBits rows[8] = {};
#pragma GCC unroll 8
    for (size_t r = 0; r < kRead; ++r) rows[r] = from[r * kUnit].bits;
#pragma GCC unroll 3
    for (size_t round = 0; round < 3; ++round) {
        const size_t apart = kRead < 8 ? 1 << round : 4 >> round, shift = apart * kUnit;
        const Word low = ~Word{0} / ((Word{1} << shift) + 1);
#pragma GCC unroll 8
        for (size_t r = 0; r < 8; ++r) {
            if (r & apart) continue;
            const PlaneBits moving = (rows[r] >> shift ^ rows[r + apart]) & low;
            rows[r + apart] ^= moving;
            rows[r] ^= moving << shift;
        }
    }
#pragma GCC unroll 8
    for (size_t r = 0; r < kWritten; ++r) to[r * kUnit].bits = rows[r];
}

// Calls job(the number of a block, its number of bytes in use as a constant).
template <class Job>
void for_each_block(size_t bits, Job job) {
    with_best_instructions([&](auto) {
        size_t left = planes_for(bits), block = 0;
        for (; left >= 64; left -= 64) job(block++, Constant<8>{});
        if (left == 32) job(block, Constant<4>{});
        if (left == 16) job(block, Constant<2>{});
        if (left == 8) job(block, Constant<1>{});
    });
}

}  // namespace

void words_to_planes(const Word* words, size_t pitch, Plane* planes, size_t bits) {
    for_each_block(bits, [&]<size_t kBytes>(size_t block, Constant<kBytes>) {
        const Plane* from = reinterpret_cast<const Plane*>(words + block * pitch);
        Plane* to = planes + 64 * block;
        if (widest::is_widest()) return widest::turn_over(from, 8, to, kBytes);
        for (size_t r = 0; r < 8; ++r) transpose<8, 8, kBytes>(from + r, to + r);
        for (size_t byte = 0; byte < kBytes; ++byte) transpose<1>(to + 8 * byte, to + 8 * byte);
    });
}

void planes_to_words(Plane* planes, size_t bits, Word* words, size_t pitch) {
    for_each_block(bits, [&]<size_t kBytes>(size_t block, Constant<kBytes>) {
        Plane *from = planes + 64 * block, *to = reinterpret_cast<Plane*>(words + block * pitch);
        if (widest::is_widest()) return widest::turn_over(from, kBytes, to, 8);
        for (size_t byte = 0; byte < kBytes; ++byte) transpose<1>(from + 8 * byte, from + 8 * byte);
        for (size_t r = 0; r < 8; ++r) transpose<8, kBytes, 8>(from + r, to + r);
    });
}

}  // namespace closures
