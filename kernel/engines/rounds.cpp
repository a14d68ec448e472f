#include "engines/rounds.hpp"

#include "support/tuning.hpp"

namespace closures {

Course course_after(const Plan& plan, Position position, Sample sample, size_t steps, size_t pieces,
                    double most_growth) {
    if (!position.step || steps > position.steps - position.step)
        throw std::invalid_argument("no such position ahead");
    Batch batch;
    for (; steps; --steps) {
        const Weights& weights = plan.core.weights[plan.route.order[position.step]];
        Transition step(position.advance(), weights);
        sample.prune(step, batch), sample.follow(step, batch);
    }
    const Reach reach{tuning.most_steps_of_a_round, tuning.unevenness_of_pieces / pieces,
                      tuning.most_symmetry_in_a_round, most_growth};
    Course course = Navigator(plan, {}).course(position, sample, 0, reach);
    if (!course.steps) course = {1, BitSet(key_words_for(position.frontier.bits()), ~Word{0})};
    return course;
}

}  // namespace closures
