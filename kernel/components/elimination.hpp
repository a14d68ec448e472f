// Counts a small subproblem by summing out one element after another, on dense tables.
//
// The three hottest elements are not summed out: each entry holds all their choices, in lanes.
#pragma once

#include <optional>

#include "components/demand_masks.hpp"
#include "components/elimination_order.hpp"
#include "components/lanes.hpp"

namespace closures {

class Elimination {
public:
    // An entry of the plan takes at most this, as doubles and as integers.
    static constexpr size_t kBytesPerEntry = sizeof(FloatLanes) + sizeof(IntegerLanes);

    explicit Elimination(const WholeProblem& whole) : whole_(whole) {}

    // Whether its sets and its count fit in two words.
    bool suits(Subproblem problem) const;

    Natural count(Subproblem problem, const EliminationOrder& order);

    size_t bytes() const {
        return floats_.capacity() * sizeof(FloatLanes) +
               integers_.capacity() * sizeof(IntegerLanes) + demands_.bytes();
    }

private:
    using Set = DoubleWord;
    static constexpr size_t kMostElements = 8 * sizeof(Set);

    // The bits of an entry's number are the fates of the scope, the least element lowest.
    struct Table {
        Set scope;
        size_t start;      // among the floats
        int element = -1;  // the one that was summed out to give it
        int reader = -1;   // the table that it went into
        bool is_exact = true;
        size_t integer_start = 0;
        std::optional<size_t> masks = {};  // their place, if demands are tested here
    };

    // What an undecided element brings to its own sum.
    struct Element {
        Set forced_by, forces;
        Word out, chosen;
    };

    void choose_lanes(const EliminationOrder& order);
    LaneMask lanes_with_none_of(Set set) const;
    LaneMask lanes_with_all_of(Set set) const;
    Table& new_table(Set scope);
    template <class Instructions>
    void read_rules(Subproblem problem);
    template <class Instructions>
    void tabulate_rule(size_t x, Member member, const Word* sets, size_t words, Set link);
    template <class Instructions>
    void sum_out(int x);
    template <class Instructions, class Lanes>
    Lanes fill(const Table& table, Lanes* pool, size_t Table::* start);
    template <class Instructions, bool kHasMasks, class Lanes>
    Lanes fill_entries(const Table& table, Lanes* pool, size_t Table::* start);
    void convert(int index);
    DoubleWord total();

    const WholeProblem& whole_;
    Element elements_[kMostElements];
    DemandMasks demands_;
    bool has_demands_ = false;
    Indices in_lanes_;
    Set remaining_ = 0;  // undecided, in no lane, and not yet summed out
    std::vector<Table> tables_;
    Indices unread_, inputs_;
    std::vector<std::pair<size_t, LaneMask>> edges_;
    std::vector<FloatLanes> floats_;
    std::vector<IntegerLanes> integers_;
    size_t floats_used_ = 0, integers_used_ = 0;
    std::vector<std::ptrdiff_t> moves_;
};

}  // namespace closures
