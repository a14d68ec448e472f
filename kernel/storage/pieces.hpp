// A layer cut into pieces that can travel. A piece is a run of buckets, so equal keys meet in it.
//
// It holds the number of records in each of its buckets, and then the records. So the one who takes
// it has no hash to find.
#pragma once

#include <optional>

#include "storage/layer.hpp"

namespace closures {

using Bytes = std::span<const char>;

// A layer of all these records needs this many buckets, to be cut evenly and merged in the cache.
size_t buckets_to_cut(size_t pieces, size_t all_records);

// One of `count` pieces of a layer that is in memory. It lasts as long as the layer.
class Piece {
public:
    Piece(const Layer& layer, size_t index, size_t count);

    size_t buckets() const { return sizes_.size(); }
    size_t records() const { return records_; }
    size_t bytes() const { return (buckets() + records_ * stride_) * sizeof(Word); }
    Word write(char* to) const;  // returns a checksum

private:
    size_t stride_, records_ = 0;
    std::vector<Word> sizes_;
    std::vector<ConstBits> parts_;
};

// What `write` returned, if the piece has not changed since. Its records have `stride` words.
std::optional<Word> checksum_of(Bytes piece, size_t stride, size_t buckets);

// The piece has `buckets` of its own, which are spread over the first `shared` of the layer.
// Returns its checksum, or nothing if it is not what it is said to be.
std::optional<Word> add_piece(Layer& layer, Bytes piece, size_t value_words, size_t buckets,
                              size_t shared);

}  // namespace closures
