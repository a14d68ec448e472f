// Splits a count into cases, of which no two are exchanged by the symmetries that it finds.
//
// A block of elements is decided in every way, up to the automorphisms that keep the block. A case
// that is still large is split again.
#pragma once

#include "components/walker.hpp"
#include "symmetry/subset_orbits.hpp"

namespace closures {

class SymmetricCases {
public:
    // Just one case, the whole.
    explicit SymmetricCases(const WholeProblem& whole);

    // Call this once. The cases come out shuffled, so that the first are a fair sample.
    void split(const Core& core, size_t most_cases, double most_effort, Walker& scout,
               Workers& workers);

    size_t size() const { return cases_.size(); }
    Decisions decisions(size_t i) const { return decisions(cases_[i]); }

    // How many cases with the same count this one stands for.
    Natural multiplicity(size_t i) const { return multiplicity(cases_[i]); }

    // Automorphisms that take a case, one after another, to that of those which has this number.
    // Packed cases have lost them.
    std::vector<const Permutation*> way_to_image(size_t i, Natural number) const;

    // Some of the cases, for a file or for another process; the manual has the format. Elements go
    // by the caller's numbers, so the cases do not depend on how the kernel renumbers.
    std::vector<Word> packed(const std::vector<size_t>& chosen, const Core& core) const;
    SymmetricCases(ConstBits packed, const Core& core);

    static constexpr size_t kBytesPerCase = 64;

private:
    struct Case {
        std::uint32_t family;
        SubsetOrbits::Orbit chosen;
    };
    // The cases that came from one split.
    struct Family {
        Decisions before;
        Natural multiplicity;
        Indices block;
        Case parent = {};
        std::vector<Permutation> generators = {};
    };

    Decisions decisions(Case one) const;
    Natural multiplicity(Case one) const;

    std::vector<Family> families_;
    std::vector<Case> cases_;
};

}  // namespace closures
