// Runs of records that are written once and kept: in memory up to a limit, and from then on on
// disk.
#pragma once

#include <memory>
#include <optional>

#include "storage/spill_file.hpp"

namespace closures {

class Archive {
public:
    struct Run {
        const Word* in_memory;
        SpillFile::Extent extent;  // in memory, only its length counts
    };

    // Without a disk, `keep` throws std::bad_alloc at the limit.
    Archive(size_t memory_limit, std::shared_ptr<Disk> disk);

    // Any thread may call these.
    Run keep(ConstBits words);
    ConstBits read(const Run& run, std::vector<Word>& room) const;

    size_t bytes_in_memory() const { return used_; }

private:
    Word* take(size_t words);

    size_t limit_, used_ = 0;
    std::mutex mutex_;
    std::vector<std::unique_ptr<Word[]>> slabs_;
    Bits fresh_;
    std::shared_ptr<Disk> disk_;
    std::optional<SpillFile> file_;
};

}  // namespace closures
