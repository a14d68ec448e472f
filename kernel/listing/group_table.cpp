#include "listing/group_table.hpp"

#include <numeric>

#include "storage/key_index.hpp"
#include "support/require.hpp"

namespace closures {

GroupTable::GroupTable(Indices higher_twin, const std::vector<Permutation>& generators,
                       size_t most_members, Workers& workers)
    : higher_twin_(std::move(higher_twin)) {
    const size_t size = higher_twin_.size(), words = size / 4 + 1, most = most_members + 1;
    require(size <= 1 << 16, "an element's number fits in a table");
    std::vector<std::uint16_t> member(4 * words), product = member;
    std::vector<Word> key(words);
    KeyIndex known;
    auto note = [&] {
        std::memcpy(key.data(), product.data(), 8 * words), known.number(key.data());
    };
    // The index cannot grow, so it starts again with more room.
    for (size_t room = 0; known.size() >= room && room < most;) {
        known.reset(words, room = std::min(8 * room + 64, most));
        std::iota(product.begin(), product.begin() + size, 0), note();
        for (size_t i = 0; i < known.size(); ++i) {
            workers.check();
            std::memcpy(member.data(), known.key(i), 8 * words);
            for (size_t g = 0; g < generators.size() && known.size() < room; ++g) {
                for (size_t x = 0; x < size; ++x) product[x] = generators[g][member[x]];
                note();
            }
            for (size_t x = 0; x < size && known.size() < room; ++x) {
                if (higher_twin_[x] < 0) continue;
                product = member, std::swap(product[x], product.at(higher_twin_[x]));
                note();
            }
        }
    }
    is_complete_ = known.size() < most;
    members_ = known.size();
    images_.resize(size * members_);
    for (size_t i = 0; i < members_; ++i) {
        std::memcpy(member.data(), known.key(i), 8 * words);
        for (size_t x = 0; x < size; ++x) images_[x * members_ + i] = member[x];
    }
}

std::vector<char> GroupTable::first_image(std::span<const char> set) const {
    std::vector<std::uint32_t> best(members_), better;
    std::iota(best.begin(), best.end(), 0);
    std::vector<char> image(set.size());
    for (size_t x = set.size(); x-- > 0; better.clear()) {
        for (std::uint32_t member : best)
            if (!set[images_of(x)[member]]) better.push_back(member);
        image[x] = better.empty();
        if (!better.empty()) std::swap(best, better);
    }
    return image;
}

}  // namespace closures
