#include "planning/part.hpp"

#include <cmath>
#include <numeric>

#include "planning/clause_heuristics.hpp"
#include "planning/heuristics.hpp"
#include "planning/sampled_widths.hpp"
#include "planning/width_estimate.hpp"

namespace closures {
namespace {

// Samples may take this share of the best sweep that is known, and the edges' own search that.
constexpr double kShareForSamples = 0.25, kShareForEdges = 0.1;
// A sample of a shorter sweep would be most of it.
constexpr double kLeastStatesToSample = 3e4, kFewestElementsToSample = 30;
constexpr size_t kStatesOfASketch = 1024, kMostSampledStates = 1 << 14;
// A population tells widths up to about its square. A layer is some twentieth of the whole.
constexpr double kStatesForARoot = 1;
constexpr int kMostClauseHeuristics = 64;
// A sample may fall short of a layer by this factor, so no more than that overrules the edges.
constexpr double kDoubtOfASample = 2;

}  // namespace

Part::Part(const Core& core, const Settled& settled, const Settled& swept, const Indices& members,
           Indices start, Workers& workers)
    : rules_(settled.rules_for(members, Waiting::kForAllAbove, workers)) {
    if (!rules_.clauses.empty()) swept_ = swept.rules_for(members, Waiting::kForKillers, workers);
    is_mostly_clauses_ = has_clauses() && swept.has_written_edges();
    if (is_mostly_clauses_) rules_.clauses.clear();
    const bool is_given = !start.empty();
    if (!is_mostly_clauses_ || has_edges())
        route = by_edges_ = sketch_route(rules_, start, workers);
    if (!is_mostly_clauses_) {
        if (has_clauses() && !is_given && route.work > kLeastStatesToSample)
            correct_for_clauses(core, kStatesOfASketch, {}, workers);
        return;
    }
    if (has_edges() && rules_.size() < kFewestElementsToSample) return;
    route.work = HUGE_VAL;
    if (!is_given)
        start = has_edges() ? by_edges_.order : heuristic_sequence(heuristics_tried_++, workers);
    consider(core, std::move(start), is_given ? 0 : kStatesOfASketch, {}, workers);
}

void Part::consider(const Core& core, Indices order, size_t most_states,
                    const std::vector<Permutation>& group, Workers& workers) {
    const double bound = 2 * route.work * (1 + group.size());
    SampledWidths sampled = sample_widths(core, swept_, order, most_states, bound, workers);
    const double cost = cost_of_a_state(swept_, sampled.bits);
    effort_ += sampled.effort;
    Route other = under_symmetry(std::move(order), std::move(sampled.widths), group);
    if (other.work * cost < work()) route = std::move(other), state_cost = cost;
}

// The edges know nothing of the states that clauses drop.
void Part::correct_for_clauses(const Core& core, size_t most_states,
                               const std::vector<Permutation>& group, Workers& workers) {
    route = by_edges_;
    SampledWidths sampled =
        sample_widths(core, swept_, route.order, most_states, HUGE_VAL, workers);
    state_cost = cost_of_a_state(swept_, sampled.bits);
    const Route seen = under_symmetry(route.order, std::move(sampled.widths), group);
    for (size_t step = 0; step < route.widths.size(); ++step) {
        double& width = route.widths[step];
        if (sampled.is_resolved[step]) width = std::min(width, kDoubtOfASample * seen.widths[step]);
    }
    route.work = std::accumulate(route.widths.begin(), route.widths.end(), 0.0);
}

void Part::improve(const Core& core, const std::vector<Permutation>& whole_group,
                   double most_effort, double misjudgement, Workers& workers) {
    const std::vector<Permutation> group = restrict_group(whole_group, members());
    if (!has_clauses()) {
        route = improve_route(rules_, group, std::move(route), most_effort, misjudgement, workers);
        return;
    }
    auto stake = [&] { return misjudgement * work() / kStatesPerWork; };
    auto most_states = [&] {
        const double affordable = kStatesPerWork * most_effort / state_cost / rules_.size() / 16;
        const double wanted =
            kStatesForARoot * std::sqrt(misjudgement * route.work * (1 + group.size()));
        return std::clamp<double>(std::min(wanted, affordable), kStatesOfASketch,
                                  kMostSampledStates);
    };
    auto improve_by_edges = [&](double share) {
        const double effort = std::min(most_effort, share * stake());
        by_edges_ =
            improve_route(rules_, group, std::move(by_edges_), effort, misjudgement, workers);
    };
    if (!is_mostly_clauses_) {
        improve_by_edges(1);
        return correct_for_clauses(core, most_states(), group, workers);
    }
    // All are judged alike, so the known one is sampled again.
    const size_t states = most_states();
    effort_ = 0, route.work = HUGE_VAL;
    consider(core, route.order, states, group, workers);
    const double one_sample = effort_;
    auto can_afford = [&] {
        return effort_ + one_sample / 2 < std::min(kShareForSamples * stake(), most_effort);
    };
    auto try_another = [&] {
        consider(core, heuristic_sequence(heuristics_tried_++, workers), states, group, workers);
    };
    if (has_edges() && !heuristics_tried_ && can_afford()) try_another();
    if (has_edges() && can_afford()) {
        const Indices before = by_edges_.order;
        improve_by_edges(kShareForEdges);
        if (by_edges_.order != before) consider(core, by_edges_.order, states, group, workers);
    }
    while (heuristics_tried_ < kMostClauseHeuristics && can_afford()) try_another();
}

// Where edges have become clauses, the two kinds take turns for as long as those by edges last.
Indices Part::heuristic_sequence(int heuristic, Workers& workers) const {
    if (!is_mostly_clauses_) return heuristic_order(rules_, heuristic, workers);
    const int of_edges = has_edges() ? kHeuristics : 0;
    if (heuristic < 2 * of_edges && heuristic % 2)
        return heuristic_order(rules_, heuristic / 2, workers);
    return order_by_clauses(swept_, heuristic - std::min(heuristic / 2, of_edges), workers);
}

}  // namespace closures
