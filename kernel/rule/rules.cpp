#include "rule/rules.hpp"

#include <utility>

#include "rule/killers.hpp"
#include "support/require.hpp"
#include "support/tuning.hpp"

namespace closures {
namespace {

// Edges with more would come to too many clauses, and finding that out takes long.
constexpr double kMostKillersForAClause = 4;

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
      required_(words_for(core.size())),
      optional_(required_),
      always_free_(core.size()),
      open_covers_(core.size()) {
    const Killers all(core, workers);
    BitSet killers;
    for (int d = 0; d < core.size(); ++d) {
        if (core.is_condition(d)) continue;
        const Weights& weights = core.weights[d];
        const bool status_matters = !weights.out.empty() || weights.free != weights.forced;
        Indices& open = open_covers_[d];
        for (int u : core.covers[d]) {
            workers.check();
            all.find_above(d, killers), all.keep_for(u, killers);
            if (!status_matters || meets(killers, required_)) continue;
            open.push_back(u);
            if (!meets(killers, optional_)) always_free_[d] = true;
        }
        if (always_free_[d]) open.clear();
        if (weights.out.empty() || (open.empty() && !always_free_[d]))
            set_bit(required_, d);
        else if (!weights.free.empty() || !weights.forced.empty())
            set_bit(optional_, d);
    }
    for (const Demand& demand : core.demands) write_out(demand, clauses_, workers);
    simplify_clauses(workers);
}

void Settled::simplify_clauses(Workers& workers) {
    if (clauses_.empty()) return;
    std::vector<bool> is_sure(2 * core_.size());
    for (int x = 0; x < core_.size(); ++x)
        if (!has(optional_, x)) is_sure[literal_for(x, has(required_, x))] = true;
    simplify(clauses_, is_sure, workers);
}

// In an order, an element is forced just if it is a maximal common lower bound of two that are
// closed. Any other rule promises nothing of the kind, but two elements can kill two edges.
void Settled::write_edges_as_clauses(Workers& workers) {
    if (clauses_.empty()) return;
    const Killers all(core_, workers);
    const double most_clauses = clauses_.size() * tuning.most_edge_clauses_for_a_clause;
    std::vector<Literals> more;
    Indices owners;
    BitSet killers;
    for (int d = 0; d < core_.size(); ++d) {
        const Indices& open = open_covers_[d];
        if (open.empty() || core_.weights[d].free != core_.weights[d].forced ||
            (open.size() > 2 && core_.is_condition(open[0])))
            continue;
        Demand demand{{d}, {}, true};
        double mentions = 0;
        for (int u : open) {
            workers.check();
            all.find_above(d, killers), all.keep_for(u, killers), intersect(killers, optional_);
            Indices& set = demand.all_open.emplace_back();
            for_each_member(killers, [&](int x) { set.push_back(x); });
            if ((mentions += set.size()) > kMostKillersForAClause * most_clauses) return;
        }
        write_out(demand, more, workers, most_clauses), owners.push_back(d);
        if (more.size() > most_clauses) return;
    }
    has_written_edges_ = true;
    for (int d : owners) always_free_[d] = true, open_covers_[d].clear();
    std::move(more.begin(), more.end(), std::back_inserter(clauses_));
    simplify_clauses(workers);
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
    Indices place(clauses_.empty() ? 0 : core_.size(), -1);
    for (int x = 0; x < n && !place.empty(); ++x) place[members[x]] = x;
    for (const Literals& clause : clauses_) {
        if (place[element_in(clause[0])] < 0) continue;
        for (int& literal : rules.clauses.emplace_back(clause)) {
            require(place[element_in(literal)] >= 0, "a clause lies within one component");
            literal = literal_for(place[element_in(literal)], is_positive(literal));
        }
    }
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
    std::vector<Indices> tied(rules.size());
    for (const Literals& clause : rules.clauses)
        for (size_t i = 1; i < clause.size(); ++i) {
            const int x = element_in(clause[i - 1]), y = element_in(clause[i]);
            tied[x].push_back(y), tied[y].push_back(x);
        }
    for (int start = 0; start < rules.size(); ++start) {
        if (seen[start]) continue;
        seen[start] = true;
        Indices group{start};
        for (size_t next = 0; next < group.size(); ++next)
            for (const auto* neighbours : {&rules.after, &rules.before, &std::as_const(tied)})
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
