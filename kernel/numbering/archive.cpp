#include "numbering/archive.hpp"

#include <algorithm>

#include "storage/memory.hpp"

namespace closures {
namespace {

constexpr size_t kBytesOfALargeSlab = 32 << 20;

}  // namespace

Archive::Archive(size_t memory_limit, std::shared_ptr<Disk> disk)
    : limit_(memory_limit), disk_(std::move(disk)) {
    if (disk_) file_.emplace(*disk_);
}

Word* Archive::take(size_t words) {
    const std::lock_guard lock(mutex_);
    if (fresh_.size() < words) {
        const size_t usual = std::min({used_, kBytesOfALargeSlab, limit_ - used_}) / sizeof(Word);
        const size_t size = std::max(words, usual);
        if (size * sizeof(Word) > limit_ - used_) return nullptr;
        fresh_ = {slabs_.emplace_back(std::unique_ptr<Word[]>(new Word[size])).get(), size};
        used_ += fresh_.size_bytes();
        ask_for_huge_pages(fresh_.data(), fresh_.size_bytes());
    }
    Word* const place = fresh_.data();
    fresh_ = fresh_.subspan(words);
    return place;
}

Archive::Run Archive::keep(ConstBits words) {
    if (Word* const place = take(words.size())) {
        std::copy(words.begin(), words.end(), place);
        return {place, {0, words.size(), 0}};
    }
    if (!file_) throw std::bad_alloc();
    return {nullptr, file_->append({SpillFile::Parts{words}})[0]};
}

ConstBits Archive::read(const Run& run, std::vector<Word>& room) const {
    if (run.in_memory || !run.extent.words) return {run.in_memory, run.extent.words};
    room.resize(run.extent.words);
    file_->read(run.extent, room.data());
    return room;
}

}  // namespace closures
