// The part of a layer that is on disk. The file has no name, so it goes however the process ends.
#pragma once

#include <atomic>
#include <mutex>
#include <string>

#include "support/bits.hpp"

namespace closures {

struct DiskError {
    int number;  // as in errno
    size_t bytes_needed;
};

// What was read is not what was written.
struct DamagedFile {
    std::string folder;
};

// Shared by the layers of one sweep.
struct Disk {
    std::string folder;
    size_t limit;
    std::atomic<size_t> used{0};
};

// Any thread may append and read. Both throw DiskError, and `read` also DamagedFile.
class SpillFile {
public:
    // Some words in the file, from a byte on. Their checksum stays in memory.
    struct Extent {
        size_t start, words;
        Word checksum;
    };
    using Parts = std::vector<ConstBits>;

    explicit SpillFile(Disk& disk) : disk_(disk) {}
    ~SpillFile();

    // Each list of parts becomes one extent.
    std::vector<Extent> append(const std::vector<Parts>& lists);
    void read(const Extent& extent, Word* words) const;

private:
    [[noreturn]] void fail(int number) const { throw DiskError{number, disk_.used}; }

    Disk& disk_;
    std::mutex mutex_;
    int descriptor_ = -1;
    size_t bytes_ = 0;
};

}  // namespace closures
