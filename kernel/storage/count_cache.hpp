// Counts by their whole keys, shared between threads and held under a limit. Hashes only find a
// place; no count ever rests on one. When it is full, it forgets the counts that cost least.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>

#include "support/natural.hpp"

namespace closures {

class CountCache {
public:
    explicit CountCache(size_t memory_limit) : limit_(memory_limit) {}

    static Word hash(ConstBits key);

    std::optional<Natural> find(ConstBits key, Word hash);
    // `effort` is all that the count took, and `own_effort` what went into no other entry.
    void insert(ConstBits key, Word hash, ConstBits count, double effort, double own_effort);

    // Only while no worker runs.
    size_t size() const;
    void clear();

    // For other memory under the same limit. `charge` throws std::bad_alloc where that alone is too
    // much, and counts the bytes even then.
    void charge(size_t bytes);
    void refund(size_t bytes) { other_bytes_ -= bytes; }

private:
    // An entry is the lengths of its key and its count in one word, its effort, then the two.
    static constexpr size_t kHeadWords = 2;

    struct Slot {
        Word hash = 0;
        const Word* entry = nullptr;
    };
    struct Contents {
        Word* append(Word hash, size_t words);
        void keep_dearer_half();

        std::vector<Slot> slots;
        size_t used = 0, slab_words = 0;
        std::vector<std::unique_ptr<Word[]>> slabs;
        Bits room;
    };
    struct alignas(64) Shard : Contents {
        std::mutex mutex;
        double effort_saved = 0, effort_taken = 0;
    };

    static void place(std::vector<Slot>& slots, Slot slot);

    size_t limit_;
    std::atomic<size_t> other_bytes_{0};
    std::array<Shard, 64> shards_;
};

}  // namespace closures
