#include "rule/propagation.hpp"

#include "support/instructions.hpp"
#include "support/require.hpp"

namespace closures {
namespace {

class Propagator {
public:
    Propagator(const Propagation& terms, Plane* planes, Plane& exists,
               Propagation::Scratch& scratch)
        : terms_(terms),
          remainders_(*terms.remainders),
          bit_of_(scratch.bit_of_unit.data()),
          planes_(planes),
          exists_(exists),
          scratch_(scratch) {}

    void run() {
        scratch_.waiting.clear(), scratch_.is_waiting.assign(remainders_.literals(), false);
        for (int literal : terms_.fresh_units) {
            exists_.bits &= ~(unit(literal).bits & unit(opposite_of(literal)).bits);
            wait_for(literal);
        }
        do {
            for (size_t next = 0; next < scratch_.waiting.size(); ++next)
                follow(scratch_.waiting[next]);
            scratch_.waiting.clear();
            for (const auto [remainder, bit] : terms_.longer) enforce(remainder, planes_[bit]);
        } while (!scratch_.waiting.empty());
        for (const auto [remainder, bit] : terms_.longer)
            clear_if_needless(remainder, planes_[bit]);
    }

private:
    Plane& unit(int literal) const { return planes_[bit_of_[literal]]; }

    void wait_for(int literal) {
        if (!scratch_.is_waiting[literal]) scratch_.waiting.push_back(literal);
        scratch_.is_waiting[literal] = true;
    }

    void conclude(int literal, const Plane& where) {
        const Plane fresh{where.bits & ~unit(literal).bits};
        if (fresh.is_empty()) return;
        require(bit_of_[literal] > 0, "a unit that can follow has a bit");
        unit(literal).bits |= fresh.bits;
        exists_.bits &= ~(fresh.bits & unit(opposite_of(literal)).bits);
        wait_for(literal);
    }

    // Through the whole clauses that no decision has touched.
    void follow(int literal) {
        scratch_.is_waiting[literal] = false;
        const Plane holds{unit(literal).bits & exists_.bits};
        if (holds.is_empty()) return;
        for (const auto [step, first, second] : remainders_.occurrences[opposite_of(literal)]) {
            if (step <= terms_.step) break;
            if (first == Remainders::kNone) {
                enforce(second, holds);
            } else if (second == Remainders::kNone) {
                conclude(first, holds);
            } else {
                conclude(first, {holds.bits & unit(opposite_of(second)).bits});
                conclude(second, {holds.bits & unit(opposite_of(first)).bits});
            }
        }
    }

    void enforce(int remainder, const Plane& holds) {
        // Where no literal may still be true, and where at most one may.
        Plane none{holds.bits & exists_.bits}, few = none;
        for (int r = remainder; r != Remainders::kNone; r = remainders_[r].rest) {
            if (few.is_empty()) return;
            const Plane& is_false = unit(opposite_of(remainders_[r].literal));
            few.bits = none.bits | (few.bits & is_false.bits), none.bits &= is_false.bits;
        }
        exists_.bits &= ~none.bits;
        for (int r = remainder; r != Remainders::kNone; r = remainders_[r].rest) {
            const int literal = remainders_[r].literal;
            conclude(literal, {few.bits & exists_.bits & ~unit(opposite_of(literal)).bits});
        }
    }

    void clear_if_needless(int remainder, Plane& holds) const {
        Plane needed{holds.bits & exists_.bits};
        for (int r = remainder; r != Remainders::kNone && !needed.is_empty();
             r = remainders_[r].rest)
            needed.bits &= ~unit(remainders_[r].literal).bits;
        if (!needed.is_empty())
            for (int literal : remainders_.implied_by[remainder])
                needed.bits &= ~unit(literal).bits;
        holds = needed;
    }

    const Propagation& terms_;
    const Remainders& remainders_;
    const int* bit_of_;
    Plane* planes_;
    Plane& exists_;
    Propagation::Scratch& scratch_;
};

}  // namespace

void Propagation::apply(Plane* planes, Plane& exists, Scratch& scratch) const {
    if (exists.is_empty()) return;
    planes[-1].bits = PlaneBits{};
    scratch.bit_of_unit.assign(remainders->literals(), -1);
    for (const auto [literal, bit] : units) scratch.bit_of_unit[literal] = bit;
    with_best_instructions([&](auto) { Propagator(*this, planes, exists, scratch).run(); });
}

}  // namespace closures
