// For benchmarks that project more threads than the machine has. While a rehearsal is on, the
// threads of each job take turns on one processor, and are timed.
#pragma once

#include <optional>
#include <vector>

namespace closures {

struct RehearsedJob {
    std::vector<double> seconds;  // of each thread
    size_t locks = 0;             // of the pool of blocks
};

inline std::optional<std::vector<RehearsedJob>> rehearsal;

}  // namespace closures
