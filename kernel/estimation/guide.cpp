#include "estimation/guide.hpp"

#include <numeric>

namespace closures {
namespace {

// A fit goes on from the last one, so it need not be complete; and only part of it is taken.
constexpr int kIterations = 8;
constexpr double kRate = 0.7;
// An example that is there only for its stratum has this much say.
constexpr double kLeastSay = 0.05;
// One product cannot fit all phases. An error of more bits than this pulls no harder (Huber).
constexpr double kLargestPull = 2;

double dot(const Reals& a, const Reals& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// For each example, the logarithm of its completions as the next layer's guess has them.
Reals look_ahead(const States& examples, const Step& step, const Reals& gains, Batch& batch,
                 Workers& workers) {
    States next{step.bits(), {}, {}};
    const size_t words = next.words();
    next.keys.resize(2 * examples.size() * words);
    Indices parents;
    step.for_each_successor(examples, batch, workers, [&](size_t s, Successor to, Scaled factor) {
        to.copy_key(words, &next.keys[next.size() * words]);
        next.values.push_back(factor);
        parents.push_back(static_cast<int>(s));
    });
    Reals guesses, logs(examples.size(), -HUGE_VAL);
    sum_for_states(next.matrix(), gains, guesses);
    for (size_t i = 0; i < next.size(); ++i) {
        const double one = guesses[i] + next.values[i].log2(), other = logs[parents[i]];
        logs[parents[i]] = std::max(one, other);
        if (other > -HUGE_VAL) logs[parents[i]] += std::log2(1 + std::exp2(-std::abs(one - other)));
    }
    return logs;
}

// The fit should be best where most of the count is. A dead end has no say.
Reals says_of(const States& examples, const Reals& logs) {
    Reals says(logs.size());
    for (size_t s = 0; s < says.size(); ++s) says[s] = logs[s] + examples.values[s].log2();
    const double best = *std::max_element(says.begin(), says.end());
    if (best == -HUGE_VAL) return {};
    for (double& say : says) say = std::exp2(say - best);
    const double mean = std::accumulate(says.begin(), says.end(), 0.0) / says.size();
    for (size_t s = 0; s < says.size(); ++s)
        if (logs[s] > -HUGE_VAL) says[s] = std::min(kLeastSay + says[s] / mean, 1.0);
    return says;
}

void quieten_outliers(const Reals& errors, Reals& says) {
    Reals sorted = errors;
    const auto median = sorted.begin() + sorted.size() / 2;
    std::nth_element(sorted.begin(), median, sorted.end());
    for (size_t s = 0; s < errors.size(); ++s)
        says[s] /= std::max(std::abs(errors[s] - *median) / kLargestPull, 1.0);
}

// Ridge regression with an intercept, by preconditioned conjugate gradients. A bit's factor is
// expected to be off by about its stake, so a large error goes to the bit that can explain it.
Reals least_squares(const Keys& keys, Reals targets, const Reals& says, const Reals& stakes) {
    Reals inertia;
    for (double stake : stakes) inertia.push_back(1 / std::max(stake * stake, 1.0));
    const double all_says = std::accumulate(says.begin(), says.end(), 0.0);
    ByBit sums;
    auto correlate = [&](Reals& of_states, Reals& of_bits) {
        const double mean = dot(of_states, says) / all_says;
        for (size_t s = 0; s < keys.count; ++s) of_states[s] = (of_states[s] - mean) * says[s];
        sum_for_bits(keys, of_states, sums);
        of_bits = sums.ones;
    };
    Reals solution(keys.bits), direction(keys.bits), scaled(keys.bits), spread, slope, bend;
    sum_for_bits(keys, says, sums);
    for (size_t b = 0; b < keys.bits; ++b)
        spread.push_back(sums.zeros[b] * sums.ones[b] / all_says + inertia[b]);
    correlate(targets, slope);
    double last_error = 1;
    for (int iteration = 0; iteration < kIterations; ++iteration) {
        for (size_t b = 0; b < keys.bits; ++b) scaled[b] = slope[b] / spread[b];
        const double error = dot(slope, scaled);
        if (error < 1e-12 * all_says) break;
        for (size_t b = 0; b < keys.bits; ++b)
            direction[b] = scaled[b] + error / last_error * direction[b];
        last_error = error;
        sum_for_states(keys, direction, targets);
        correlate(targets, bend);
        for (size_t b = 0; b < keys.bits; ++b) bend[b] += inertia[b] * direction[b];
        const double length = error / dot(direction, bend);
        for (size_t b = 0; b < keys.bits; ++b)
            solution[b] += length * direction[b], slope[b] -= length * bend[b];
    }
    return solution;
}

}  // namespace

Guide::Guide(const std::vector<Step>& steps) {
    for (const Step& step : steps) gains.emplace_back(step.bits());
    own_gains = gains;
}

void Guide::learn(const std::vector<Step>& steps, const std::vector<States>& examples,
                  Workers& workers) {
    Batch batch;
    Reals guesses;
    for (size_t next = steps.size(); next-- > 1;) {
        const size_t t = next - 1;
        gains[t] = own_gains[t];
        for (size_t bit = 0; bit < steps[next].bits(); ++bit)
            for (int origin : steps[next].origins[bit])
                gains[t][origin] += gains[next][bit] / steps[next].origins[bit].size();
        if (examples[t].size() < 2) continue;
        Reals errors = look_ahead(examples[t], steps[next], gains[next], batch, workers);
        Reals says = says_of(examples[t], errors);
        if (says.empty()) continue;
        sum_for_states(examples[t].matrix(), gains[t], guesses);
        for (size_t s = 0; s < errors.size(); ++s) errors[s] = says[s] ? errors[s] - guesses[s] : 0;
        quieten_outliers(errors, says);
        const Reals change =
            least_squares(examples[t].matrix(), std::move(errors), says, steps[t].stakes);
        for (size_t bit = 0; bit < change.size(); ++bit)
            gains[t][bit] += kRate * change[bit], own_gains[t][bit] += kRate * change[bit];
    }
}

void Guide::become_mean_of(const std::vector<Guide>& guides) {
    for (auto table : {&Guide::gains, &Guide::own_gains})
        for (size_t t = 0; t < gains.size(); ++t)
            for (size_t bit = 0; bit < gains[t].size(); ++bit) {
                double sum = 0;
                for (const Guide& guide : guides) sum += (guide.*table)[t][bit];
                (this->*table)[t][bit] = sum / guides.size();
            }
}

}  // namespace closures
