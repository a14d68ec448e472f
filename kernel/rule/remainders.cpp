#include "rule/remainders.hpp"

#include <utility>

namespace closures {
namespace {

// Longer clauses seldom differ from a remainder in just one literal.
constexpr size_t kLongestToImply = 4;

}  // namespace

Remainders::Remainders(const std::vector<Literals>& given, const Indices& order, int elements)
    : arising(order.size()),
      beginning(order.size()),
      occurrences(2 * elements),
      step_of_(elements, kNever) {
    for (int step = 0; step < std::ssize(order); ++step) step_of_[order[step]] = step;
    for (int literal = 0; literal < literals(); ++literal) all_.push_back({literal, kNone});
    std::vector<Literals> clauses = given;
    numbers_.reserve(2 * clauses.size());
    for (Literals& clause : clauses) {
        sort_by_step(clause);
        const int number = add(clause);
        all_[number].is_whole = true;
        beginning[step_of(clause[0])].push_back(number);
        note_occurrences(clause, number);
    }
    for (std::vector<Occurrence>& own : occurrences)
        std::stable_sort(own.begin(), own.end(), [](auto& a, auto& b) { return a.step > b.step; });
    implied_by.resize(all_.size());
    for (const Literals& clause : clauses)
        for (size_t i = 0; i < clause.size() && clause.size() > 2; ++i) {
            const int number = clause.size() > kLongestToImply ? kNone : find_sorted(clause, i);
            if (number != kNone) implied_by[number].push_back(opposite_of(clause[i]));
        }
    find_first_steps_of_units(clauses, order);
    Indices change(order.size());
    for (int number = 0; number < std::ssize(all_); ++number) {
        const Remainder& one = all_[number];
        if (!has_a_bit(number) || one.first_step >= step_of(one.literal)) continue;
        arising[one.first_step].push_back(number);
        ++change[one.first_step], --change[step_of(one.literal)];
    }
    int bits = 0;
    for (int more : change) most_bits = std::max(most_bits, bits += more);
}

void Remainders::sort_by_step(Literals& clause) const {
    std::sort(clause.begin(), clause.end(), [&](int a, int b) { return step_of(a) < step_of(b); });
}

int Remainders::add(const Literals& clause) {
    int number = clause.back();
    for (size_t i = clause.size() - 1; i-- > 0;) {
        all_[number].first_step = std::min(all_[number].first_step, step_of(clause[i]));
        const auto [place, is_new] = numbers_.try_emplace(key_of(clause[i], number), all_.size());
        if (is_new) all_.push_back({clause[i], number});
        number = place->second;
    }
    return number;
}

int Remainders::find_sorted(const Literals& clause, size_t skipped) const {
    int number = kNone;
    for (size_t i = clause.size(); i-- > 0;) {
        if (i == skipped) continue;
        if (number == kNone) {
            number = clause[i];
            continue;
        }
        const auto place = numbers_.find(key_of(clause[i], number));
        if (place == numbers_.end()) return kNone;
        number = place->second;
    }
    return number;
}

int Remainders::find(Literals literals) const {
    sort_by_step(literals);
    return find_sorted(literals, literals.size());
}

void Remainders::note_occurrences(const Literals& clause, int number) {
    const size_t size = clause.size();
    for (size_t i = 0; i < size && size > 1; ++i) {
        Occurrence one{step_of(clause[0]), kNone, number};
        if (size <= 3) one.first = clause[(i + 1) % size];
        if (size <= 3) one.second = size == 3 ? clause[(i + 2) % size] : kNone;
        occurrences[clause[i]].push_back(one);
    }
}

// A unit can hold once all the other literals of some clause can be false: by a decision, or by a
// unit in turn. That depends only on which elements are decided, as symmetry needs it to.
void Remainders::find_first_steps_of_units(const std::vector<Literals>& clauses,
                                           const Indices& order) {
    std::vector<Indices> clauses_with(literals());
    std::vector<bool> may_be_false(literals());
    Indices others, fresh;  // for each clause, how many of its literals cannot be false yet
    for (int i = 0; i < std::ssize(clauses); ++i) {
        for (int literal : clauses[i]) clauses_with[literal].push_back(i);
        others.push_back(static_cast<int>(clauses[i].size()));
        if (others[i] == 1) all_[clauses[i][0]].first_step = 0;
        if (others[i] == 1) fresh.push_back(opposite_of(clauses[i][0]));
    }
    for (int step = 0; step < std::ssize(order); ++step) {
        for (bool is_chosen : {false, true}) fresh.push_back(literal_for(order[step], is_chosen));
        Indices shortened;
        while (!fresh.empty()) {
            for (int literal : std::exchange(fresh, {})) {
                if (may_be_false[literal]) continue;
                may_be_false[literal] = true;
                for (int i : clauses_with[literal])
                    if (--others[i] <= 1) shortened.push_back(i);
            }
            for (int i : std::exchange(shortened, {}))
                for (int literal : clauses[i]) {
                    if (others[i] && may_be_false[literal]) continue;
                    all_[literal].first_step = std::min(all_[literal].first_step, step);
                    if (!may_be_false[opposite_of(literal)]) fresh.push_back(opposite_of(literal));
                }
        }
    }
}

}  // namespace closures
