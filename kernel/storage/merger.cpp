#include "storage/merger.hpp"

namespace closures {
namespace {

constexpr size_t kWordsPastTheEnd = 4;  // readers may look this far past the last record

// Keeps the compiler from turning a mask back into a branch.
inline Word opaque(Word word) {
    asm("" : "+r"(word));
    return word;
}

}  // namespace

// A new key and a known one take the same path: a branch on that could not be predicted.
inline void Merger::find_places(const Word* record, size_t count, size_t words, size_t stride) {
    const std::uint32_t numbers = number_mask_;
    const size_t slots = (size_t{1} << table_bits_) - 1;
    std::uint32_t *table = table_.data(), fresh = fresh_;
    for (size_t i = 0; i < count; ++i, record += stride) {
        // The top bits of the hash have chosen the bucket.
        const Word hash = hash_key(record, words);
        const std::uint32_t mark = static_cast<std::uint32_t>(hash >> 18) & ~numbers;
        size_t slot = hash & slots;
        std::uint32_t entry, is_new;
        for (;; slot = (slot + 1) & slots) {
            is_new = table[slot] == 0;
            entry = table[slot] | ((mark | fresh) & -is_new);
            if ((entry ^ mark) <= numbers) [[likely]]
                break;
        }
        table[slot] = entry;
        places_[i] = entry & numbers;
        fresh += is_new;
    }
    fresh_ = fresh;
}

template <size_t kValueWords>
void Merger::add_up(const Word* record, size_t count, const Word* next, std::uint32_t fresh,
                    size_t words) {
    const size_t value_words = kValueWords ? kValueWords : value_words_;
    const size_t stride = words + value_words;
    Word* const merged = records_.data();
    for (size_t i = 0; i < count; ++i, record += stride, next += stride) {
        __builtin_prefetch(next);  // the processor cannot foresee the jump to the next block
        Word* const sum = merged + places_[i] * stride;
        const Word if_known = opaque(Word{places_[i] == fresh} - 1);
        fresh += 1 + if_known;
        Word difference = 0;
#pragma GCC unroll 5
        for (size_t w = 0; w < words; ++w) difference |= sum[w] ^ record[w];
        if (difference & if_known) [[unlikely]] {
            keep_stray(record);
            continue;
        }
#pragma GCC unroll 5
        for (size_t w = 0; w < words; ++w) sum[w] = record[w];
        Word fixed[kValueWords + 1];
        Word* const value = kValueWords ? fixed : sum + words;
#pragma GCC unroll 5
        for (size_t w = 0; w < value_words; ++w) value[w] = sum[words + w] & if_known;
        add(sum + words, value, record + words, value_words);
    }
}

void Merger::keep_stray(const Word* record) {
    const size_t stride = key_words_ + value_words_;
    for (size_t at = 0; at < strays_.size(); at += stride)
        if (same_key(&strays_[at], record, key_words_))
            return add(&strays_[at + key_words_], record + key_words_, value_words_);
    strays_.insert(strays_.end(), record, record + stride);
}

template <size_t kValueWords>
Bits Merger::merge_parts(const std::vector<ConstBits>& parts, size_t words, Word* total) {
    const size_t value_words = kValueWords ? kValueWords : value_words_;
    const size_t stride = words + value_words;
    for (size_t p = 0; p < parts.size(); ++p) {
        const Word *first = parts[p].data(),
                   *next = parts[std::min(p + 1, parts.size() - 1)].data();
        for (size_t left = parts[p].size() / stride, count; left; left -= count) {
            count = std::min(left, kRecordsAtOnce);
            const std::uint32_t fresh = fresh_;
            find_places(first, count, words, stride);
            add_up<kValueWords>(first, count, next, fresh, words);
            first += count * stride;
        }
    }
    Word* const end = std::copy(strays_.begin(), strays_.end(), &records_[fresh_ * stride]);
    for (const Word* record = &records_[stride]; record != end; record += stride)
        add(total, record + words, value_words);
    return {&records_[stride], end};
}

Bits Merger::merge(const Layer& layer, size_t bucket, Word* total) {
    const size_t records = layer.records_in_bucket(bucket), stride = layer.stride();
    if (!records) return {};
    if (records >> 26) throw std::bad_alloc();
    key_words_ = layer.key_words(), value_words_ = layer.value_words();
    table_bits_ = std::bit_width(4 * records);
    number_mask_ = ((1u << std::bit_width(records + 1)) - 1) | ~0u >> tuning.most_bits_of_a_mark;
    layer.memory().grow(table_, size_t{1} << table_bits_);
    layer.memory().grow(records_, (records + 1) * stride + kWordsPastTheEnd);
    std::fill_n(table_.begin(), size_t{1} << table_bits_, 0);
    fresh_ = 1;
    strays_.clear();
    const std::vector<ConstBits>& parts = layer.parts(bucket, reader_);
    Bits merged;
    if (!with_usual_shape(key_words_, value_words_, [&](auto words, auto value_words) {
            merged = merge_parts<value_words()>(parts, words(), total);
        }))
        merged = merge_parts<0>(parts, key_words_, total);
    return merged;
}

}  // namespace closures
