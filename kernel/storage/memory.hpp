// Memory for states, handed out in equal blocks and held under a limit.
#pragma once

#include <memory>
#include <mutex>
#include <new>

#include "storage/slabs.hpp"
#include "storage/spill_file.hpp"

namespace closures {

class Memory {
public:
    // A block holds at least `longest_record` words.
    // With a disk, a constant may be used beyond the limit, so that even the least limit will do.
    Memory(size_t limit, size_t longest_record, Disk* disk, size_t workers);

    size_t block_words() const { return block_words_; }
    size_t limit() const { return limit_; }
    size_t used() const { return used_; }  // only while no worker runs

    Disk* disk() const { return disk_; }

    // What the writers of a layer may hold however full the memory is, in blocks.
    size_t reserve_blocks() const;

    // What all threads together should take to merge their buckets, in bytes.
    size_t room_for_merging() const;

    // Both throw std::bad_alloc rather than pass the limit. A caller that `can_spill` gets null
    // instead, a little sooner.
    Word* take(size_t worker, bool can_spill);
    void charge(size_t bytes);
    void refund(size_t bytes) { used_ -= bytes; }  // only while no worker runs

    // Makes a worker's buffer this large at least. What it held is lost.
    template <class Cell>
    void grow(std::vector<Cell>& cells, size_t size) {
        if (size <= cells.size()) return;
        if (size > 64) size += size / 8;
        charge((size - cells.size()) * sizeof(Cell));
        cells = std::vector<Cell>(size);
    }

    void give_back(size_t worker, const std::vector<Word*>& blocks);

private:
    // What a worker has just read is still in its cache, so it writes there next, with no lock.
    struct alignas(64) Stash {
        std::vector<Word*> blocks;
    };

    bool refill(std::vector<Word*>& stash, bool can_spill);
    bool add_slab(size_t ceiling);

    Disk* disk_;
    size_t limit_, hard_limit_, block_words_, used_ = 0, most_in_a_stash_;
    std::vector<Stash> stashes_;
    std::mutex mutex_;
    std::vector<Slab> slabs_;
    std::vector<Word*> spare_blocks_;
    Word* fresh_ = nullptr;
    size_t fresh_blocks_ = 0;
};

}  // namespace closures
