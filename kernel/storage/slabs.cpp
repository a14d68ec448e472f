#include "storage/slabs.hpp"

#include <map>
#include <mutex>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace closures {
namespace {

std::mutex mutex_of_slabs;
size_t slab_keepers = 0;
std::multimap<size_t, std::unique_ptr<Word[]>> kept_slabs;  // by their words

}  // namespace

void ask_for_huge_pages([[maybe_unused]] void* room, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
    constexpr std::uintptr_t huge = 2 << 20;
    const auto address = reinterpret_cast<std::uintptr_t>(room);
    const auto start = (address + huge - 1) / huge * huge, end = (address + bytes) / huge * huge;
    if (start < end) madvise(reinterpret_cast<void*>(start), end - start, MADV_HUGEPAGE);
#endif
}

Slab::Slab(size_t fewest, size_t usual, size_t most) : size_(usual) {
    if (const std::lock_guard lock(mutex_of_slabs); slab_keepers) {
        if (auto kept = kept_slabs.upper_bound(most);
            kept != kept_slabs.begin() && (--kept)->first >= fewest) {
            size_ = kept->first, words_ = std::move(kept->second);
            kept_slabs.erase(kept);
            return;
        }
        // None is of use, and they must not add to the peak.
        kept_slabs.clear();
    }
    words_.reset(new Word[size_]);
    ask_for_huge_pages(words_.get(), size_ * sizeof(Word));
}

Slab::~Slab() {
    const std::lock_guard lock(mutex_of_slabs);
    try {
        if (words_ && slab_keepers) kept_slabs.emplace(size_, std::move(words_));
    } catch (const std::bad_alloc&) {
        // Then it is simply freed.
    }
}

SlabKeeper::SlabKeeper() {
    const std::lock_guard lock(mutex_of_slabs);
    ++slab_keepers;
}

SlabKeeper::~SlabKeeper() {
    const std::lock_guard lock(mutex_of_slabs);
    if (!--slab_keepers) kept_slabs.clear();
}

}  // namespace closures
