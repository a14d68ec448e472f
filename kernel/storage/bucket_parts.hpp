// The records of a bucket, sorted into parts that suit the cache. One for each worker.
#pragma once

#include <numeric>

#include "storage/layer.hpp"

namespace closures {

// Item i belongs to `groups[i]`. Calls move_all(next_place), where next_place() gives the place of
// one item after another, and leaves the end of each group in `ends`.
template <class MoveAll>
void counting_sort(std::span<const std::uint32_t> groups, size_t count,
                   std::vector<std::uint32_t>& ends, MoveAll move_all) {
    ends.assign(count, 0);
    for (std::uint32_t group : groups) ++ends[group];
    std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0u);
    move_all([&ends, group = groups.data()]() mutable { return ends[*group++]++; });
}

class BucketParts {
public:
    using Records = std::span<const Word* const>;

    // Records that agree in the layer's telling bits come into the same part.
    void sort(const Layer& layer, size_t bucket, double records_of_a_part);

    // Cuts a part that has more than `most` records. They last until the bucket is released.
    template <class Visit>
    void for_each(size_t most, Visit visit) const {
        size_t first = 0;
        for (const size_t end : ends_)
            for (size_t count; first < end; first += count)
                visit(Records(&sorted_[first], count = std::min(end - first, most)));
    }

    // What it has charged.
    size_t bytes() const {
        return (reader_.loaded.size() + sorted_.size()) * sizeof(Word) +
               part_of_.size() * sizeof(part_of_[0]);
    }

private:
    BucketReader reader_;
    std::vector<const Word*> sorted_;
    std::vector<std::uint32_t> part_of_, ends_;
};

}  // namespace closures
