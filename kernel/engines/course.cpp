#include "engines/course.hpp"

#include <numeric>

#include "storage/columns.hpp"
#include "support/tuning.hpp"

namespace closures {
namespace {

// States meet their images only at the end of a leap. So a leap passes only so many layers with a
// single symmetry, and a larger group counts as a little more than one.
constexpr double kMostSymmetryPassed = 4, kMostOfOneLayer = 1.5;
// To end at twice the symmetry is worth this many steps.
constexpr double kStepsForTwiceTheGroup = 3;

// For each new bit, the first layer's bit that it is equal to in every state, or -1.
Indices traced_back(const Decision& decision, const Indices& origins) {
    Indices found{-1};
    for (size_t bit = 0; bit < decision.out.size(); ++bit) {
        const Formula& formula = decision.out[bit];
        const bool is_copy =
            formula.any.size() == 1 && formula.none.empty() && formula == decision.in[bit];
        found.push_back(is_copy ? origins[formula.any[0]] : -1);
    }
    return found;
}

}  // namespace

Reach Reach::of_a_leap(double states, size_t steps_left) {
    return {std::min(tuning.most_steps_of_a_leap, steps_left), tuning.largest_share_of_a_part,
            kMostSymmetryPassed, HUGE_VAL, tuning.largest_part / std::max(states, 1.0)};
}

size_t Navigator::sample_size(double states) {
    // Some thirty pairs of them should lie in the same part.
    return Columns::in_whole_tiles(1 + std::sqrt(60 * states / (tuning.largest_part + 1000)));
}

size_t Navigator::symmetries_after(size_t steps) {
    if (symmetries_.empty()) {
        const Indices& order = plan_.route.order;
        Indices step_of(plan_.core.size());
        for (int step = 0; step < std::ssize(order); ++step) step_of[order[step]] = step;
        symmetries_.assign(order.size() + 1, 1);
        for (const Permutation& image : plan_.symmetries.subgroup(kLargestGroup))
            for (int step = 0, latest = 0; step < std::ssize(order); ++step) {
                latest = std::max(latest, step_of[image[order[step]]]);
                symmetries_[step + 1] += latest == step;
            }
    }
    return symmetries_[steps];
}

Course Navigator::course(Position position, const Sample& sample, size_t sum_bits, Reach reach) {
    const size_t first = position.step, bits = position.frontier.bits();
    const size_t most_steps = std::min(reach.most_steps, position.steps - first);
    const std::vector<double>& planned = plan_.route.widths;
    Indices origins(bits + 1);
    std::iota(origins.begin(), origins.end(), -1);
    Course course, best;
    double best_merit = 0, symmetry_passed = 0;
    while (course.steps++ < most_steps && symmetry_passed <= reach.most_symmetry) {
        const Weights& weights = plan_.core.weights[plan_.route.order[position.step]];
        const Decision decision = position.advance();
        sum_bits += growth(weights) + decision.settlings.size();
        if (growth(weights) > limits_.most_growth ||
            decision.settlings.size() > limits_.most_settlings || sum_bits > limits_.most_sum_bits)
            break;
        origins = traced_back(decision, origins);
        course.kept_bits.assign(key_words_for(bits), 0);
        for (int origin : origins)
            if (origin >= 0) set_bit(course.kept_bits, origin);
        course.growth = std::clamp(planned[position.step - 1] / std::max(planned[first - 1], 1.0),
                                   course.growth, 2 * course.growth);
        const double share = sample.agreement(course.kept_bits);
        if (share > reach.largest_share || course.growth > reach.most_growth ||
            share * course.growth > reach.largest_grown_share)
            break;
        const double symmetry = std::log2(symmetries_after(position.step));
        if (const double merit = course.steps + kStepsForTwiceTheGroup * symmetry;
            merit > best_merit)
            best_merit = merit, best = course;
        symmetry_passed += std::min(symmetry, kMostOfOneLayer);
    }
    return best.steps >= limits_.fewest_steps ? best : Course{};
}

}  // namespace closures
