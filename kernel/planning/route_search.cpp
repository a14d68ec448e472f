#include "planning/route_search.hpp"

#include <limits>

#include "planning/beam.hpp"
#include "planning/heuristics.hpp"

namespace closures {
namespace {

constexpr double kSearchShare = 0.35;  // of the estimated work of the sweep
// The beam search goes on for longer while it has clearly gained in one of its last few passes.
constexpr double kClearGain = 0.9, kShareWithHope = 0.8, kShareWithoutHope = 0.15;
constexpr int kPassesOfHope = 4;
// Estimates of wide layers have heavy tails, and a long search would find nothing but their errors.
constexpr double kLeastStakeForRounds = 1e7, kStakeOfOneRound = 1e6, kMostRounds = 32;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

// How many estimates of each layer are averaged.
int rounds_for(double stake) {
    return stake < kLeastStakeForRounds
               ? 1
               : std::min(std::sqrt(stake / kStakeOfOneRound), kMostRounds);
}

// Estimates a few layers, the middle ones first, and gives up once the work passes `bound`.
Route sampled_route(WidthEstimator& estimator, Indices order, double bound, Workers& workers) {
    const size_t n = order.size();
    Route route{std::move(order), std::vector<double>(n)};
    for (size_t part : {4, 3, 5, 2, 6, 1, 7, 0}) {
        workers.check();
        const size_t first = part * n / 8, last = (part + 1) * n / 8;
        const double width = estimator.width(prefix_of(route.order, (first + last + 1) / 2), 1);
        std::fill(route.widths.begin() + first, route.widths.begin() + last, width);
        if ((route.work += width * (last - first)) > bound) break;
    }
    return route;
}

}  // namespace

Route sketch_route(const Rules& rules, Indices start, Workers& workers) {
    WidthEstimator estimator(rules);
    Route best{{}, {}, kInfinity};
    if (!start.empty()) best = sampled_route(estimator, start, kInfinity, workers);
    for (int h = 0; start.empty() && h < kHeuristics; ++h) {
        const double effort = estimator.operations() / kOperationsPerWork + h * rules.size();
        if (effort > kSearchShare * best.work) break;
        Route route =
            sampled_route(estimator, heuristic_order(rules, h, workers), best.work, workers);
        if (route.work < best.work) best = std::move(route);
    }
    for (double& width : best.widths) width *= kStatesPerRoughState;
    best.work *= kStatesPerRoughState;
    return best;
}

Route improve_route(const Rules& rules, const std::vector<Permutation>& group, Route route,
                    double most_effort, double misjudgement, Workers& workers) {
    const double work_of_a_state = misjudgement / kStatesPerWork;
    // Measuring every layer of one route costs about this much.
    const double one_route = rules.size() * (100.0 + rules.size() / 4.0);
    if (std::min(kSearchShare * work_of_a_state * route.work, most_effort) < 4 * one_route)
        return route;
    const int rounds = rounds_for(std::min(work_of_a_state * route.work, most_effort));
    // Once the careful estimate has misled, the other gives a second opinion.
    const Care care = misjudgement > 1 ? Care::kRough : Care::kCareful;
    BeamSearch search(rules, group, rounds, care, workers);
    route = search.measure(std::move(route.order));
    double share = kSearchShare;
    auto can_afford = [&](double more) {
        return search.effort() + more < std::min(share * work_of_a_state * route.work, most_effort);
    };
    auto consider = [&](Indices order) {
        if (Route other = search.measure(std::move(order)); other.work < route.work)
            route = std::move(other);
    };
    // Care, and symmetry, change which heuristic is best.
    for (int h = 0; h < kHeuristics && can_afford(one_route); ++h)
        consider(heuristic_order(rules, h, workers));
    double last_pass = 4 * one_route;
    int last_gain = -2;
    for (int pass = 0; pass < 22 && can_afford(1.4 * last_pass); ++pass) {
        const double before = search.effort(), old_work = route.work;
        consider(search.pass(route.order, size_t{2} << pass / 2, pass % 2 == 0));
        last_pass = search.effort() - before;
        if (route.work < kClearGain * old_work) last_gain = pass;
        share = pass >= last_gain + kPassesOfHope ? kShareWithoutHope : kShareWithHope;
    }
    return route;
}

}  // namespace closures
