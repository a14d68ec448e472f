#include "rule/remains.hpp"

#include <utility>

#include "support/require.hpp"

namespace closures {

Remains::Remains(const Rules& rules, const Indices& order) {
    if (!rules.clauses.empty())
        remainders_ = std::make_shared<Remainders>(rules.clauses, order, rules.size());
}

int Remains::place_of(int remainder) const {
    const auto place = std::lower_bound(present_.begin(), present_.end(), remainder);
    require(place != present_.end() && *place == remainder, "a remainder that may hold has a bit");
    return static_cast<int>(place - present_.begin());
}

void Remains::advance(int first_old_bit, Decision& decision) {
    if (!remainders_) return;
    const Remainders& all = *remainders_;
    const int step = step_++, first = static_cast<int>(decision.out.size());
    auto is_decided = [&](int remainder) { return all.step_of(all[remainder].literal) == step; };
    const Indices before = std::exchange(present_, {});
    std::merge(before.begin(), before.end(), all.arising[step].begin(), all.arising[step].end(),
               std::back_inserter(present_));
    std::erase_if(present_, is_decided);
    decision.out.resize(first + bits()), decision.in.resize(first + bits());

    Propagation& propagation = decision.propagation = {remainders_, step, first + 1};
    // Where the old bit is 1 and the element has this fate, the remainder holds.
    auto pass_on = [&](int old_bit, bool is_chosen, int remainder) {
        if (remainder == Remainders::kNone) return decision.breaks[is_chosen].push_back(old_bit);
        if (!all.has_a_bit(remainder)) return;
        Indices& any = (is_chosen ? decision.in : decision.out)[first + place_of(remainder)].any;
        if (old_bit == kAlways) any.clear();
        if (any.empty() || any[0] != kAlways) any.push_back(old_bit);
    };
    auto shorten = [&](int old_bit, int remainder) {
        const int rest = all[remainder].rest;
        pass_on(old_bit, !is_positive(all[remainder].literal), rest);
        if (rest != Remainders::kNone && rest < all.literals())
            propagation.fresh_units.push_back(rest);
    };
    for (int i = 0; i < std::ssize(before); ++i)
        if (is_decided(before[i]))
            shorten(first_old_bit + i, before[i]);
        else
            for (bool is_chosen : {false, true}) pass_on(first_old_bit + i, is_chosen, before[i]);
    for (int remainder : all.beginning[step]) shorten(kAlways, remainder);
    for (int remainder : all.arising[step]) {
        if (!all[remainder].is_whole) continue;
        for (bool is_chosen : {false, true}) pass_on(kAlways, is_chosen, remainder);
        propagation.fresh_units.push_back(remainder);
    }

    Indices& fresh = propagation.fresh_units;
    std::sort(fresh.begin(), fresh.end());
    fresh.erase(std::unique(fresh.begin(), fresh.end()), fresh.end());
    for (int i = 0; i < bits(); ++i)
        (present_[i] < all.literals() ? propagation.units : propagation.longer)
            .push_back({present_[i], first + 1 + i});
    // Without a unit nothing follows.
    if (propagation.units.empty()) propagation.remainders.reset();
    hold_back_settlings(first + 1, decision.settlings);
}

bool Remains::is_in_a_whole_clause(int x, int steps) const {
    for (bool is_chosen : {false, true}) {
        if (!remainders_) break;
        const int literal = literal_for(x, is_chosen);
        const auto& clauses = remainders_->occurrences[literal];
        if ((*remainders_)[literal].is_whole || (!clauses.empty() && clauses[0].step >= steps))
            return true;
    }
    return false;
}

// An element settles only where no remainder names it. None can come to later.
void Remains::hold_back_settlings(int first_bit, std::vector<Settling>& settlings) const {
    if (settlings.empty()) return;
    std::vector<Settling*> settling_of(remainders_->literals() / 2);
    for (Settling& settling : settlings) settling_of[settling.element] = &settling;
    for (int i = 0; i < bits(); ++i)
        for (int r = present_[i]; r != Remainders::kNone; r = (*remainders_)[r].rest)
            if (Settling* settling = settling_of[element_in((*remainders_)[r].literal)])
                settling->killed.push_back(first_bit + i);
}

void Remains::add_image(const Permutation& symmetry, int first_bit, Image& image) const {
    Literals moved;
    for (int remainder : present_) {
        moved.clear();
        for (int r = remainder; r != Remainders::kNone; r = (*remainders_)[r].rest) {
            const int literal = (*remainders_)[r].literal;
            moved.push_back(literal_for(symmetry[element_in(literal)], is_positive(literal)));
        }
        image.push_back(first_bit + place_of(remainders_->find(moved)));
    }
}

Word Remains::layout(Word hash) const {
    for (int remainder : present_)
        for (int r = remainder; r != Remainders::kNone; r = (*remainders_)[r].rest)
            hash = mix(hash ^ (*remainders_)[r].literal) + (r == remainder);
    return hash;
}

}  // namespace closures
