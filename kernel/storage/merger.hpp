// Adds up the records of a bucket that have equal keys. One for each worker.
#pragma once

#include "storage/layer.hpp"

namespace closures {

class Merger {
public:
    // Adds the bucket's values to `total`, and returns its merged records. They last until the next
    // call.
    Bits merge(const Layer& layer, size_t bucket, Word* total);

    // What it has charged; and what it may need for buckets of about so many words. It holds one as
    // it came from disk and as merged, with a table, and a layer can be twice as large as expected.
    size_t bytes() const {
        return (reader_.loaded.size() + records_.size()) * sizeof(Word) +
               table_.size() * sizeof(table_[0]);
    }
    static size_t bytes_for(size_t words) { return 7 * words * sizeof(Word); }

private:
    // Places are found for this many records, and then they are added. A processor gets through two
    // short loops far sooner than through a long one in which each address waits for the last.
    static constexpr size_t kRecordsAtOnce = 128;

    void find_places(const Word* record, size_t count, size_t words, size_t stride);
    template <size_t kValueWords>
    void add_up(const Word* record, size_t count, const Word* next, std::uint32_t fresh,
                size_t words);
    [[gnu::noinline]] void keep_stray(const Word* record);
    template <size_t kValueWords>
    Bits merge_parts(const std::vector<ConstBits>& parts, size_t words, Word* total);

    size_t key_words_, value_words_;
    BucketReader reader_;
    std::vector<Word> records_;  // numbered from 1
    std::vector<Word> strays_;   // records whose place belongs to another key
    // An entry is a record's number in the low bits and a part of its hash in the others, or 0.
    std::vector<std::uint32_t> table_;
    std::uint32_t number_mask_, fresh_;
    size_t table_bits_;
    std::uint32_t places_[kRecordsAtOnce];
};

}  // namespace closures
