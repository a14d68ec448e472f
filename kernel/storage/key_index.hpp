// Numbers distinct keys, in the sequence in which they first come.
#pragma once

#include "storage/records.hpp"

namespace closures {

class KeyIndex {
public:
    KeyIndex(size_t words = 1, size_t most_keys = 0) { reset(words, most_keys); }

    void reset(size_t words, size_t most_keys) {
        if (most_keys >> 31) throw std::bad_alloc();
        words_ = words, size_ = 0;
        table_.assign(std::bit_ceil(2 * most_keys + 1), 0);
        if (keys_.size() < words * most_keys) keys_.resize(words * most_keys);
    }

    size_t words() const { return words_; }
    size_t size() const { return size_; }
    const Word* key(size_t number) const { return keys_.data() + number * words_; }

    std::vector<Word> keys() && { return keys_.resize(size_ * words_), std::move(keys_); }

    // A key that is new gets the next number. `kWords` is their length, where that is known.
    template <size_t kWords = 0>
    std::uint32_t number(const Word* wanted) {
        const size_t words = kWords ? kWords : words_;
        std::uint32_t& entry = table_[slot_of(wanted, words)];
        if (!entry) {
            Word* const place = &keys_[size_ * words];
#pragma GCC unroll 4
            for (size_t w = 0; w < words; ++w) place[w] = wanted[w];
            entry = static_cast<std::uint32_t>(++size_);
        }
        return entry - 1;
    }

    // Its number, or -1.
    std::ptrdiff_t find(const Word* wanted) const {
        return std::ptrdiff_t{table_[slot_of(wanted, words_)]} - 1;
    }

private:
    // The top bits of the hash may have chosen a bucket.
    [[gnu::always_inline]] size_t slot_of(const Word* wanted, size_t words) const {
        const size_t last = table_.size() - 1;
        size_t slot = hash_key(wanted, words) & last;
        while (table_[slot] && !same_key(&keys_[(table_[slot] - 1) * words], wanted, words))
            slot = (slot + 1) & last;
        return slot;
    }

    size_t words_, size_;
    std::vector<std::uint32_t> table_;
    std::vector<Word> keys_;
};

}  // namespace closures
