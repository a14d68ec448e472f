#include "planning/plan.hpp"

#include <numeric>

#include "planning/width_estimate.hpp"

namespace closures {
namespace {

constexpr size_t kLargestSmallPart = 10, kStatesOfASmallPart = 4;
// Each listed symmetry slows the search for a sequence.
constexpr double kWorkForEachSymmetry = 4e4;
// A plan is given up once this many states show a serious misjudgement, if that many times as much
// is still ahead.
constexpr double kStatesToJudgeBy = 3e5, kSeriousMisjudgement = 4, kLeastAhead = 10;
// Where so many states are ahead, a new plan is cheap enough for a milder error too.
constexpr double kHighStakes = 6e8, kMildMisjudgement = 3;

Indices positions_in(const Indices& order, const Core& core, const Rules& rules) {
    Indices position(rules.size(), -1);
    for (size_t step = 0; step < order.size(); ++step)
        position.at(order[step]) = static_cast<int>(step);
    for (int x = 0; x < rules.size(); ++x) {
        if (core.is_condition(x)) continue;
        auto is_late = [&](int y) { return position[y] > position[x]; };
        if (position[x] < 0 || std::any_of(rules.after[x].begin(), rules.after[x].end(), is_late))
            throw std::invalid_argument(
                "the order must decide every element, each after those above it");
    }
    return position;
}

}  // namespace

Plan::Plan(Core input, const Indices& start, Workers& workers) : core(std::move(input)) {
    const Settled settled(core, workers);
    Settled swept = settled;
    swept.write_edges_as_clauses(workers);
    Indices everything(core.size());
    std::iota(everything.begin(), everything.end(), 0);
    rules = swept.rules_for(everything, Waiting::kForKillers, workers);
    const Indices position = start.empty() ? Indices() : positions_in(start, core, rules);
    for (Indices& members : components(
             core.demands.empty() ? rules
                                  : settled.rules_for(everything, Waiting::kForKillers, workers))) {
        if (core.is_condition(members[0])) continue;
        if (members.size() <= kLargestSmallPart) {
            small_parts_.push_back(std::move(members));
            continue;
        }
        Indices order(start.empty() ? 0 : members.size());
        std::iota(order.begin(), order.end(), 0);
        std::sort(order.begin(), order.end(),
                  [&](int x, int y) { return position[members[x]] < position[members[y]]; });
        parts_.emplace_back(core, settled, swept, members, std::move(order), workers);
    }
    join_routes();
}

void Plan::find_symmetry(double most_operations, Workers& workers) {
    symmetries = find_symmetries(core, {}, {}, most_operations, workers);
}

void Plan::improve(double most_effort, double misjudgement, Workers& workers) {
    const auto group = symmetries.subgroup(
        std::min<double>(kLargestGroup, misjudgement * route.work / kWorkForEachSymmetry));
    for (Part& part : parts_) part.improve(core, group, most_effort, misjudgement, workers);
    join_routes();
}

// Between components the layer shrinks to one state, so their counts multiply. The hardest goes
// first, while the values are short.
void Plan::join_routes() {
    std::stable_sort(parts_.begin(), parts_.end(),
                     [](const Part& a, const Part& b) { return a.route.work > b.route.work; });
    route = {}, state_cost = parts_.empty() ? 1 : parts_[0].state_cost;
    for (const Part& part : parts_) {
        for (int x : part.route.order) route.order.push_back(part.members()[x]);
        route.widths.insert(route.widths.end(), part.route.widths.begin(), part.route.widths.end());
    }
    for (const Indices& members : small_parts_)
        route.order.insert(route.order.end(), members.begin(), members.end());
    route.widths.resize(route.order.size(), kStatesOfASmallPart);
    route.work = std::accumulate(route.widths.begin(), route.widths.end(), 0.0);
}

std::optional<double> Plan::misjudgement(double planned, double met, bool is_strict) const {
    const double factor = met / std::max(planned, 1.0), ahead = factor * (route.work - planned);
    const double bearable =
        is_strict && ahead > kHighStakes ? kMildMisjudgement : kSeriousMisjudgement;
    const bool pays = factor > bearable && met > kStatesToJudgeBy && ahead > kLeastAhead * met;
    return pays ? std::optional(factor) : std::nullopt;
}

void Plan::follow(Indices order, std::vector<double> widths) {
    positions_in(order, core, rules);
    if (order.size() != route.order.size() || widths.size() != order.size())
        throw std::invalid_argument("the order must decide every element once");
    const double work = std::accumulate(widths.begin(), widths.end(), 0.0);
    route = {std::move(order), std::move(widths), work};
}

Indices Plan::heuristic_sequence(int heuristic, Workers& workers) const {
    Indices order;
    for (const Part& part : parts_)
        for (int x : part.heuristic_sequence(heuristic, workers))
            order.push_back(part.members()[x]);
    for (const Indices& members : small_parts_)
        order.insert(order.end(), members.begin(), members.end());
    return order;
}

}  // namespace closures
