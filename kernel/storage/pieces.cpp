#include "storage/pieces.hpp"

#include "support/checksum.hpp"

namespace closures {
namespace {

constexpr size_t kRecordsOfABucket = 4096, kMostBuckets = 4096;

// Pieces are dealt these many runs of hashes, however many buckets a layer has beyond that.
constexpr size_t runs_for(size_t pieces) {
    return std::has_single_bit(pieces) ? pieces : 4 * std::bit_ceil(pieces);
}

// Calls visit(bucket, its records, their number), and returns the checksum.
template <class Visit>
std::optional<Word> read_piece(Bytes piece, size_t stride, size_t buckets, Visit visit) {
    if (!stride || buckets > piece.size() / sizeof(Word)) return {};
    const size_t record_bytes = stride * sizeof(Word);
    Bytes rest = piece.subspan(buckets * sizeof(Word));
    Checksum sum;
    sum.add(piece.data(), buckets);
    for (size_t bucket = 0; bucket < buckets; ++bucket) {
        const Word count = load<Word>(&piece[bucket * sizeof(Word)]);
        if (count > rest.size() / record_bytes) return {};
        sum.add(rest.data(), count * stride);
        visit(bucket, rest.data(), count);
        rest = rest.subspan(count * record_bytes);
    }
    return rest.empty() ? std::optional(sum.value()) : std::nullopt;
}

}  // namespace

size_t buckets_to_cut(size_t pieces, size_t all_records) {
    return std::max(runs_for(pieces), std::min(all_records / kRecordsOfABucket, kMostBuckets));
}

Piece::Piece(const Layer& layer, size_t index, size_t count) : stride_(layer.stride()) {
    const size_t runs = runs_for(count), in_a_run = layer.buckets() / runs;
    if (!in_a_run) throw std::invalid_argument("too few buckets");
    BucketReader reader;
    for (size_t bucket = index * runs / count * in_a_run;
         bucket < (index + 1) * runs / count * in_a_run; ++bucket) {
        for (ConstBits part : layer.parts(bucket, reader)) parts_.push_back(part);
        records_ += sizes_.emplace_back(layer.records_in_bucket(bucket));
    }
    if (!reader.loaded.empty()) throw std::invalid_argument("only a layer in memory can be cut");
}

// Each bucket is summed while it is in the cache.
Word Piece::write(char* to) const {
    ask_for_huge_pages(to, bytes());
    std::memcpy(to, sizes_.data(), sizes_.size() * sizeof(Word));
    to += sizes_.size() * sizeof(Word);
    Checksum sum;
    sum.add(sizes_.data(), sizes_.size());
    auto part = parts_.begin();
    for (Word records : sizes_) {
        const Bytes bucket(to, records * stride_ * sizeof(Word));
        for (; to != bucket.data() + bucket.size(); to += part++->size_bytes())
            std::memcpy(to, part->data(), part->size_bytes());
        sum.add(bucket.data(), records * stride_);
    }
    return sum.value();
}

std::optional<Word> checksum_of(Bytes piece, size_t stride, size_t buckets) {
    return read_piece(piece, stride, buckets, [](size_t, const char*, size_t) {});
}

std::optional<Word> add_piece(Layer& layer, Bytes piece, size_t value_words, size_t buckets,
                              size_t shared) {
    if (!shared || shared > layer.buckets() || buckets % shared ||
        value_words > layer.value_words())
        return {};
    return read_piece(piece, layer.key_words() + value_words, buckets,
                      [&](size_t bucket, const char* records, size_t count) {
                          layer.add_to(bucket / (buckets / shared), records, count, value_words);
                      });
}

}  // namespace closures
