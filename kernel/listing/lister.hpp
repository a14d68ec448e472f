// Lists closure systems, depth first. Here elements have the caller's numbers, which run upwards.
//
// The highest is decided first, and an element is left out before it is chosen.
#pragma once

#include <optional>

#include "listing/group_table.hpp"

namespace closures {

struct ListedOrder {
    explicit ListedOrder(std::vector<Indices> upper_covers);

    std::vector<Indices> covers;
    BitMatrix up;  // what is at or above each element
};

// One of the first set is chosen, or none of one of the others is.
using DemandRows = std::vector<Indices>;

class Lister {
public:
    // An element has the fate of its `leader`, which is no lower. A system is skipped if a member
    // of the `group`, which may be null, takes it to an earlier one. Its number of members is one
    // of the `sizes`, which ascend.
    Lister(const ListedOrder& order, const Indices& containing, const Indices& avoiding,
           const std::vector<DemandRows>& demands, Indices leaders, const GroupTable* group,
           const Indices& sizes);

    // Appends up to so many systems, a byte for each element, and returns their number. Among dead
    // ends it may find none.
    size_t take(size_t most, std::vector<char>& systems, Workers& workers);
    bool is_done() const { return has_started_ && alternatives_.empty(); }

private:
    // The words of a set that are not 0, each after its place; the highest comes first.
    using SparseSet = std::vector<std::pair<size_t, Word>>;
    struct Test {
        int lowest_closed;
        SparseSet some_closed;
        std::vector<SparseSet> all_open;
    };

    static SparseSet sparse(Indices elements);
    bool complete(int below, Workers& workers);
    bool is_free(int x);
    bool is_too_large(int x, int size) const { return size + required_below_[x] > most_; }
    bool may_take(int x, bool is_chosen);
    bool choose(int x) { return closure_[x] = x, may_take(x, true); }
    bool may_leave_out(int x) const;
    void flip_images(int x);

    const ListedOrder& order_;
    std::vector<char> is_required_, is_avoided_, chosen_;
    Indices leaders_, closure_;
    Indices alternatives_;  // elements that were left out, and could be chosen instead
    bool has_started_ = false;
    int most_;
    Indices next_size_;  // for each number, the least of the sizes that is no smaller
    // For each element: how many are chosen from it on, and how many below it can and must be.
    Indices size_from_, allowed_below_, required_below_;

    std::vector<Test> demands_;
    std::vector<Indices> demands_on_;  // for each element, those that mention it
    BitSet members_;                   // bits from the current element on are up to date

    const GroupTable* group_;
    Indices left_out_;
    BitMatrix images_;  // of those, under each member; the first is the identity
};

}  // namespace closures
