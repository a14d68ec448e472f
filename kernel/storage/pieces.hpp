// A layer cut into pieces that can travel. A piece is a run of buckets, so equal keys meet in it.
//
// It holds the number of records in each of its buckets, and then the records. So the one who takes
// it has no hash to find.
#pragma once

#include <optional>
#include <utility>

#include "storage/layer.hpp"

namespace closures {

using Bytes = std::span<const char>;

// A layer of all these records needs this many buckets, to be cut evenly and merged in the cache.
size_t buckets_to_cut(size_t pieces, size_t all_records);

// A sweep's part in layers that are spread over several sweeps. At first it has all of each.
class Share {
public:
    // Each layer from now on has at least this many buckets, which the whole key chooses.
    void prepare_to_cut(size_t buckets) { fewest_buckets_ = buckets, is_cut_ = true; }
    size_t fewest_buckets() const { return fewest_buckets_; }
    bool allows_leaps() const { return !is_cut_; }

    // The sweep's layer is a piece of one with so many records.
    void be_a_piece_of(size_t all_records) { all_records_ = all_records; }

    // Returns the records of the whole layer. A step goes by those, so all pieces are treated
    // alike.
    size_t begin_step(size_t own_records) {
        const size_t all = std::max(own_records, std::exchange(all_records_, 0));
        pieces_ = (all + 1.0) / (own_records + 1.0);
        return all;
    }
    double in_all_pieces(size_t own) const { return pieces_ * own; }

private:
    size_t all_records_ = 0, fewest_buckets_ = 1;
    double pieces_ = 1;  // how many layers of the sweep's size make the whole one
    bool is_cut_ = false;
};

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
