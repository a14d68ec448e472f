#include "components/scores.hpp"

namespace closures {
namespace {

// An element scores this for each owner that it can kill, and this for each of its own killers,
// whom choosing it unlinks. The ratio is fitted to random and to dismantlable lattices.
constexpr int kScoreAsKiller = 3, kScoreAsOwner = 1;

// Beside demands each literal scores for the places where it occurs, and an element has the product
// of its two: a decision should help in both branches. These are fitted to transfer systems, and to
// lattices with properties and with random clauses.
constexpr int kScoreOfALiteral = 30, kScoreInAPair = 10, kScoreInALongerClause = 2;
// An edge is like a demand: its owner is chosen, or its killers are left out.
constexpr int kScoreIfWantedChosen = 2, kScoreIfWantedOut = 4;

void score_with_demands(Subproblem problem, Scores& scores) {
    scores.assign(literal_of(problem.size(), false), kScoreOfALiteral);
    auto add = [&](size_t x, bool is_chosen) {
        scores[literal_of(x, is_chosen)] += is_chosen ? kScoreIfWantedChosen : kScoreIfWantedOut;
    };
    for_each_killer(problem, [&](size_t x, size_t y) { add(x, true), add(y, false); });
    for (Clause clause : problem.clauses()) {
        const int score = has_at_most(2, clause) ? kScoreInAPair : kScoreInALongerClause;
        for_each_literal(clause, [&](Literal literal) { scores[literal] += score; });
    }
    for_each_wide(problem.wide_demands(), problem.set_words(), [&](WideDemand demand) {
        for (size_t w = 0; w < problem.set_words(); ++w)
            for (Word rest = demand.elements(w); rest; rest &= rest - 1) {
                const size_t x = 64 * w + std::countr_zero(rest);
                add(x, has(demand.some_chosen(), x));
            }
    });
    for (size_t x = 0; x < problem.size(); ++x)
        scores[x] = scores[literal_of(x, false)] * scores[literal_of(x, true)];
}

}  // namespace

void score_elements(Subproblem problem, Scores& scores) {
    if (problem.has_demands()) return score_with_demands(problem, scores);
    scores.assign(problem.size(), 1);
    for_each_killer(problem, [&](size_t x, size_t y) {
        scores[x] += kScoreAsOwner, scores[y] += kScoreAsKiller;
    });
}

}  // namespace closures
