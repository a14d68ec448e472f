#include "storage/bucket_parts.hpp"

namespace closures {

// The bits of the hash that have not chosen the bucket choose a part of it.
void BucketParts::sort(const Layer& layer, size_t bucket, double records_of_a_part) {
    const size_t records = layer.records_in_bucket(bucket), stride = layer.stride();
    if (records >> 32) throw std::bad_alloc();
    const std::vector<ConstBits>& runs = layer.parts(bucket, reader_);
    // No more parts than records, so that the number of a part has 32 bits too.
    const size_t parts = 1 + records / std::max(records_of_a_part, 1.0);
    layer.memory().grow(sorted_, records), layer.memory().grow(part_of_, records);
    std::uint32_t* part = part_of_.data();
    with_words<3>(layer.key_words(), [&](auto fixed) {
        const size_t words = fixed() ? fixed() : layer.key_words();
        for (size_t r = 0; r < runs.size(); ++r) {
            const Word* ahead = runs[std::min(r + 2, runs.size() - 1)].data();
            for (size_t at = 0; at < runs[r].size(); at += stride) {
                __builtin_prefetch(ahead + at);
                const Word hash = hash_key(&runs[r][at], words, layer.telling_bits().data());
                *part++ = (hash & 0xffffffff) * parts >> 32;
            }
        }
    });
    counting_sort({part_of_.data(), records}, parts, ends_, [&](auto next_place) {
        for (ConstBits run : runs)
            for (size_t at = 0; at < run.size(); at += stride) sorted_[next_place()] = &run[at];
    });
}

}  // namespace closures
