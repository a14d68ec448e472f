#include "estimation/steps.hpp"

namespace closures {
namespace {

// An avoided element must stay free at any price. This stands for that.
constexpr double kStakeOfTheAvoided = 8;

double stake_of(const Weights& weights) {
    if (weights.forced.empty()) return kStakeOfTheAvoided;
    Scaled when_free = Scaled::of(weights.out);
    when_free += Scaled::of(weights.free);
    return std::max(when_free.log2() - Scaled::of(weights.forced).log2(), 0.0);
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

std::vector<Step> steps_of(const Plan& plan, const Indices& sequence, size_t memory_limit,
                           Workers& workers) {
    Reals of_owners;
    for (const Weights& weights : plan.core.weights) of_owners.push_back(stake_of(weights));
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
        decision.merges_fates = weights.out == weights.free;
        std::vector<Indices> origins = origins_in(decision);
        steps.push_back(
            {Transition(std::move(decision), weights),
             {Scaled::of(weights.out), Scaled::of(weights.free), Scaled::of(weights.forced)},
             std::move(origins),
             stakes_of_bits(frontier, plan.rules, of_owners, [](int) { return true; }),
             stakes_of_bits(frontier, plan.rules, of_owners,
                            [&](int e) { return last_kill[e] > t; })});
        bytes += steps.back().transition.bytes() + 96 * steps.back().bits();
        if (bytes > memory_limit) throw std::bad_alloc();
    }
    return steps;
}

}  // namespace closures
