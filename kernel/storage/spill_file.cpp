#include "storage/spill_file.hpp"

#include <fcntl.h>
#include <pthread.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <thread>
#include <utility>

#include "support/checksum.hpp"

namespace closures {
namespace {

constexpr size_t kMostPartsAtOnce = 1024;

// The system takes seconds to drop gigabytes, and no time limit could cut that short.
constexpr size_t kLargeFile = size_t{256} << 20;
std::atomic<size_t> bytes_being_dropped{0};

void close_in_background(int descriptor, size_t bytes) {
    const auto drop = [=] { close(descriptor), bytes_being_dropped -= bytes; };
    [[maybe_unused]] static const int in_a_forked_child =
        pthread_atfork(nullptr, nullptr, [] { bytes_being_dropped = 0; });
    bytes_being_dropped += bytes;
    try {
        std::thread(drop).detach();
    } catch (const std::system_error&) {
        drop();
    }
}

int nameless_file(const std::string& folder) {
#ifdef O_TMPFILE
    if (const int made = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600); made >= 0)
        return made;
#endif
    std::string name = folder + "/sage-closures-XXXXXX";
    const int made = mkstemp(name.data());
    if (made >= 0) unlink(name.c_str()), fcntl(made, F_SETFD, FD_CLOEXEC);
    return made;
}

}  // namespace

SpillFile::~SpillFile() {
    disk_.used -= bytes_;
    if (descriptor_ < 0) return;
    if (bytes_ < kLargeFile) {
        close(descriptor_);
    } else {
        close_in_background(descriptor_, bytes_);
    }
}

std::vector<SpillFile::Extent> SpillFile::append(const std::vector<Parts>& lists) {
    std::vector<iovec> vectors;
    std::vector<Extent> extents;
    size_t bytes = 0, start;
    for (const Parts& parts : lists) {
        const size_t first = bytes;
        Checksum sum;
        for (ConstBits part : parts) {
            vectors.push_back({const_cast<Word*>(part.data()), part.size_bytes()});
            sum.add(part.data(), part.size()), bytes += part.size_bytes();
        }
        extents.push_back({first, (bytes - first) / sizeof(Word), sum.value()});
    }
    {
        const std::lock_guard lock(mutex_);
        start = std::exchange(bytes_, bytes_ + bytes);
        if ((disk_.used += bytes) > disk_.limit) fail(ENOSPC);
        while (bytes_being_dropped && disk_.used + bytes_being_dropped > disk_.limit)
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
        if (descriptor_ < 0 && (descriptor_ = nameless_file(disk_.folder)) < 0) fail(errno);
    }
    for (size_t next = 0, at = start; at < start + bytes;) {
        const int count = static_cast<int>(std::min(kMostPartsAtOnce, vectors.size() - next));
        const ssize_t written = pwritev(descriptor_, &vectors[next], count, at);
        if (written < 0 && errno == EINTR) continue;
        if (written <= 0) fail(written ? errno : ENOSPC);
        at += written;
        for (size_t left = written; left;) {
            iovec& first = vectors[next];
            const size_t done = std::min(left, first.iov_len);
            first = {static_cast<char*>(first.iov_base) + done, first.iov_len - done};
            left -= done, next += !first.iov_len;
        }
    }
    for (Extent& extent : extents) extent.start += start;
    return extents;
}

void SpillFile::read(const Extent& extent, Word* words) const {
    auto* bytes = reinterpret_cast<char*>(words);
    for (size_t done = 0, all = extent.words * sizeof(Word); done < all;) {
        const ssize_t found = pread(descriptor_, bytes + done, all - done, extent.start + done);
        if (found < 0 && errno == EINTR) continue;
        if (found < 0) fail(errno);
        if (!found) throw DamagedFile{disk_.folder};
        done += found;
    }
    Checksum sum;
    sum.add(words, extent.words);
    if (sum.value() != extent.checksum) throw DamagedFile{disk_.folder};
}

}  // namespace closures
