#include "components/walker.hpp"

#include <cmath>
#include <unordered_set>
#include <utility>

namespace closures {
namespace {

constexpr double kEffortBetweenReports = 1 << 14, kEffortOfAnEntry = 0.01;
// Tables are filled with no poll. This bounds their entries times the words of the demands.
constexpr double kMostTests = 4e8;
// A forecast holds two levels, each with two branches. A little is taken for granted.
constexpr size_t kBytesForSamples = 1 << 27, kCopiesOfASample = 4, kFreeBytes = 1 << 24;
constexpr size_t kBytesOfASeenHash = 40;

}  // namespace

Walker::Walker(const WholeProblem& whole, CountCache& cache, double most_entries, Word seed,
               std::function<void(double)> report)
    : whole_(whole),
      cache_(cache),
      most_entries_(most_entries),
      seed_(seed),
      report_(std::move(report)),
      simplifier_(whole, [this](double effort) { spend(effort); }),
      order_(whole),
      elimination_(whole),
      levels_(1) {}

void Walker::spend(double effort) {
    if ((effort_ += effort) - reported_ < kEffortBetweenReports) return;
    report_(effort_ - std::exchange(reported_, effort_));
}

void Walker::charge(size_t& held, size_t bytes) {
    if (bytes <= held) return;
    const size_t more = bytes - std::exchange(held, bytes);
    charged_ += more;
    cache_.charge(more);
}

Natural Walker::count(const Decisions& decisions) {
    spend(whole_.problem().key().size());
    simplifier_.start(decisions, levels_[0]);
    return product(0);
}

Natural Walker::product(size_t level) {
    Remainder& remainder = levels_[level];
    // On the first descent these copies are all the memory there is, and they can be large.
    level_bytes_.resize(levels_.size());
    charge(level_bytes_[level], remainder.words.capacity() * sizeof(Word));
    charge(demand_bytes_, simplifier_.bytes_for_demands());
    Natural total = remainder.factor;
    for (size_t i = 0; i < remainder.ends.size() && !total.empty(); ++i)
        simplifier_.multiply(total, count(remainder.part(i), level + 1));
    return total;
}

Natural Walker::count(Subproblem problem, size_t level) {
    const double before = effort_;
    spend(problem.key().size());
    const Word hash = CountCache::hash(problem.key());
    if (auto known = cache_.find(problem.key(), hash)) return std::move(*known);
    Natural total;
    double own_effort = problem.key().size();
    if (const int x = next_element(problem); x == kSumOut) {
        total = elimination_.count(problem, order_);
        charge(table_bytes_, elimination_.bytes());
        spend(kEffortOfAnEntry * order_.entries());
        own_effort = effort_ - before;
    } else {
        if (levels_.size() == level) levels_.emplace_back();
        const bool chosen_first = seed_ < 2 ? seed_ : mix(hash + seed_) & 1;
        for (bool is_chosen : {chosen_first, !chosen_first}) {
            simplifier_.decide(problem, x, is_chosen, levels_[level]);
            total = plus(std::move(total), product(level));
        }
    }
    cache_.insert(problem.key(), hash, total, effort_ - before, own_effort);
    return total;
}

int Walker::next_element(Subproblem problem, bool may_sum_out) {
    const bool is_planned = problem.size() <= EliminationOrder::kMostElements;
    if (is_planned) order_.plan(problem);
    if (may_sum_out && is_planned && order_.entries() <= most_entries_ &&
        order_.entries() * problem.demands().size() <= kMostTests && elimination_.suits(problem))
        return kSumOut;
    score_elements(problem, scores_);
    int best = 0;
    double best_merit = 0;
    for (size_t x = 0; x < problem.size(); ++x) {
        if (problem.member(x).role != Role::kUndecided) continue;
        const double merit = scores_[x] * (is_planned ? order_.heat(x) : 1);
        if (merit > best_merit) best = x, best_merit = merit;
    }
    return best;
}

size_t Walker::largest_population() const {
    return 2 + kBytesForSamples / kCopiesOfASample / whole_.problem().key().size_bytes();
}

// Knuth's estimate of a tree, with a population in place of one walk. Each level is thinned at
// random, and a subproblem that is kept stands for those that are not.
double Walker::forecast(const std::vector<Decisions>& starts, ForecastTerms terms) {
    const size_t population = std::min(terms.population, largest_population());
    const double most_total = terms.most_total;
    struct Sample {
        // A guess at the cost, fitted to the orders in the benchmarks.
        double mass() const { return times * std::pow(words.size(), 4); }

        std::vector<Word> words;
        double times;
    };
    std::vector<Sample> level, next;
    std::unordered_set<Word> seen;  // the search would find these in its cache
    Remainder remainder;
    double total = 0;
    size_t level_bytes = 0, next_bytes = 0;
    auto take_parts = [&](double times, double effort_before) {
        for (size_t i = 0; i < remainder.ends.size(); ++i) {
            const ConstBits key = remainder.part(i).key();
            spend(key.size());
            if (!seen.insert(CountCache::hash(key)).second) continue;
            next_bytes += key.size_bytes();
            const size_t bytes = level_bytes + next_bytes + kBytesOfASeenHash * seen.size();
            charge(sample_bytes_, bytes - std::min(bytes, kFreeBytes));
            next.push_back({{key.begin(), key.end()}, times});
        }
        total += times * (effort_ - effort_before);
    };
    const double end = effort_ + terms.most_effort;
    for (const Decisions& start : starts) {
        const double before = effort_;
        if (before > end) return HUGE_VAL;
        simplifier_.start(start, remainder), take_parts(1, before);
    }
    for (Word random = 0; !next.empty() && total < most_total; ++random) {
        level = std::exchange(next, {}), level_bytes = std::exchange(next_bytes, 0);
        double mass = 0, position = (mix(random) >> 11) * 0x1p-53;
        for (const Sample& sample : level) mass += sample.mass();
        for (const Sample& sample : level) {
            if (effort_ > end) return HUGE_VAL;
            const double share = level.size() <= population ? 1 : sample.mass() / mass;
            const double chance = std::min(1.0, population * share), times = sample.times / chance;
            if ((position += chance) < 1) continue;
            position -= 1;
            const Subproblem problem(sample.words);
            const int x = next_element(problem);
            if (x == kSumOut) total += times * kEffortOfAnEntry * order_.entries();
            for (int is_chosen = 0; is_chosen < 2 && x != kSumOut; ++is_chosen) {
                const double before = effort_;
                simplifier_.decide(problem, x, is_chosen, remainder), take_parts(times, before);
            }
        }
    }
    return total < most_total ? total : HUGE_VAL;
}

std::optional<Focus> Walker::focus(const Decisions& decisions) {
    Remainder remainder;
    spend(whole_.problem().key().size());
    const std::vector<Indices> parts = simplifier_.start(decisions, remainder);
    if (parts.empty()) return {};
    const Indices& names = parts[remainder.largest()];
    const Subproblem problem = remainder.part(remainder.largest());
    const int x = next_element(problem);
    if (x == kSumOut) return {};
    Focus focus{names[x], std::vector<Indices>(names.size())};
    for_each_killer(problem,
                    [&](size_t owner, size_t y) { focus.links[owner].push_back(names[y]); });
    return focus;
}

}  // namespace closures
