// The demands of a subproblem, as the entries that they allow in its tables.
//
// A demand has no table of its own. It is tested, 64 choices at a time, when the first of its
// elements is summed out.
#pragma once

#include "components/lanes.hpp"
#include "components/subproblem.hpp"

namespace closures {

class DemandMasks {
public:
    using Set = DoubleWord;

    // In place of an element that is summed out: the demands that lie within the lanes.
    static constexpr int kLast = 8 * sizeof(Set);

    void read(Subproblem problem, const Indices& sequence, const Indices& in_lanes);

    // The elements of the demands that are tested with x, or none.
    Set elements(int x) const { return elements_[x]; }

    // Returns the place of the masks for a table that sums out x.
    size_t tabulate(int x, Set scope);

    // For each entry the lanes that are allowed with x left out, and then those with x chosen.
    const LaneMask* masks(size_t place) const {
        return reinterpret_cast<const LaneMask*>(&allowed_[place]);
    }

    size_t bytes() const { return allowed_.capacity() * sizeof(Word); }

private:
    struct Test {
        Set some_chosen, some_out;
        std::uint32_t first_set, sets;
        int next;  // that is tested with the same element
    };

    Indices in_lanes_;
    int first_[kLast + 1];
    Set elements_[kLast + 1];
    std::vector<Test> tests_;
    std::vector<Set> sets_;
    std::vector<Word> allowed_, places_;
};

}  // namespace closures
