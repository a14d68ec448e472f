#include "storage/pieces.hpp"

#include <numeric>

#include "support/checksum.hpp"

namespace closures {
namespace {

constexpr size_t kBytesOfARun = 1 << 18;

size_t record_bytes(const Arrival& part, size_t key_words) {
    return (key_words + part.value_words) * sizeof(Word);
}

}  // namespace

Word checksum_of(Bytes piece, Workers& workers) {
    std::atomic<Word> total{mix(piece.size())};
    const size_t runs = (piece.size() + kBytesOfARun - 1) / kBytesOfARun;
    workers.for_each(runs, workers.threads(), [&](size_t, size_t run) {
        const Bytes rest = piece.subspan(run * kBytesOfARun);
        Checksum sum;
        sum.add(rest.data(), std::min(rest.size(), kBytesOfARun) / sizeof(Word));
        total += mix(sum.value() + run);
    });
    return total;
}

// Pieces are dealt these many runs of hashes, however many buckets a layer has beyond that.
size_t Cut::fewest_buckets(size_t pieces) {
    return std::has_single_bit(pieces) ? pieces : 16 * std::bit_ceil(pieces);
}

Cut::Cut(const Layer& layer, size_t pieces) : layer_(layer), pieces_(pieces), starts_{0} {
    if (!pieces || layer.buckets() < fewest_buckets(pieces))
        throw std::invalid_argument("too few buckets");
    for (size_t bucket = 0; bucket < layer.buckets(); ++bucket)
        starts_.push_back(starts_.back() +
                          layer.records_in_bucket(bucket) * layer.stride() * sizeof(Word));
}

size_t Cut::first(size_t piece) const {
    const size_t runs = fewest_buckets(pieces_);
    return piece * runs / pieces_ * (layer_.buckets() / runs);
}

void Cut::write(size_t piece, char* to, Workers& workers) const {
    ask_for_huge_pages(to, bytes(piece));
    const size_t begin = first(piece);
    workers.for_each(first(piece + 1) - begin, workers.threads(), [&](size_t, size_t i) {
        layer_.copy(begin + i, to + starts_[begin + i] - starts_[begin]);
    });
}

size_t records_in(std::span<const Arrival> parts, size_t key_words) {
    size_t records = 0;
    for (const Arrival& part : parts) {
        if (part.records.size() % record_bytes(part, key_words))
            throw std::invalid_argument("these are no whole records");
        records += part.records.size() / record_bytes(part, key_words);
    }
    return records;
}

std::vector<Word> sample_of(std::span<const Arrival> parts, size_t key_words, size_t count) {
    const size_t records = records_in(parts, key_words);
    std::vector<Word> keys(records ? count * key_words : 0);
    for (size_t i = 0; records && i < count; ++i) {
        size_t at = mix(i) % records;
        const Arrival* part = parts.data();
        for (size_t own; at >= (own = records_in({part, 1}, key_words)); ++part) at -= own;
        std::memcpy(&keys[i * key_words], &part->records[at * record_bytes(*part, key_words)],
                    key_words * sizeof(Word));
    }
    return keys;
}

void pour(std::span<const Arrival> parts, Layer& layer, size_t threads, Workers& workers) {
    records_in(parts, layer.key_words());
    std::vector<Arrival> runs;
    for (const Arrival& part : parts) {
        const size_t unit = record_bytes(part, layer.key_words());
        const size_t length = (kBytesOfARun / unit + 1) * unit, size = part.records.size();
        for (size_t at = 0; at < size; at += length)
            runs.push_back(
                {part.records.subspan(at, std::min(length, size - at)), part.value_words});
    }
    std::vector<std::vector<Word>> aligned(threads);
    workers.for_each(runs.size(), threads, [&](size_t worker, size_t run) {
        workers.check();
        const Bytes records = runs[run].records;
        aligned[worker].resize(records.size() / sizeof(Word));
        std::memcpy(aligned[worker].data(), records.data(), records.size());
        layer.add(aligned[worker], runs[run].value_words, worker);
    });
}

}  // namespace closures
