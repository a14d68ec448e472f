#include "rule/killers.hpp"

#include <numeric>

namespace closures {
namespace {

Indices all_of(const Core& core) {
    Indices elements(core.size());
    std::iota(elements.begin(), elements.end(), 0);
    return elements;
}

// Row x: the places in `elements` of those at or below x.
BitMatrix places_below(const Core& core, const Indices& elements, Workers& workers) {
    BitMatrix rows(core.size(), elements.size());
    for (size_t place = 0; place < elements.size(); ++place) set_bit(rows[elements[place]], place);
    for (int x = core.size(); x-- > 0;) {
        workers.check();
        for (int u : core.covers[x]) unite(rows[u], rows[x]);
    }
    return rows;
}

}  // namespace

Killers::Killers(const Core& core, Indices column, size_t columns, Workers& workers)
    : core_(core), column_(std::move(column)), columns_(columns), up_(core.size(), columns) {
    for (int x = 0; x < core.size(); ++x) {
        workers.check();
        if (column_[x] >= 0 && !core.is_condition(x)) set_bit(up_[x], column_[x]);
        for (int u : core.covers[x]) unite(up_[x], up_[u]);
    }
}

Killers::Killers(const Core& core, Workers& workers)
    : Killers(core, all_of(core), core.size(), workers) {}

void Killers::find_above(int x, BitSet& set) const {
    set.assign(up_[x].begin(), up_[x].end());
    if (column_[x] >= 0) clear_bit(set, column_[x]);
}

void Killers::keep_for(int end, BitSet& set) const {
    if (!core_.is_condition(end)) return subtract(set, up_[end]);
    BitSet listed(set.size());
    for (int x : core_.covers[end])
        if (column_[x] >= 0) set_bit(listed, column_[x]);
    intersect(set, listed);
}

BitMatrix Killers::kills(const Indices& starts, const Indices& ends, Workers& workers) const {
    BitMatrix kills(columns_, ends.size());
    if (!ends.empty() && core_.is_condition(ends[0])) {
        for (size_t e = 0; e < ends.size(); ++e)
            for (int x : core_.covers[ends[e]])
                if (column_[x] >= 0) set_bit(kills[column_[x]], e);
        return kills;
    }
    const BitMatrix starts_below = places_below(core_, starts, workers),
                    ends_below = places_below(core_, ends, workers);
    for (int x = 0; x < core_.size(); ++x) {
        if (column_[x] < 0) continue;
        unite(kills[column_[x]], starts_below[x]);
        subtract(kills[column_[x]], ends_below[x]);
    }
    for (size_t e = 0; e < starts.size(); ++e)
        if (column_[starts[e]] >= 0) clear_bit(kills[column_[starts[e]]], e);
    return kills;
}

}  // namespace closures
