#include "storage/memory.hpp"

#include <algorithm>
#include <utility>

#include "support/rehearsal.hpp"

namespace closures {
namespace {

constexpr size_t kUsualBlockWords = 256, kLargestStash = 128;
constexpr size_t kBeyondTheLimit = size_t{32} << 20, kBytesOfAChain = 128;
constexpr size_t kLargestSlab = size_t{64} << 20;

void move_last(size_t count, std::vector<Word*>& from, std::vector<Word*>& to) {
    to.insert(to.end(), from.end() - count, from.end());
    from.resize(from.size() - count);
}

std::lock_guard<std::mutex> locked(std::mutex& mutex) {
    if (rehearsal && !rehearsal->empty()) ++rehearsal->back().locks;
    return std::lock_guard(mutex);
}

}  // namespace

Memory::Memory(size_t limit, size_t longest_record, Disk* disk, size_t workers)
    : disk_(disk),
      limit_(limit),
      hard_limit_(limit + (disk ? kBeyondTheLimit : 0)),
      block_words_(std::max(longest_record, std::min(kUsualBlockWords, limit / 512))),
      most_in_a_stash_(
          std::min(kLargestStash, limit / (64 * workers * block_words_ * sizeof(Word)))),
      stashes_(workers) {}

size_t Memory::reserve_blocks() const {
    return (limit_ / 16 + kBeyondTheLimit / 4) / (block_words_ * sizeof(Word) + kBytesOfAChain);
}

size_t Memory::room_for_merging() const { return limit_ / 16 + kBeyondTheLimit / 2; }

void Memory::charge(size_t bytes) {
    const auto lock = locked(mutex_);
    if (bytes > hard_limit_ - used_) throw std::bad_alloc();
    used_ += bytes;
}

bool Memory::add_slab(size_t ceiling) {
    const size_t block_bytes = block_words_ * sizeof(Word);
    const size_t wanted = std::min({used_ + 2 * block_bytes, limit_ / 64, kLargestSlab});
    const size_t most = (ceiling - std::min(used_, ceiling)) / block_bytes;
    const size_t blocks = std::min(std::max<size_t>(wanted / block_bytes, 1), most);
    if (!blocks) return false;
    // A kept slab may be larger than wanted, but must leave room for the buffers.
    const size_t largest = std::max(blocks, std::min(most, limit_ / 64 / block_bytes));
    const Bits slab =
        slabs_.emplace_back(block_words_, blocks * block_words_, largest * block_words_).words();
    fresh_ = slab.data(), fresh_blocks_ = slab.size() / block_words_;
    used_ += slab.size_bytes();
    return true;
}

Word* Memory::take(size_t worker, bool can_spill) {
    std::vector<Word*>& stash = stashes_[worker].blocks;
    if (stash.empty() && !refill(stash, can_spill)) return nullptr;
    Word* block = stash.back();
    stash.pop_back();
    return block;
}

bool Memory::refill(std::vector<Word*>& stash, bool can_spill) {
    const auto lock = locked(mutex_);
    const size_t wanted = 1 + most_in_a_stash_ / 4;
    if (!spare_blocks_.empty()) {
        move_last(std::min(wanted, spare_blocks_.size()), spare_blocks_, stash);
        return true;
    }
    // The last eighth is left for the reserve and for merging.
    if (!fresh_blocks_ && !add_slab(can_spill ? limit_ - limit_ / 8 : hard_limit_)) {
        if (can_spill) return false;
        throw std::bad_alloc();
    }
    for (; fresh_blocks_ && stash.size() < wanted; --fresh_blocks_)
        stash.push_back(std::exchange(fresh_, fresh_ + block_words_));
    return true;
}

void Memory::give_back(size_t worker, const std::vector<Word*>& blocks) {
    std::vector<Word*>& stash = stashes_[worker].blocks;
    stash.insert(stash.end(), blocks.begin(), blocks.end());
    if (stash.size() <= most_in_a_stash_) return;
    const auto lock = locked(mutex_);
    move_last(stash.size() - most_in_a_stash_ / 2, stash, spare_blocks_);
}

}  // namespace closures
