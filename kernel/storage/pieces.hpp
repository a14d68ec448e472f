// A layer cut into pieces that can travel. A piece is just records, one after the other.
#pragma once

#include "storage/layer.hpp"
#include "support/workers.hpp"

namespace closures {

using Bytes = std::span<const char>;

// Of whole words, which need not be aligned.
Word checksum_of(Bytes piece, Workers& workers);

// Keys with the same telling bits fall into the same piece, whichever layer they are cut from.
class Cut {
public:
    static size_t fewest_buckets(size_t pieces);

    Cut(const Layer& layer, size_t pieces);

    size_t bytes(size_t piece) const { return starts_[first(piece + 1)] - starts_[first(piece)]; }
    void write(size_t piece, char* to, Workers& workers) const;

private:
    size_t first(size_t piece) const;

    const Layer& layer_;
    size_t pieces_;
    std::vector<size_t> starts_;  // of each bucket, in bytes
};

// Records as they have come over a network or from a file, so perhaps not aligned.
struct Arrival {
    Bytes records;
    size_t value_words;
};

size_t records_in(std::span<const Arrival> parts, size_t key_words);

// The keys of so many random records; none if there are none.
std::vector<Word> sample_of(std::span<const Arrival> parts, size_t key_words, size_t count);

// The layer must have been made for so many threads.
void pour(std::span<const Arrival> parts, Layer& layer, size_t threads, Workers& workers);

}  // namespace closures
