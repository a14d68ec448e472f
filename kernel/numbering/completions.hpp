// For each state of one recorded layer, the weight of all ways to go on from it.
//
// Each bucket of the layer has a hash table of its own, which one worker fills within its cache.
#pragma once

#include "numbering/record.hpp"
#include "storage/memory.hpp"
#include "storage/records.hpp"
#include "support/require.hpp"

namespace closures {

class Completions {
public:
    // For values of at most so many bits. Its room is used again, since fresh pages are dear.
    void reset(const RecordedPass& pass, size_t bits, size_t memory_limit) {
        pass_ = &pass, stride_ = pass.key_words + words_for(bits + 1);
        starts_.assign(pass.runs.size() + 1, 0);
        for (size_t bucket = 0; bucket < pass.runs.size(); ++bucket)
            starts_[bucket + 1] = starts_[bucket] + 1 + kSlotsForAState * pass.states_in(bucket);
        const size_t words = starts_.back() * stride_, most = memory_limit / sizeof(Word);
        if (words > most) throw std::bad_alloc();
        if (words <= room_) return;
        words_.reset(), room_ = std::min(kSpareRoom * words, most);
        words_.reset(new Word[room_]);
        ask_for_huge_pages(words_.get(), room_ * sizeof(Word));
    }

    size_t value_words() const { return stride_ - pass_->key_words; }

    void clear(size_t bucket) { std::fill(at(starts_[bucket]), at(starts_[bucket + 1]), 0); }

    // Where the search for a key begins. By the time it does, that place may be in the cache.
    struct Place {
        size_t bucket, slot;
    };
    template <size_t kKeyWords>
    Place fetch(const Word* key) const {
        const size_t words = kKeyWords ? kKeyWords : pass_->key_words;
        const size_t bucket =
            high_product(hash_key(key, words, pass_->telling_bits.data()), pass_->runs.size());
        const size_t slots = starts_[bucket + 1] - starts_[bucket];
        const size_t slot = starts_[bucket] + high_product(mix(hash_key(key, words)), slots);
        __builtin_prefetch(at(slot)), __builtin_prefetch(at(slot + 1) - 1);
        return {bucket, slot};
    }

    // Once for each key.
    template <size_t kKeyWords>
    void put(Place place, const Word* key, const Word* value) {
        const size_t words = kKeyWords ? kKeyWords : pass_->key_words;
        while (is_taken(place)) move_on(place);
        Word* const to = at(place.slot);
        for (size_t w = 0; w < words; ++w) to[w] = key[w];
#pragma GCC unroll 4
        for (size_t w = words; w < stride_; ++w) to[w] = value[w - words];
        if (to[stride_ - 1] & kTaken) overflow();
        to[stride_ - 1] |= kTaken;
    }

    // Once all are in. `value` has so many words, which are 0 so far, and must be enough.
    template <size_t kKeyWords>
    void get(Place place, const Word* key, Word* value, size_t room) const {
        const size_t words = kKeyWords ? kKeyWords : pass_->key_words;
        for (; !same_key(at(place.slot), key, words) || !is_taken(place); move_on(place))
            require(is_taken(place), "each successor of a recorded state is recorded");
        const Word* const from = at(place.slot) + words;
        for (size_t w = 0, last = stride_ - words - 1; w <= last; ++w) {
            const Word word = w == last ? from[w] ^ kTaken : from[w];
            if (w < room)
                value[w] = word;
            else if (word)
                overflow();
        }
    }

private:
    static constexpr Word kTaken = Word{1} << 63;  // in the last word of a slot
    static constexpr size_t kSlotsForAState = 2, kSpareRoom = 4;

    Word* at(size_t slot) const { return words_.get() + slot * stride_; }
    bool is_taken(Place place) const { return at(place.slot)[stride_ - 1]; }
    void move_on(Place& place) const {
        if (++place.slot == starts_[place.bucket + 1]) place.slot = starts_[place.bucket];
    }

    const RecordedPass* pass_ = nullptr;
    size_t stride_ = 0, room_ = 0;
    std::vector<size_t> starts_;  // the first slot of each bucket
    std::unique_ptr<Word[]> words_;
};

}  // namespace closures
