#include "components/open_demands.hpp"

#include "support/instructions.hpp"

namespace closures {
namespace {

// A pass over fewer words is paid for by reading the subproblem.
constexpr size_t kWordsOfAShortPass = 1 << 12, kFewSetsOfADemand = 64;
constexpr double kEffortOfAPassedWord = 0.02;

// As numbers, since that outlasts the dropping of elements from the numbering.
bool is_before(ConstBits a, ConstBits b) {
    if (a.size() != b.size()) return a.size() < b.size();
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

bool has_one_member(ConstBits set) {
    size_t used = 0;
    for (Word word : set) used += !word ? 0 : word & (word - 1) ? 2 : 1;
    return used == 1;
}

}  // namespace

void OpenDemands::begin(Subproblem problem, bool is_normal) {
    words_ = problem.set_words(), is_normal_ = is_normal;
    clauses_.assign(problem.clauses().begin(), problem.clauses().end()), fresh_.clear();
    wide_.assign(problem.wide_demands().begin(), problem.wide_demands().end());
    values_.assign(literal_of(problem.size(), false), kOpen);
}

bool OpenDemands::propagate(Bits chosen, Bits left_out) {
    chosen_ = chosen, left_out_ = left_out;
    for_each_member(chosen, [&](int x) { note(literal_of(x, true)); });
    for_each_member(left_out, [&](int x) { note(literal_of(x, false)); });
    do {
        has_changed_ = false;
        const size_t words = clauses_.size() + fresh_.size() + wide_.size();
        if (words > kWordsOfAShortPass) spend_(kEffortOfAPassedWord * words);
        reduce_wide();
        if (!shorten(fresh_) || !shorten(clauses_)) return false;
        fresh_.insert(fresh_.end(), spare_.begin(), spare_.end()), spare_.clear();
    } while (has_changed_);
    return true;
}

// Keeps the clauses that no decision touches. What is left of the others goes to `spare_`.
bool OpenDemands::shorten(std::vector<Clause>& clauses) {
    const std::uint8_t* const values = values_.data();
    Clause* kept = clauses.data();
    for (const Clause clause : clauses) {
        const unsigned seen = values[literal_at(clause, 0)] | values[literal_at(clause, 1)] |
                              values[literal_at(clause, 2)] | values[literal_at(clause, 3)];
        if (seen == kFalse || (has_at_most(1, clause) && seen == kOpen)) {
            if (!take_shortened(clause)) return spare_.clear(), false;
        } else {
            *kept = clause, kept += seen == kOpen;
        }
    }
    clauses.resize(kept - clauses.data());
    return true;
}

bool OpenDemands::take_shortened(Clause clause) {
    Clause rest = 0;
    for (size_t i = kMostLiterals; i--;) {
        const Literal literal = literal_at(clause, i);
        rest = values_[literal] == kOpen ? rest << kLiteralBits | literal : rest;
    }
    if (!rest) return false;
    if (!has_at_most(1, rest)) return spare_.push_back(rest), true;
    note(rest), set_bit(says_chosen(rest) ? chosen_ : left_out_, element_of(rest));
    return has_changed_ = true;
}

void OpenDemands::reduce_wide() {
    next_wide_.clear();
    for_each_wide(wide_, words_, [&](WideDemand demand) {
        if (meets(demand.some_chosen(), chosen_) || meets(demand.some_out(), left_out_)) return;
        bool is_touched = !is_normal_;
        for (size_t w = 0; w < words_ && !is_touched; ++w)
            is_touched = demand.elements(w) & (chosen_[w] | left_out_[w]);
        if (is_touched) return reduce(demand);
        next_wide_.insert(next_wide_.end(), demand.words().begin(), demand.words().end());
    });
    wide_.swap(next_wide_), is_normal_ = true;
}

void OpenDemands::reduce(WideDemand demand) {
    rows_.assign(demand.words().begin() + 1, demand.words().end());
    subtract(row(0), left_out_), subtract(row(1), chosen_);
    if (meets(row(0), row(1))) return;
    for (sets_ = demand.sets(); reduce_sets();) {
        Clause clause = 0;
        size_t literals = 0;
        for (size_t i = 0; i < 2; ++i)
            for_each_member(row(i), [&](int x) {
                if (literals++ < kMostLiterals) clause = with_literal(clause, literal_of(x, !i));
            });
        if (sets_ && literals < kMostLiterals) {
            // An element that is in all the sets has a clause of its own.
            common_.assign(set(0).begin(), set(0).end());
            for (size_t s = 1; s < sets_; ++s) intersect(common_, set(s));
            if (!is_empty(common_)) {
                for_each_member(common_, [&](int x) {
                    fresh_.push_back(with_literal(clause, literal_of(x, false)));
                });
                for (size_t s = 0; s < sets_; ++s) subtract(set(s), common_);
                continue;
            }
        }
        if (!sets_ && literals <= kMostLiterals) return fresh_.push_back(clause);
        next_wide_.push_back(sets_);
        next_wide_.insert(next_wide_.end(), rows_.begin(), rows_.begin() + (2 + sets_) * words_);
        return;
    }
}

// Returns false if the demand is met. A set matters only where all the literals fail.
bool OpenDemands::reduce_sets() {
    size_t kept = 0;
    for (size_t s = 0; s < sets_; ++s) {
        if (meets(set(s), chosen_)) continue;
        const Bits own = set(kept);
        for (size_t w = 0; w < words_; ++w) own[w] = set(s)[w] & ~(left_out_[w] | row(0)[w]);
        if (is_empty(own)) return false;
        if (has_one_member(own))
            unite(row(1), own);
        else
            ++kept;
    }
    sets_ = kept;
    keep_least_sets();
    return true;
}

// Sorts them too. A subset is a smaller number, so it comes first.
void OpenDemands::keep_least_sets() {
    size_t kept = 0;
    for (size_t s = 0; s < sets_; ++s) {
        if (sets_ > kFewSetsOfADemand) spend_(kEffortOfAPassedWord * sets_ * words_);
        size_t least = s;
        for (size_t other = s + 1; other < sets_; ++other)
            if (is_before(set(other), set(least))) least = other;
        for (size_t w = 0; w < words_; ++w) std::swap(set(s)[w], set(least)[w]);
        bool matters = !meets(set(s), row(1));
        for (size_t other = 0; matters && other < kept; ++other)
            matters = !is_subset(set(other), set(s));
        for (size_t w = 0; w < words_; ++w) set(kept)[w] = set(s)[w];
        kept += matters;
    }
    sets_ = kept;
}

void OpenDemands::tidy() {
    if (!fresh_.empty()) {
        std::sort(fresh_.begin(), fresh_.end());
        spare_.resize(clauses_.size() + fresh_.size());
        std::merge(clauses_.begin(), clauses_.end(), fresh_.begin(), fresh_.end(), spare_.begin());
        spare_.erase(std::unique(spare_.begin(), spare_.end()), spare_.end());
        clauses_.swap(spare_), spare_.clear();
        drop_implied();
    }
    sorted_.clear();
    for_each_wide(wide_, words_, [&](WideDemand demand) { sorted_.push_back(demand); });
    std::sort(sorted_.begin(), sorted_.end(),
              [](WideDemand a, WideDemand b) { return is_before(a.words(), b.words()); });
    auto is_same = [](WideDemand a, WideDemand b) {
        return std::equal(a.words().begin(), a.words().end(), b.words().begin(), b.words().end());
    };
    sorted_.erase(std::unique(sorted_.begin(), sorted_.end(), is_same), sorted_.end());
}

void OpenDemands::drop_implied() {
    const auto longer = std::partition_point(clauses_.begin(), clauses_.end(),
                                             [](Clause clause) { return has_at_most(2, clause); });
    if (longer == clauses_.begin() || longer == clauses_.end()) return;
    const size_t literals = values_.size();
    pairs_.resize(std::max(pairs_.size(), words_for(literals * literals)));
    const Bits pairs = pairs_;
    auto place = [=](Clause clause, size_t i, size_t j) {
        return literal_at(clause, i) * literals + literal_at(clause, j);
    };
    for (auto pair = clauses_.begin(); pair != longer; ++pair) set_bit(pairs, place(*pair, 0, 1));
    const auto end = std::remove_if(longer, clauses_.end(), [=](Clause clause) {
        auto holds = [=](size_t i, size_t j) { return int{has(pairs, place(clause, i, j))}; };
        return holds(0, 1) | holds(0, 2) | holds(1, 2) ||
               (!has_at_most(3, clause) && holds(0, 3) | holds(1, 3) | holds(2, 3));
    });
    for (auto pair = clauses_.begin(); pair != longer; ++pair) pairs[place(*pair, 0, 1) / 64] = 0;
    clauses_.erase(end, clauses_.end());
}

size_t OpenDemands::bytes() const {
    size_t words = 0;
    for (const auto* list : {&clauses_, &fresh_, &spare_, &wide_, &next_wide_, &rows_, &pairs_})
        words += list->capacity();
    return words * sizeof(Word) + sorted_.capacity() * sizeof(WideDemand);
}

void OpenDemands::move_to_part(ConstBits part, std::vector<Word>& words, size_t start) {
    if (const size_t left = clauses_.size() + sorted_.size(); left > kWordsOfAShortPass)
        spend_(kEffortOfAPassedWord * left);
    renamed_.assign(values_.size(), 0);
    size_t size = 0;
    for_each_member(part, [&](int x) {
        for (bool is_chosen : {false, true})
            renamed_[literal_of(x, is_chosen)] = literal_of(size, is_chosen);
        ++size;
    });
    const size_t head = words.size();
    words.resize(head + 1 + clauses_.size());
    Clause *moved = &words[head] + 1, *kept = clauses_.data();
    for (const Clause clause : clauses_) {
        auto at = [&](size_t i) {
            return Word{renamed_[literal_at(clause, i)]} << kLiteralBits * i;
        };
        if (const Clause renamed = at(0) | at(1) | at(2) | at(3))
            *moved++ = renamed;
        else
            *kept++ = clause;
    }
    clauses_.resize(kept - clauses_.data());
    words.resize(moved - words.data()), words[head] = words.size() - head - 1;
    with_best_instructions([&]<class Instructions>(Instructions) {
        std::erase_if(sorted_, [&](WideDemand demand) {
            bool is_within = false;
            for (size_t w = 0; w < words_; ++w) is_within |= (demand.elements(w) & part[w]) != 0;
            if (!is_within) return false;
            words.push_back(demand.sets());
            const size_t first = words.size();
            words.resize(first + demand.rows() * words_for(size) + 1);
            for (size_t i = 0; i < demand.rows(); ++i)
                pack<Instructions>(demand.row(i), part.data(), &words[first + i * words_for(size)]);
            return words.pop_back(), true;
        });
    });
    if (words.size() == head + 1)
        words.pop_back();
    else
        words[start] |= Subproblem::demands_at(head - start);
}

}  // namespace closures
