#include "estimation/steps.hpp"

namespace closures {
namespace {

// An avoided element must stay free at any price. This stands for that.
constexpr double kStakeOfTheAvoided = 8;

std::array<Scaled, 3> tilted(const Weights& weights, double tilt) {
    const Scaled factor{std::exp2(tilt - std::floor(tilt)),
                        static_cast<std::int64_t>(std::floor(tilt))};
    return {Scaled::of(weights.out), Scaled::of(weights.free) * factor,
            Scaled::of(weights.forced) * factor};
}

double stake_of(const std::array<Scaled, 3>& weights) {
    auto [when_free, free, forced] = weights;
    if (!forced.mantissa) return kStakeOfTheAvoided;
    when_free += free;
    return std::max(when_free.log2() - forced.log2(), 0.0);
}

std::vector<Indices> origins_in(const Decision& decision) {
    std::vector<Indices> origins;
    for (const Formula& formula : decision.out) {
        origins.emplace_back();
        for (int bit : formula.any)
            if (bit) origins.back().push_back(bit - 1);
    }
    return origins;
}

// For each bit, the sum over the owners of those of its edges that count.
template <class Counts>
Reals stakes_of_bits(const Frontier& frontier, const Rules& rules, const Reals& of_owners,
                     Counts counts) {
    Reals stakes(frontier.bits());
    for (int bit = 0; bit < frontier.bits(); ++bit) {
        int last = -1;
        for_each_member(frontier.edges_behind(bit + 1), [&](int e) {
            if (const int owner = rules.edges[e].owner; owner != last && counts(e))
                stakes[bit] += of_owners[last = owner];
        });
    }
    return stakes;
}

}  // namespace

std::vector<Step> steps_of(const Plan& plan, const Indices& sequence, const Sizing& sizing,
                           size_t memory_limit, Workers& workers) {
    auto size_of = [&](int x) -> size_t { return sizing.sizes.empty() ? 0 : sizing.sizes.at(x); };
    auto weights_of = [&](int x) { return tilted(plan.core.weights[x], sizing.tilt * size_of(x)); };
    Reals of_owners;
    for (int x = 0; x < plan.core.size(); ++x) of_owners.push_back(stake_of(weights_of(x)));
    Indices last_kill(plan.rules.edges.size(), -1);
    for (int t = 0; t < std::ssize(sequence); ++t)
        for_each_member(plan.rules.kills[sequence[t]], [&](int e) { last_kill[e] = t; });

    std::vector<Step> steps;
    Frontier frontier(plan.rules, sequence);
    size_t bytes = 0;
    for (int t = 0; t < std::ssize(sequence); ++t) {
        workers.check();
        Decision decision = frontier.advance();
        const Weights& weights = plan.core.weights[sequence[t]];
        decision.merges_fates = weights.out == weights.free && !size_of(sequence[t]);
        std::vector<Indices> origins = origins_in(decision);
        steps.push_back({Transition(std::move(decision), weights), weights_of(sequence[t]),
                         size_of(sequence[t]), std::move(origins),
                         stakes_of_bits(frontier, plan.rules, of_owners, [](int) { return true; }),
                         stakes_of_bits(frontier, plan.rules, of_owners,
                                        [&](int e) { return last_kill[e] > t; })});
        bytes += steps.back().transition.bytes() + 96 * steps.back().bits();
        if (bytes > memory_limit) throw std::bad_alloc();
    }
    return steps;
}

}  // namespace closures
