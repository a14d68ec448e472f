#include "planning/route_search.hpp"

#include <limits>
#include <utility>

#include "planning/beam.hpp"
#include "planning/heuristics.hpp"

namespace closures {
namespace {

constexpr double kSketchShare = 0.04, kSearchShare = 0.35;  // of the estimated work of the sweep
// The least of several sketches is this many times too low, as measured on the catalogue.
constexpr double kLuckOfASketch = 1.6;
// The beam search goes on for longer while it has clearly gained in one of its last few passes.
constexpr double kClearGain = 0.9, kShareWithHope = 0.5, kShareWithoutHope = 0.18;
constexpr int kPassesOfHope = 4;
constexpr double kPatience = 0.8;  // what is left of the share after each further pass in vain
// Estimates of wide layers have heavy tails, and a long search would find nothing but their errors.
// So the more is at stake, the more rounds of walks it takes; and the best routes get more still.
constexpr double kStakeOfOneRound = 1e7, kMostRounds = 32;
constexpr double kShareOfAFinalist = 0.01, kMostFinalRounds = 64;
constexpr size_t kFinalists = 4;
// The beam also finds the errors in what symmetry is thought to gain. So its routes are taken to
// cost more, by this power of the order of the group, and it gets less time.
constexpr double kDoubtOfSymmetry = 0.15;
constexpr size_t kNearAnEnd = 32;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Candidate {
    Route route;
    double doubt;

    bool operator<(const Candidate& other) const {
        return doubt * route.work < other.doubt * other.route.work;
    }
};

// Keeps the best few, and measures those by other walks. The best comes first.
void judge_again(std::vector<Candidate>& found, BeamSearch& search, int rounds) {
    std::stable_sort(found.begin(), found.end());
    if (rounds < 2 * search.rounds()) return;
    found.resize(std::min(found.size(), kFinalists));
    search.estimate_anew(rounds);
    for (Candidate& one : found) one.route = search.measure(std::move(one.route.order));
    std::stable_sort(found.begin(), found.end());
}

// Estimates a few layers, the middle ones first, and gives up once the work passes `bound`.
Route sampled_route(WidthEstimator& estimator, Indices order, double bound, Workers& workers) {
    const size_t n = order.size();
    Route route{std::move(order), std::vector<double>(n)};
    for (size_t part : {4, 3, 5, 2, 6, 1, 7, 0}) {
        workers.check();
        const size_t first = part * n / 8, last = (part + 1) * n / 8;
        const double width =
            estimator.width(prefix_of(route.order, (first + last + 1) / 2), 1, part);
        std::fill(route.widths.begin() + first, route.widths.begin() + last, width);
        if ((route.work += width * (last - first)) > bound) return route;
    }
    // On a long order a heuristic may go astray only near an end, where its choices are few.
    for (size_t distance = kNearAnEnd; distance <= n / 16; distance *= 2)
        for (size_t step : {distance, n - distance}) {
            workers.check();
            const double width = estimator.width(prefix_of(route.order, step + 1), 1, 0);
            route.work += width - std::exchange(route.widths[step], width);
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
        if (effort > kSketchShare * best.work) break;
        Route route =
            sampled_route(estimator, heuristic_order(rules, h, workers), best.work, workers);
        if (route.work < best.work) best = std::move(route);
    }
    // The first layers are far narrower than the sampled one, and a sweep is judged by them.
    best.work = 0;
    for (double most = 2; double& width : best.widths)
        best.work += width = std::min(kLuckOfASketch * width, most), most *= 2;
    return best;
}

Route improve_route(const Rules& rules, const std::vector<Permutation>& group, Route route,
                    double most_effort, double misjudgement, Workers& workers) {
    const double work_of_a_state = misjudgement / kStatesPerWork;
    // Measuring every layer of one route costs about this much.
    const double one_route = rules.size() * (250.0 + rules.size() / 2.0);
    if (std::min(kSearchShare * work_of_a_state * route.work, most_effort) < 4 * one_route)
        return route.knows_symmetry ? route : under_symmetry(route.order, route.widths, group);
    auto stake = [&](double share = 1) {
        return std::min(share * work_of_a_state * route.work, most_effort);
    };
    const int rounds = std::clamp(std::sqrt(stake() / kStakeOfOneRound), 1.0, kMostRounds);
    BeamSearch search(rules, group, rounds, workers);
    route = search.measure(std::move(route.order));
    const double one_round = search.effort() / rounds;
    std::vector<Candidate> found{{route, 1}};
    const double doubt_of_the_beam = std::pow(1 + group.size(), kDoubtOfSymmetry);
    double share = kSearchShare;
    auto can_afford = [&](double more) {
        return search.effort() + more < stake(share / std::pow(doubt_of_the_beam, 2.0 / 3));
    };
    auto consider = [&](Indices order, double doubt) {
        for (const Candidate& known : found)
            if (known.route.order == order) return;
        found.push_back({search.measure(std::move(order)), doubt});
        if (found.back().route.work < route.work) route = found.back().route;
    };
    // Symmetry changes which heuristic is best.
    for (int h = 0; h < kHeuristics && can_afford(one_route); ++h)
        consider(heuristic_order(rules, h, workers), 1);
    double last_pass = 4 * one_route;
    int last_gain = -2;
    for (int pass = 0; pass < 22 && can_afford(1.4 * last_pass); ++pass) {
        const double before = search.effort();
        // Every second pass costs twice as much: by turns in a wider beam and in more rounds.
        if (pass && pass % 4 == 0) {
            judge_again(found, search, 2 * search.rounds());
            route = std::ranges::min(found, {}, [](auto& one) { return one.route.work; }).route;
        }
        const double old_work = route.work;
        consider(search.pass(route.order, size_t{2} << (pass + 2) / 4, pass % 2),
                 doubt_of_the_beam);
        last_pass = search.effort() - before;
        if (route.work < kClearGain * old_work) last_gain = pass;
        const int in_vain = pass - last_gain - kPassesOfHope;
        share = in_vain < 0 ? kShareWithHope : kShareWithoutHope * std::pow(kPatience, in_vain);
    }
    judge_again(found, search, std::min(kShareOfAFinalist * stake() / one_round, kMostFinalRounds));
    return found[0].route;
}

}  // namespace closures
