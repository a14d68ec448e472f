// Threads, and the one place where a long computation can be stopped.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <memory>

namespace closures {

using Moment = std::chrono::steady_clock::time_point;

inline Moment after_seconds(double seconds) {
    if (!(seconds < 1e9)) return Moment::max();
    return Moment::clock::now() + std::chrono::microseconds(static_cast<long>(1e6 * seconds));
}

class Workers {
public:
    // `poll` gets the fraction done, on the creating thread only, and throws to stop the work.
    Workers(std::size_t threads, std::function<void(double)> poll);
    ~Workers();

    std::size_t threads() const { return threads_; }
    void set_fraction_done(double fraction) { fraction_done_ = fraction; }

    // Every loop that can run for long calls this, from any thread.
    void check();

    // Runs task(worker, index) for each index below `count`; rethrows the first failure.
    using Task = std::function<void(std::size_t, std::size_t)>;
    void for_each(std::size_t count, std::size_t threads, const Task& task);

private:
    class Pool;

    std::size_t threads_;
    double fraction_done_ = 0;
    std::unique_ptr<Pool> pool_;
};

}  // namespace closures
