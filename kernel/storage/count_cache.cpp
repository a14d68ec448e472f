#include "storage/count_cache.hpp"

#include <algorithm>

namespace closures {
namespace {

// It grows past this only while it saves more than it takes to fill.
constexpr size_t kModestBytes = size_t{1} << 28;
// A shard may grow by up to a quarter in slabs, and double its slots, after it was last measured.
constexpr double kGrowthOfSlabs = 1.25, kGrowthOfSlots = 3;

size_t key_words(const Word* entry) { return entry[0] >> 32; }
size_t count_words(const Word* entry) { return entry[0] & 0xffffffff; }

}  // namespace

Word CountCache::hash(ConstBits key) {
    Word even = 0, odd = key.back();
    for (size_t w = 0; w + 1 < key.size(); w += 2) {
        even = (std::rotl(even, 27) + key[w]) * 0x9e3779b97f4a7c15;
        odd = (std::rotl(odd, 27) + key[w + 1]) * 0xbf58476d1ce4e5b9;
    }
    return mix(mix(even) + odd);
}

std::optional<Natural> CountCache::find(ConstBits key, Word hash) {
    Shard& shard = shards_[hash >> 58];
    const std::lock_guard lock(shard.mutex);
    const size_t mask = shard.slots.size() - 1;
    for (size_t at = hash & mask; shard.used && shard.slots[at].entry; at = (at + 1) & mask) {
        const Word* entry = shard.slots[at].entry;
        if (shard.slots[at].hash != hash || key_words(entry) != key.size()) continue;
        const Word* count = entry + kHeadWords + key.size();
        if (!std::equal(key.begin(), key.end(), entry + kHeadWords)) continue;
        shard.effort_saved += entry[1];
        return Natural(count, count + count_words(entry));
    }
    return {};
}

void CountCache::charge(size_t bytes) {
    if ((other_bytes_ += bytes) > limit_) throw std::bad_alloc();
}

void CountCache::place(std::vector<Slot>& slots, Slot slot) {
    size_t at = slot.hash & (slots.size() - 1);
    while (slots[at].entry) at = (at + 1) & (slots.size() - 1);
    slots[at] = slot;
}

Word* CountCache::Contents::append(Word hash, size_t words) {
    if (2 * used >= slots.size()) {
        std::vector<Slot> larger(std::max<size_t>(2 * slots.size(), 8));
        for (const Slot& slot : slots)
            if (slot.entry) place(larger, slot);
        slots = std::move(larger);
    }
    if (room.size() < words) {
        const size_t size = std::max(words, slab_words / 4);
        room = {slabs.emplace_back(new Word[size]).get(), size};
        slab_words += size;
    }
    Word* entry = room.data();
    room = room.subspan(words), ++used;
    place(slots, {hash, entry});
    return entry;
}

void CountCache::Contents::keep_dearer_half() {
    std::vector<Word> efforts;
    for (const Slot& slot : slots)
        if (slot.entry) efforts.push_back(slot.entry[1]);
    const auto median = efforts.begin() + (efforts.size() - 1) / 2;
    std::nth_element(efforts.begin(), median, efforts.end());
    Contents kept;
    for (const auto& [hash, entry] : slots) {
        if (!entry || entry[1] <= *median) continue;
        const size_t words = kHeadWords + key_words(entry) + count_words(entry);
        std::copy_n(entry, words, kept.append(hash, words));
    }
    *this = std::move(kept);
}

void CountCache::insert(ConstBits key, Word hash, ConstBits count, double effort,
                        double own_effort) {
    const size_t words = kHeadWords + key.size() + count.size();
    Shard& shard = shards_[hash >> 58];
    const std::lock_guard lock(shard.mutex);
    size_t spare = limit_ - std::min<size_t>(other_bytes_, limit_);
    if (shard.effort_saved < (shard.effort_taken += own_effort))
        spare = std::min(spare, kModestBytes);
    // One share is for the copy that forgetting makes.
    const double share = spare / (shards_.size() + 1);
    auto is_full = [&] {
        return (kGrowthOfSlabs * shard.slab_words + words) * sizeof(Word) +
                   kGrowthOfSlots * shard.slots.size() * sizeof(Slot) >
               share;
    };
    if (is_full() && shard.used) shard.keep_dearer_half();
    if (is_full()) return;
    Word* entry = shard.append(hash, words);
    entry[0] = key.size() << 32 | count.size(), entry[1] = static_cast<Word>(effort);
    std::copy(count.begin(), count.end(), std::copy(key.begin(), key.end(), entry + kHeadWords));
}

void CountCache::clear() {
    for (Contents& shard : shards_) shard = {};
}

size_t CountCache::size() const {
    size_t entries = 0;
    for (const Shard& shard : shards_) entries += shard.used;
    return entries;
}

}  // namespace closures
