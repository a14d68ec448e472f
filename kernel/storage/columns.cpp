#include "storage/columns.hpp"

#include <utility>

#include "storage/records.hpp"
#include "support/widest.hpp"

namespace closures {
namespace {

// A record that another has pushed out of the table is not merged: here, about one in thirty.
constexpr size_t kSlotsOfARecord = 4;

// Appends those records of a tile whose value is not 0, and returns their number.
size_t keep_nonzero(const Word* from, size_t from_pitch, size_t key_words, size_t value_words,
                    Word* to, size_t to_pitch) {
    return with_best_instructions([&]<class Instructions>(Instructions) {
        constexpr size_t kGroups = Columns::kTile / 4;
        std::uint8_t kept[kGroups] = {};
        for (size_t w = key_words; w < key_words + value_words; ++w) {
            const auto* values = reinterpret_cast<const FourWords*>(from + w * from_pitch);
#pragma GCC unroll 4
            for (size_t g = 0; g < kGroups; ++g)
                kept[g] |= Instructions::nonzero_of_four(values[g]);
        }
        size_t count = 0;
        for (size_t w = 0; w < key_words + value_words; ++w) {
            const Word* const column = from + w * from_pitch;
            Word* const start = to + w * to_pitch;
            count = 0;
#pragma GCC unroll 4
            for (size_t g = 0; g < kGroups; ++g)
                count += Instructions::keep_of_four(column + 4 * g, kept[g], start + count);
        }
        return count;
    });
}

}  // namespace

void Columns::reset(Shape shape, size_t most_records, Memory& memory) {
    shape_ = shape, size = 0;
    pitch_ = in_whole_tiles(most_records) + kTile + kMargin;
    memory.grow(room_, (shape.key_words + shape.most_value_words) * pitch_ / 8);
}

void Columns::widen() {
    if (value_words() == shape_.most_value_words) overflow();
    std::fill_n(value(shape_.value_words++), in_whole_tiles(size) + kTile, 0);
}

void Columns::narrow() {
    while (value_words() > 1 && is_empty({value(value_words() - 1), size})) --shape_.value_words;
}

void Columns::pad() {
    for (size_t w = 0; w < value_words(); ++w)
        std::fill(value(w) + size, value(w) + in_whole_tiles(size), 0);
}

void Columns::take_nonzero(Columns& other, Memory& memory) {
    reset(other.shape_, other.size, memory);
    const auto keep = widest::is_widest() ? widest::keep_nonzero : keep_nonzero;
    for (size_t first = 0; first < other.size; first += kTile)
        size += keep(other.key(0) + first, other.pitch_, key_words(), value_words(), key(0) + size,
                     pitch_);
    pad();
}

void Columns::add_values_to(Bits total) {
    __extension__ unsigned __int128 sum = 0;
    for (size_t w = 0; w < total.size(); ++w, sum >>= 64) {
        sum += total[w];
        for (Word word : std::span(value(w), w < value_words() ? size : 0)) sum += word;
        total[w] = static_cast<Word>(sum);
    }
    if (sum || value_words() > total.size()) overflow();
}

void Sieve::expect(size_t records) {
    const size_t slots = std::min(std::bit_ceil(kSlotsOfARecord * records), kMostRecords);
    if (last_.size() < slots) last_.resize(slots);
    slot_mask_ = slots - 1;
}

// Short loops, since a processor gets through them far sooner than through a long one in which each
// address waits for the last.
template <class Instructions, size_t kKeyWords>
void Sieve::find_hints(Columns& records, size_t first) {
    typedef std::uint32_t Entries __attribute__((vector_size(32), may_alias));
    constexpr size_t kTile = Columns::kTile;
    const size_t words = kKeyWords ? kKeyWords : records.key_words(), pitch = records.pitch();
    const Word* const tile = records.key(0) + first;
    static_assert(kMostRecords - 1 <= 0xffff, "a record's number is the low half of an entry");
    alignas(32) std::uint32_t slots[kTile], entries[kTile];
#pragma GCC unroll 8
    for (size_t t = 0; t < kTile; ++t) {
        Word hash = 0;
#pragma GCC unroll 4
        for (size_t w = 0; w < words; ++w) hash = Instructions::hashed(hash, tile[w * pitch + t]);
        slots[t] = hash;
    }
    const std::uint32_t mask = slot_mask_, start = first;
    for (std::uint32_t t = 0; t < kTile; ++t)
        entries[t] = (slots[t] & 0xffff0000) | (start + t), slots[t] &= mask;
    std::uint32_t *const last = last_.data(), *const earlier = earlier_;
#pragma GCC unroll 8
    for (size_t t = 0; t < kTile; ++t) earlier[t] = std::exchange(last[slots[t]], entries[t]);
    for (size_t run = 0; run < Plane::kWords; ++run) {
        Word has_hint = 0;
#pragma GCC unroll 8
        for (size_t i = 0; i < 64; i += 8) {
            Entries& old = *reinterpret_cast<Entries*>(earlier + 64 * run + i);
            const Entries own = *reinterpret_cast<Entries*>(entries + 64 * run + i);
            old ^= own & 0xffff0000;
            has_hint |= Word{Instructions::true_of_eight(old < (own & 0xffff))} << i;
        }
        has_hint_[run] = has_hint;
    }
}

// Returns false if it has to be called again, since the values have grown a word.
template <size_t kKeyWords, size_t kValueWords>
bool Sieve::move_values(Columns& records, size_t first) {
    const size_t key_words = kKeyWords ? kKeyWords : records.key_words(), pitch = records.pitch();
    const size_t words = key_words + (kValueWords ? kValueWords : records.value_words());
    Word* const start = records.key(0);
    for (size_t run = 0; run < Plane::kWords; ++run) {
        const std::uint32_t* const earlier = earlier_ + 64 * run;
        Word* const own = start + first + 64 * run;
        for (Word rest = std::exchange(has_hint_[run], 0); rest;) {
            const size_t i = std::countr_zero(rest);
            Word *const from = start + earlier[i], *const to = own + i, difference = 0;
            rest &= rest - 1;
#pragma GCC unroll 4
            for (size_t w = 0; w < key_words; ++w) difference |= from[w * pitch] ^ to[w * pitch];
            if (difference) [[unlikely]]
                continue;
            unsigned char carry = 0;
#pragma GCC unroll 4
            for (size_t w = key_words; w < words; ++w)
                carry = add_with_carry(carry, to[w * pitch], from[w * pitch], to + w * pitch);
#pragma GCC unroll 4
            for (size_t w = key_words; w < words; ++w) from[w * pitch] = 0;
            if (carry) [[unlikely]] {
                records.widen();
                to[words * pitch] = 1, has_hint_[run] = rest;
                return false;
            }
        }
    }
    return true;
}

void Sieve::sift(Columns& records, size_t first) {
    with_best_instructions([&]<class Instructions>(Instructions) {
        with_words<3>(records.key_words(), [&]<size_t kKey>(Constant<kKey>) {
            find_hints<Instructions, kKey>(records, first);
        });
    });
    for (bool is_done = false; !is_done;)
        if (!with_usual_shape(records.key_words(), records.value_words(), [&](auto k, auto v) {
                is_done = move_values<k(), v()>(records, first);
            }))
            is_done = move_values<0, 0>(records, first);
}

}  // namespace closures
