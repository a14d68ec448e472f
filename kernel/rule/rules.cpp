#include "rule/rules.hpp"

#include "rule/killers.hpp"

namespace closures {
namespace {

// The members of `set` that no other member has to wait for.
Indices latest(BitSet set, const BitMatrix& waits_for) {
    Indices found;
    for (size_t w = set.size(); w-- > 0;)
        while (set[w]) {
            const int x = static_cast<int>(64 * w + 63 - std::countl_zero(set[w]));
            found.push_back(x);
            clear_bit(set, x);
            subtract(set, waits_for[x]);
        }
    return found;
}

}  // namespace

Settled::Settled(const Core& core, Workers& workers)
    : core_(core),
      optional_(words_for(core.size())),
      always_free_(core.size()),
      open_covers_(core.size()) {
    const Killers all(core, workers);
    BitSet required(optional_.size()), killers;
    for (int d = 0; d < core.size(); ++d) {
        if (core.is_condition(d)) continue;
        const Weights& weights = core.weights[d];
        const bool status_matters = !weights.out.empty() || weights.free != weights.forced;
        Indices& open = open_covers_[d];
        for (int u : core.covers[d]) {
            workers.check();
            all.find_above(d, killers), all.keep_for(u, killers);
            if (!status_matters || meets(killers, required)) continue;
            open.push_back(u);
            if (!meets(killers, optional_)) always_free_[d] = true;
        }
        if (always_free_[d]) open.clear();
        if (weights.out.empty() || (open.empty() && !always_free_[d]))
            set_bit(required, d);
        else if (!weights.free.empty() || !weights.forced.empty())
            set_bit(optional_, d);
    }
}

Rules Settled::rules_for(const Indices& members, Waiting waiting, Workers& workers) const {
    const int n = static_cast<int>(members.size());
    Indices column(core_.size(), -1);
    for (int x = 0; x < n; ++x)
        if (has(optional_, members[x])) column[members[x]] = x;
    const Killers optional(core_, std::move(column), n, workers);

    Rules rules;
    rules.element = members;
    rules.after.resize(n);
    rules.before.resize(n);
    BitMatrix& waits_for = rules.waits_for = BitMatrix(n, n);
    BitSet above, killers, spares, own_killers;
    for (int d = 0; d < n; ++d) {
        const Indices& open = open_covers_[members[d]];
        rules.always_free.push_back(always_free_[members[d]]);
        const Weights& weights = core_.weights[members[d]];
        rules.is_plain.push_back(core_.is_plain(members[d]));
        rules.never_forced.push_back(weights.forced.empty());
        rules.first_edge.push_back(static_cast<int>(rules.edges.size()));
        optional.find_above(members[d], above);
        if (core_.is_condition(members[d])) continue;
        killers.assign(above.size(), 0);
        for (int u : open) {
            optional.keep_for(u, own_killers = above);
            unite(killers, own_killers);
        }
        rules.after[d] = latest(waiting == Waiting::kForKillers ? killers : above, waits_for);
        for (int x : rules.after[d]) {
            rules.before[x].push_back(d);
            set_bit(waits_for[d], x);
            unite(waits_for[d], waits_for[x]);
        }
        for (int u : open) {
            workers.check();
            optional.keep_for(u, own_killers = killers);
            subtract(spares = killers, own_killers);
            // An edge that nothing spares dies no later than any other, so it adds nothing.
            if (!is_empty(spares)) rules.edges.push_back({d, u, latest(spares, waits_for)});
        }
        if (!open.empty() && rules.first_edge[d] == std::ssize(rules.edges))
            rules.edges.push_back({d, open[0], {}});
    }
    rules.first_edge.push_back(static_cast<int>(rules.edges.size()));

    Indices starts, ends;
    for (const Edge& edge : rules.edges)
        starts.push_back(members[edge.owner]), ends.push_back(edge.upper);
    rules.kills = optional.kills(starts, ends, workers);
    rules.affects = BitMatrix(n, n);
    for (int x = n; x-- > 0;)
        for (int d : rules.before[x]) {
            set_bit(rules.affects[x], d);
            unite(rules.affects[x], rules.affects[d]);
        }
    return rules;
}

std::vector<Indices> components(const Rules& rules) {
    std::vector<Indices> groups;
    std::vector<bool> seen(rules.size());
    for (int start = 0; start < rules.size(); ++start) {
        if (seen[start]) continue;
        seen[start] = true;
        Indices group{start};
        for (size_t next = 0; next < group.size(); ++next)
            for (const auto* neighbours : {&rules.after, &rules.before})
                for (int y : (*neighbours)[group[next]])
                    if (!seen[y]) {
                        seen[y] = true;
                        group.push_back(y);
                    }
        std::sort(group.begin(), group.end());
        groups.push_back(std::move(group));
    }
    return groups;
}

}  // namespace closures
