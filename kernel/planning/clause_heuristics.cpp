#include "planning/clause_heuristics.hpp"

#include <cmath>

namespace closures {
namespace {

// The next element is the one that is tied most closely to those before it. A clause ties its
// elements once one is placed: fully, or the more as fewer are left.
struct Way {
    bool grows_as_it_shortens;
    bool is_relative;  // to the number of an element's clauses
    bool backwards;
};

constexpr Way kClauseTable[] = {
    {false, true, false}, {true, true, false}, {true, false, false}, {true, true, true}};
constexpr int kKinds = std::size(kClauseTable);

class Greedy {
public:
    Greedy(const Rules& rules, int number)
        : rules_(rules),
          way_(kClauseTable[number % kKinds]),
          seed_(number / kKinds),
          clauses_of_(rules.size()),
          ties_(rules.size()) {
        for (int i = 0; i < std::ssize(rules.clauses); ++i) {
            for (int literal : rules.clauses[i]) clauses_of_[element_in(literal)].push_back(i);
            left_.push_back(static_cast<int>(rules.clauses[i].size()));
        }
        for (int x = 0; x < rules.size(); ++x) {
            missing_.push_back((way_.backwards ? rules.before : rules.after)[x].size());
            if (!missing_[x]) ready_.push_back(x);
        }
    }

    Indices order(Workers& workers) && {
        Indices order;
        while (!ready_.empty()) {
            if (order.size() % 64 == 0) workers.check();
            const auto best = std::max_element(ready_.begin(), ready_.end(),
                                               [&](int x, int y) { return rank(x) < rank(y); });
            order.push_back(*best), ready_.erase(best), place(order.back());
        }
        if (way_.backwards) std::reverse(order.begin(), order.end());
        return order;
    }

private:
    // Among equals, the first round takes the element with most clauses, and the second that with
    // fewest. Later ones take any.
    std::pair<double, double> rank(int x) const {
        const double clauses = clauses_of_[x].size();
        const double tie = !clauses ? HUGE_VAL : way_.is_relative ? ties_[x] / clauses : ties_[x];
        return {tie, seed_ == 0 ? clauses : seed_ == 1 ? -clauses : mix(seed_ << 32 | x)};
    }

    double tie_of(int i) const {
        if (left_[i] == std::ssize(rules_.clauses[i])) return 0;
        return way_.grows_as_it_shortens ? 1.0 / std::max(left_[i], 1) : 1;
    }

    void place(int x) {
        for (int i : clauses_of_[x]) {
            const double before = tie_of(i);
            --left_[i];
            if (const double more = tie_of(i) - before)
                for (int literal : rules_.clauses[i]) ties_[element_in(literal)] += more;
        }
        for (int y : (way_.backwards ? rules_.after : rules_.before)[x])
            if (!--missing_[y]) ready_.push_back(y);
    }

    const Rules& rules_;
    Way way_;
    Word seed_;
    std::vector<Indices> clauses_of_;
    std::vector<double> ties_;
    Indices left_, missing_, ready_;
};

}  // namespace

Indices order_by_clauses(const Rules& rules, int heuristic, Workers& workers) {
    return Greedy(rules, heuristic).order(workers);
}

}  // namespace closures
