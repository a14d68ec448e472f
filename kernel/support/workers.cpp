#include "support/workers.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "support/rehearsal.hpp"

namespace closures {

// The helpers stay from one job to the next, since many jobs are shorter than starting a thread.
class Workers::Pool {
public:
    Pool(std::function<void(double)> poll, const double& fraction_done)
        : poll_(std::move(poll)), fraction_done_(fraction_done) {}

    ~Pool() {
        announce([&] { is_closed_ = true; });
        for (std::thread& helper : helpers_) helper.join();
    }

    void check() {
        if (std::this_thread::get_id() != owner_) {
            if (failed_.load(std::memory_order_relaxed)) throw Abandoned{};
        } else if (Clock::now() >= next_poll_) {
            poll_(fraction_done_);
            next_poll_ = Clock::now() + kPollInterval;
        }
    }

    void run(std::size_t count, std::size_t threads, const Task& task) {
        try {
            while (helpers_.size() + 1 < threads)
                helpers_.emplace_back(&Pool::serve, this, helpers_.size() + 1);
        } catch (const std::exception&) {
            // The system gives no more threads; those that did start share all the work.
        }
        task_ = &task, count_ = count, next_ = 0;
        if (threads > 1) announce([&] { invited_ = threads; });
        work(0);
        if (threads > 1) await_helpers();
        failed_ = false;
        if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    }

private:
    using Clock = std::chrono::steady_clock;
    struct Abandoned {};
    static constexpr std::chrono::milliseconds kPollInterval{40};
    static constexpr std::chrono::microseconds kWaitBeforeSleep{300};

    template <class Change>
    void announce(Change change) {
        const std::lock_guard lock(mutex_);
        change();
        ++announcements_;
        has_news_.notify_all();
    }

    template <class Condition>
    static void linger_until(Condition condition) {
        for (const auto end = Clock::now() + kWaitBeforeSleep; !condition() && Clock::now() < end;)
            std::this_thread::yield();
    }

    void note_failure() {
        if (!failed_.exchange(true)) failure_ = std::current_exception();
    }

    void work(std::size_t worker) {
        try {
            for (std::size_t index; !failed_ && (index = next_++) < count_;) {
                check();
                (*task_)(worker, index);
            }
        } catch (...) {
            note_failure();
        }
    }

    void serve(std::size_t worker) {
        for (std::size_t seen = 0;;) {
            auto is_called = [&] { return announcements_ != seen; };
            linger_until(is_called);
            std::unique_lock lock(mutex_);
            has_news_.wait(lock, is_called);
            seen = announcements_;
            if (is_closed_) return;
            if (worker >= invited_) continue;
            ++busy_;
            lock.unlock();
            work(worker);
            lock.lock();
            if (--busy_ == 0) is_idle_.notify_one();
        }
    }

    // The owner is the one that polls, so it goes on doing that while it waits.
    void await_helpers() {
        auto is_over = [&] { return busy_ == 0; };
        linger_until(is_over);
        std::unique_lock lock(mutex_);
        invited_ = 0;
        while (!is_idle_.wait_for(lock, kPollInterval, is_over)) {
            lock.unlock();
            try {
                if (!failed_) check();
            } catch (...) {
                note_failure();
            }
            lock.lock();
        }
    }

    std::function<void(double)> poll_;
    const double& fraction_done_;
    std::thread::id owner_ = std::this_thread::get_id();
    Clock::time_point next_poll_ = Clock::now() + kPollInterval;

    const Task* task_ = nullptr;
    std::size_t count_ = 0;
    std::atomic<bool> failed_{false};
    std::exception_ptr failure_;
    alignas(64) std::atomic<std::size_t> next_{0};

    alignas(64) std::mutex mutex_;  // held for every change to those below
    std::condition_variable has_news_, is_idle_;
    std::atomic<std::size_t> announcements_{0}, busy_{0};
    std::size_t invited_ = 0;
    bool is_closed_ = false;
    std::vector<std::thread> helpers_;
};

Workers::Workers(std::size_t threads, std::function<void(double)> poll)
    : threads_(std::max<std::size_t>(threads, 1)),
      pool_(std::make_unique<Pool>(std::move(poll), fraction_done_)) {}

Workers::~Workers() = default;

void Workers::check() { pool_->check(); }

void Workers::for_each(std::size_t count, std::size_t threads, const Task& task) {
    threads = std::min(threads, count);
    if (!rehearsal) return pool_->run(count, threads, task);
    std::vector<double> seconds(threads);
    rehearsal->emplace_back();
    pool_->run(count, 1, [&](std::size_t, std::size_t index) {
        const auto first_free = std::min_element(seconds.begin(), seconds.end());
        const Moment start = Moment::clock::now();
        task(first_free - seconds.begin(), index);
        *first_free += std::chrono::duration<double>(Moment::clock::now() - start).count();
    });
    rehearsal->back().seconds = std::move(seconds);
}

}  // namespace closures
