// The bits of a state that stand for clauses: one for each remainder that may hold in it.
#pragma once

#include "rule/decision.hpp"
#include "rule/rules.hpp"

namespace closures {

// Its bits come after those of the edges, so the callers say which is the first.
class Remains {
public:
    Remains(const Rules& rules, const Indices& order);

    // Adds its part to the decision of the next element.
    void advance(int first_old_bit, Decision& decision);

    // Whether it is in a clause that the first so many steps leave whole. It cannot settle then.
    bool is_in_a_whole_clause(int x, int steps) const;

    // Adds its part to an image.
    void add_image(const Permutation& symmetry, int first_bit, Image& image) const;

    // Goes on with a hash of what the bits mean.
    Word layout(Word hash) const;

    int bits() const { return static_cast<int>(present_.size()); }
    int most_bits() const { return remainders_ ? remainders_->most_bits : 0; }

private:
    // Among the present ones.
    int place_of(int remainder) const;
    void hold_back_settlings(int first_bit, std::vector<Settling>& settlings) const;

    std::shared_ptr<const Remainders> remainders_;
    Indices present_;  // in rising order
    int step_ = 0;
};

}  // namespace closures
