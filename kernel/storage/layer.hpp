// The states between two steps, each a record of a key and a value.
//
// Records are scattered by hash into buckets that fit the cache, and are merged only when a
// bucket is read. Each worker writes its own chain of blocks, so no record needs a lock. Where the
// memory is full, a worker moves its chains to disk, each in turn.
#pragma once

#include "storage/memory.hpp"
#include "storage/records.hpp"

namespace closures {

// One worker's room for reading a bucket.
struct BucketReader {
    std::vector<Word> loaded;  // from disk
    std::vector<ConstBits> parts;
};

class Layer {
public:
    // The sum of all values must have at most `sum_bits` bits. By size a value has several
    // `coefficients`, and that holds for the sum of each value's largest. Such a value has room for
    // all but the `doubted_bits`, and one that needs more is written as several records.
    Layer(Memory& memory, size_t key_words, size_t sum_bits, size_t most_records, size_t workers,
          size_t fewest_buckets = 1, size_t coefficients = 1, size_t doubted_bits = 0);

    static size_t bucket_bits_for(const Memory& memory, size_t words, size_t workers);

    size_t key_words() const { return key_words_; }
    size_t value_words() const { return value_words_; }
    size_t coefficients() const { return coefficients_; }
    size_t stride() const { return key_words_ + value_words_; }
    size_t sum_bits() const { return sum_bits_; }
    void tighten_sum_bits(size_t bits) { sum_bits_ = std::min(sum_bits_, bits); }
    size_t buckets() const { return size_t{1} << bucket_bits_; }
    size_t records() const;
    size_t records_in_bucket(size_t bucket) const;
    bool is_empty(size_t bucket) const;
    Memory& memory() const { return *memory_; }

    // Only these bits of a key choose its bucket: at first all. Set them before the first record.
    ConstBits telling_bits() const { return telling_bits_; }
    void tell_apart_by(BitSet bits) { telling_bits_ = std::move(bits); }

    // The keys of so many random records among those in memory; none if there are none.
    std::vector<Word> sample(size_t count) const;

    // The records of a bucket as they are, in runs that last until `reader` is used again.
    const std::vector<ConstBits>& parts(size_t bucket, BucketReader& reader) const;

    // Writes the records of a bucket to where they need not be aligned.
    void copy(size_t bucket, char* to) const;

    // Takes in records from elsewhere, whose values have this many words. They must fit.
    void add(ConstBits records, size_t value_words, size_t worker = 0);

    void release(size_t bucket, size_t worker = 0);

private:
    using Extent = SpillFile::Extent;

    // Of one worker.
    struct alignas(64) Spills {
        size_t next_bucket = 0, blocks_taken_since = 0;
    };

    // The room that is left in the newest block.
    struct Chain {
        Word *at = nullptr, *end = nullptr;
    };

public:
    class Writer {
    public:
        Writer(Layer& layer, size_t worker)
            : layer_(layer),
              chains_(&layer.chains_[worker << layer.bucket_bits_]),
              telling_bits_(layer.telling_bits_.data()),
              shift_(63 - layer.bucket_bits_) {}

        // Appends a record of `stride` words with this key, and returns where its value goes.
        Word* append(const Word* key, size_t words, size_t stride) const {
            if (!telling_bits_) __builtin_unreachable();
            Chain& chain = chains_[hash_key(key, words, telling_bits_) >> 1 >> shift_];
            if (chain.at == chain.end) [[unlikely]]
                layer_.extend(chain);
            Word* record = chain.at;
            chain.at += stride;
            __builtin_prefetch(record + 16, 1);
#pragma GCC unroll 5
            for (size_t w = 0; w < words; ++w) record[w] = key[w];
            return record + words;
        }

    private:
        Layer& layer_;
        Chain* chains_;
        const Word* telling_bits_;
        size_t shift_;
    };

private:
    [[gnu::noinline]] void extend(Chain& chain);
    void spill(size_t worker);
    void free_blocks(size_t chain, size_t worker);
    size_t words_in_memory(size_t chain) const;
    void list_blocks(size_t chain, std::vector<ConstBits>& parts) const;
    size_t records_in(size_t chain) const;

    Memory* memory_;
    size_t key_words_, sum_bits_, coefficients_, value_words_, block_records_, bucket_bits_ = 0;
    BitSet telling_bits_;
    std::vector<Chain> chains_;
    std::vector<std::vector<Word*>> blocks_;    // for each chain
    std::unique_ptr<SpillFile> file_;           // if there is a disk
    std::vector<std::vector<Extent>> extents_;  // for each chain, likewise
    std::vector<Spills> spills_;
};

}  // namespace closures
