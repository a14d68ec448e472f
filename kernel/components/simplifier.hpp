// Takes decisions, and all that follows from them. One for each worker.
#pragma once

#include "components/subproblem.hpp"

namespace closures {

class Simplifier {
public:
    explicit Simplifier(const WholeProblem& whole) : whole_(whole) {}

    // Returns the elements of each part, by their numbers in the core.
    std::vector<Indices> start(const Decisions& decisions, Remainder& remainder);

    void decide(Subproblem problem, size_t x, bool is_chosen, Remainder& remainder);

private:
    void simplify(Subproblem problem, Remainder& remainder);
    template <size_t kWords>
    bool propagate(Subproblem problem);
    template <size_t kWords>
    void keep_open_sets(Subproblem problem);
    void take_factors(Subproblem problem, Natural& factor);
    template <size_t kWords>
    void split(Subproblem problem, Remainder& remainder);
    void write_part(size_t set_words, Remainder& remainder);

    const WholeProblem& whole_;
    BitSet chosen_, left_out_, forced_, killers_, owners_, part_, common_;
    std::vector<Member> members_;
    std::vector<std::uint32_t> first_set_;
    std::vector<Word> sets_, links_;  // a link is an owner together with all its killers
    std::vector<Word> parts_;         // the elements of each part, as sets
};

}  // namespace closures
