// Takes decisions, and all that follows from them. One for each worker.
#pragma once

#include "components/open_demands.hpp"

namespace closures {

class Simplifier {
public:
    // `spend` is told of steps that take far longer than reading the subproblem, and may throw.
    Simplifier(const WholeProblem& whole, std::function<void(double)> spend)
        : whole_(whole), spend_(std::move(spend)), demands_(spend_) {}

    // Returns the elements of each part, by their numbers in the core.
    std::vector<Indices> start(const Decisions& decisions, Remainder& remainder);

    void decide(Subproblem problem, size_t x, bool is_chosen, Remainder& remainder);

    // Of the latest outcome, unless that was a contradiction. A loose element is undecided but in
    // no part: both of its fates are in the factor.
    Role role(size_t x) const { return members_[x].role; }
    bool is_loose(size_t x) const {
        return role(x) == Role::kUndecided && !members_[x].sets && !has(killers_, x);
    }
    ConstBits part(size_t i) const { return {&parts_[i * chosen_.size()], chosen_.size()}; }

    void multiply(Natural& product, const Natural& factor);

    size_t bytes_for_demands() const { return demands_.bytes(); }

private:
    void simplify(Subproblem problem, Remainder& remainder);
    template <size_t kWords>
    bool propagate(Subproblem problem);
    template <size_t kWords>
    bool propagate_with_demands(Subproblem problem);
    bool choose_last_killers(const Word* sets, size_t count, size_t words, bool& has_changed);
    template <size_t kWords>
    void keep_open_sets(Subproblem problem);
    template <size_t kWords>
    void link_demands(Subproblem problem);
    void take_factors(Subproblem problem, Natural& factor);
    template <size_t kWords>
    void split(Subproblem problem, Remainder& remainder);
    void write_part(size_t set_words, Remainder& remainder);

    const WholeProblem& whole_;
    std::function<void(double)> spend_;
    OpenDemands demands_;
    // The elements of a demand count as killers, and one of them as their owner.
    BitSet chosen_, left_out_, forced_, killers_, owners_, part_, common_;
    std::vector<Member> members_;
    std::vector<std::uint32_t> first_set_;
    std::vector<Word> sets_, links_;  // a link is an owner together with all its killers
    std::vector<Word> parts_;         // the elements of each part, as sets
};

}  // namespace closures
