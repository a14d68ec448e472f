#include "engines/component_search.hpp"

#include <set>

namespace closures {
namespace {

constexpr size_t kStartsPerSample = 8;
constexpr size_t kMostCases = 1 << 20;
// Tables and cases each get this share of the memory at most.
constexpr double kMemoryShare = 0.25;

struct OutOfEffort {};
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
    return Walker(whole_, cache_, std::min(most_entries_, room), seed, std::move(report));
}

double ComponentSearch::forecast(ForecastTerms terms, Workers& workers) {
    Walker scout = walker(0, workers, [&](double) { workers.check(); });
    std::vector<Decisions> starts(std::min(
        {kStartsPerSample * terms.population, 2 * scout.largest_population(), cases_.size()}));
    for (size_t i = 0; i < starts.size(); ++i) starts[i] = cases_.decisions(i);
    return scout.forecast(starts, terms) * cases_.size() / starts.size();
}

void ComponentSearch::split(double most_effort, Workers& workers) {
    const size_t room = kMemoryShare * memory_limit_ / SymmetricCases::kBytesPerCase;
    Walker scout = walker(0, workers, [&](double) { workers.check(); });
    SymmetricCases cases(whole_);
    cases.split(core_, std::min(room, kMostCases), most_effort, scout, workers);
    cache_.charge(cases.size() * SymmetricCases::kBytesPerCase);
    cases_ = std::move(cases);
}

// Each worker takes a case of its own. When there are none left it joins another worker: it counts
// the same case in another sequence, and each finds the other's results in the cache.
struct ComponentSearch::Batch {
    std::optional<size_t> take() {
        const std::lock_guard lock(mutex);
        if (next < last) return *open.insert(next++).first;
        return open.empty() ? std::nullopt : std::optional(*open.begin());
    }

    bool is_open(size_t i) {
        const std::lock_guard lock(mutex);
        return open.contains(i);
    }

    // False if another worker was first.
    bool finish(size_t i, ConstBits count, ConstBits multiplicity) {
        const std::lock_guard lock(mutex);
        if (!open.contains(i)) return false;
        total = plus_product(std::move(total), count, multiplicity);
        return open.erase(i);
    }

    size_t next, last;
    double last_effort;
    std::mutex mutex{};
    std::set<size_t> open{};
    Natural total{};
};

std::optional<Natural> ComponentSearch::count(size_t first, size_t last, double most_effort,
                                              Workers& workers) {
    if (first > last || last > cases_.size()) throw std::out_of_range("there are no such cases");
    Batch batch{first, last, effort_ + most_effort};
    workers.for_each(workers.threads(), workers.threads(), [&](size_t, size_t worker) {
        try {
            work_on(batch, worker, workers);
        } catch (const OutOfEffort&) {
        }
    });
    return batch.next == last && batch.open.empty() ? std::optional(batch.total) : std::nullopt;
}

void ComponentSearch::work_on(Batch& batch, size_t worker, Workers& workers) {
    std::optional<size_t> current;
    Walker own = walker(worker, workers, [&](double effort) {
        workers.check();
        if ((effort_ += static_cast<Word>(effort)) > batch.last_effort) throw OutOfEffort{};
        if (!batch.is_open(*current)) throw DoneElsewhere{};
    });
    while ((current = batch.take())) {
        try {
            const Natural count = own.count(cases_.decisions(*current));
            cases_counted_ += batch.finish(*current, count, cases_.multiplicity(*current));
        } catch (const DoneElsewhere&) {
        }
    }
}

}  // namespace closures
