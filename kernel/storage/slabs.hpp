// Large runs of memory. The system clears each page that it hands out, which takes a good part of a
// short task. So a worker keeps its slabs from one task to the next.
#pragma once

#include <memory>

#include "support/bits.hpp"

namespace closures {

// Huge pages make first use, scattered writes and the final release several times faster.
void ask_for_huge_pages(void* room, size_t bytes);

class Slab {
public:
    // A kept one of at least and at most so many words, if there is one; else a new one of `usual`.
    Slab(size_t fewest, size_t usual, size_t most);
    Slab(Slab&&) = default;
    ~Slab();

    Bits words() const { return {words_.get(), size_}; }

private:
    std::unique_ptr<Word[]> words_;
    size_t size_;
};

// While one of these exists in the process, slabs are kept for use by others, and not freed.
struct SlabKeeper {
    SlabKeeper();
    SlabKeeper(const SlabKeeper&) = delete;
    ~SlabKeeper();
};

}  // namespace closures
