#include "engines/component_search.hpp"

#include <set>
#include <utility>

namespace closures {
namespace {

constexpr size_t kStartsPerSample = 8;
constexpr size_t kMostCases = 1 << 20;
// Tables and cases each get this share of the memory at most.
constexpr double kMemoryShare = 0.25;

struct Paused {};
struct DoneElsewhere {};

}  // namespace

ComponentSearch::ComponentSearch(Core core, size_t memory_limit, double most_entries,
                                 Workers& workers)
    : core_(std::move(core)),
      memory_limit_(memory_limit),
      most_entries_(most_entries),
      whole_(core_, workers),
      cache_(memory_limit),
      cases_(whole_) {
    cache_.charge(whole_.problem().key().size_bytes());
}

Walker ComponentSearch::walker(Word seed, Workers& workers, std::function<void(double)> report) {
    const double room =
        kMemoryShare * memory_limit_ / workers.threads() / Elimination::kBytesPerEntry;
    return Walker(whole_, cache_, is_numbering_ ? most_entries_ : std::min(most_entries_, room),
                  seed, std::move(report));
}

double ComponentSearch::forecast(ForecastTerms terms, Workers& workers) {
    Walker scout = walker(0, workers, [&](double) { workers.check(); });
    std::vector<Decisions> starts(std::min<size_t>(
        {kStartsPerSample * terms.population, 2 * scout.largest_population(), open_cases_}));
    size_t i = 0;
    for (Decisions& start : starts) start = cases_.decisions(i = next_open(i)), ++i;
    return starts.empty() ? 0 : scout.forecast(starts, terms) * open_cases_ / starts.size();
}

void ComponentSearch::split(double most_effort, Workers& workers) {
    const size_t room = kMemoryShare * memory_limit_ / SymmetricCases::kBytesPerCase;
    Walker scout = walker(0, workers, [&](double) { workers.check(); });
    SymmetricCases cases(whole_);
    cases.split(core_, is_numbering_ ? kMostCases : std::min(room, kMostCases), most_effort, scout,
                workers);
    begin_with(std::move(cases));
}

void ComponentSearch::take_cases(ConstBits packed, Natural total) {
    begin_with(SymmetricCases(packed, core_));
    total_ = std::move(total);
}

void ComponentSearch::begin_with(SymmetricCases cases) {
    cache_.refund(std::exchange(bytes_of_cases_, 0));
    // Cases that come from a checkpoint may have been made under a larger limit.
    cache_.charge(bytes_of_cases_ = std::min<double>(cases.size() * SymmetricCases::kBytesPerCase,
                                                     kMemoryShare * memory_limit_));
    cases_ = std::move(cases);
    is_open_.assign(open_cases_ = cases_.size(), true);
    total_.clear();
}

size_t ComponentSearch::next_open(size_t from) const {
    while (from < is_open_.size() && !is_open_[from]) ++from;
    return from;
}

std::vector<Word> ComponentSearch::packed(size_t first, size_t last) const {
    std::vector<size_t> open;
    for (size_t i = first; i < last; ++i)
        if (is_open_.at(i)) open.push_back(i);
    return cases_.packed(open, core_);
}

void ComponentSearch::close(size_t first, size_t last, ConstBits their_count) {
    if (last > cases_.size() || next_open(first) >= last)
        throw std::invalid_argument("none of these cases is open");
    total_ = plus(total_, their_count);
    for (size_t i = first; i < last; ++i) open_cases_ -= is_open_[i], is_open_[i] = false;
}

struct ComponentSearch::Round {
    Moment pause;
    std::mutex mutex{};  // for these, and for the cases and the total
    size_t next = 0;
    std::set<size_t> begun{};
};

void ComponentSearch::count(Moment pause, Workers& workers) {
    Round round{pause};
    workers.for_each(workers.threads(), workers.threads(), [&](size_t, size_t worker) {
        try {
            work_on(round, worker, workers);
        } catch (const Paused&) {
        }
    });
}

// Each worker takes a case of its own. When there are none left it joins another worker: it counts
// the same case in another sequence, and each finds the other's results in the cache.
void ComponentSearch::work_on(Round& round, size_t worker, Workers& workers) {
    size_t current = 0;
    auto take = [&] {
        const std::lock_guard lock(round.mutex);
        if ((round.next = next_open(round.next)) < cases_.size())
            return round.begun.insert(current = round.next++).second;
        if (!round.begun.empty()) current = *round.begun.begin();
        return !round.begun.empty();
    };
    Walker own = walker(worker, workers, [&](double effort) {
        workers.check();
        effort_ += static_cast<Word>(effort);
        if (Moment::clock::now() >= round.pause) throw Paused{};
        const std::lock_guard lock(round.mutex);
        if (!is_open_[current]) throw DoneElsewhere{};
    });
    while (take()) {
        try {
            const Natural count = own.count(cases_.decisions(current));
            const std::lock_guard lock(round.mutex);
            if (!round.begun.erase(current)) continue;
            Natural all = plus_product({}, count, cases_.multiplicity(current));
            close(current, current + 1, all);
            if (is_numbering_) counts_.resize(cases_.size()), counts_[current] = std::move(all);
        } catch (const DoneElsewhere&) {
        }
    }
}

}  // namespace closures
