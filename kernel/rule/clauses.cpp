#include "rule/clauses.hpp"

#include <map>

namespace closures {
namespace {

// The elements of the sets, grouped by which of the sets they miss.
std::map<BitSet, Indices> by_missed_sets(const std::vector<Indices>& sets) {
    BitSet all(words_for(sets.size()));
    for (size_t i = 0; i < sets.size(); ++i) set_bit(all, i);
    std::map<int, BitSet> missed;
    for (size_t i = 0; i < sets.size(); ++i)
        for (int x : sets[i]) clear_bit(missed.try_emplace(x, all).first->second, i);
    std::map<BitSet, Indices> groups;
    for (auto& [x, own] : missed) groups[std::move(own)].push_back(x);
    return groups;
}

void write_pairs(const Demand& demand, const Literals& closed, std::vector<Literals>& clauses,
                 double most_clauses, Workers& workers) {
    auto add = [&](std::initializer_list<int> chosen) {
        Literals& clause = clauses.emplace_back(closed);
        for (int x : chosen) clause.push_back(literal_for(x, false));
    };
    const std::map<BitSet, Indices> groups = by_missed_sets(demand.all_open);
    for (auto one = groups.begin(); one != groups.end(); ++one) {
        workers.check();
        if (clauses.size() > most_clauses) return;
        if (is_empty(one->first)) {
            for (int x : one->second) add({x});
            continue;
        }
        for (auto other = std::next(one); other != groups.end(); ++other) {
            if (meets(one->first, other->first)) continue;
            for (int x : one->second) {
                if (clauses.size() > most_clauses) return;
                for (int y : other->second) add({x, y});
            }
        }
    }
}

}  // namespace

void write_out(const Demand& demand, std::vector<Literals>& clauses, Workers& workers,
               double most_clauses) {
    Literals closed;
    for (int x : demand.some_closed) closed.push_back(literal_for(x, true));
    if (demand.is_pairwise && !demand.all_open.empty())
        return write_pairs(demand, closed, clauses, most_clauses, workers);
    // One clause for each way to take a member of every set.
    std::vector<Literals> ways{closed}, longer;
    for (const Indices& set : demand.all_open) {
        if (set.size() == 1) {
            for (Literals& way : ways) way.push_back(literal_for(set[0], false));
            continue;
        }
        for (const Literals& way : ways) {
            workers.check();
            for (int x : set) longer.emplace_back(way).push_back(literal_for(x, false));
        }
        ways = std::move(longer), longer.clear();
    }
    std::move(ways.begin(), ways.end(), std::back_inserter(clauses));
}

void simplify(std::vector<Literals>& clauses, const std::vector<bool>& is_sure, Workers& workers) {
    auto is_true = [&](int literal) { return is_sure[literal]; };
    auto is_false = [&](int literal) { return is_sure[opposite_of(literal)]; };
    auto are_opposite = [](int a, int b) { return a == opposite_of(b); };
    size_t kept = 0;
    for (size_t i = 0; i < clauses.size(); ++i) {
        if (i % 4096 == 0) workers.check();
        Literals clause = std::move(clauses[i]);
        if (clause.empty()) throw std::invalid_argument("a clause must name an element");
        std::sort(clause.begin(), clause.end());
        clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
        if (std::any_of(clause.begin(), clause.end(), is_true) ||
            std::adjacent_find(clause.begin(), clause.end(), are_opposite) != clause.end())
            continue;
        // One that cannot be met stays whole, and the sweep finds that out.
        if (!std::all_of(clause.begin(), clause.end(), is_false)) std::erase_if(clause, is_false);
        clauses[kept++] = std::move(clause);
    }
    clauses.resize(kept);
    std::sort(clauses.begin(), clauses.end());
    clauses.erase(std::unique(clauses.begin(), clauses.end()), clauses.end());
}

}  // namespace closures
