#include "numbering/descent.hpp"

#include "support/require.hpp"

namespace closures {
namespace {

// One for each worker.
class Descent {
public:
    Descent(ComponentSearch& search, Workers& workers)
        : whole_(search.whole()),
          walker_(search.walker(0, workers, [&workers](double) { workers.check(); })),
          simplifier_(whole_, [&workers](double) { workers.check(); }) {}

    Choice choice(const Decisions& decisions, Natural number) {
        const Subproblem problem = whole_.problem();
        chosen_.assign(problem.set_words(), 0), rest_.clear();
        simplifier_.start(decisions, remainder_);
        count_the_branch();
        take_the_branch(problem, identity_on(problem.size()), std::move(number));
        while (!open_.empty()) {
            Part part = std::move(open_.back());
            open_.pop_back();
            decide(std::move(part));
        }
        return {fates(), std::move(rest_)};
    }

private:
    struct Part {
        std::vector<Word> words;
        Indices names;  // in the core
        Natural number;
    };

    void decide(Part part) {
        const Subproblem problem(part.words);
        const int x = walker_.element_to_decide(problem);
        simplifier_.decide(problem, x, false, remainder_);
        if (const Natural count = count_the_branch(); !is_less(part.number, count)) {
            take_away(part.number, count);
            simplifier_.decide(problem, x, true, remainder_);
            count_the_branch(/*but_the_largest=*/true);
        }
        take_the_branch(problem, part.names, std::move(part.number));
    }

    Natural count_the_branch(bool but_the_largest = false) {
        Natural total = remainder_.factor;
        counts_.resize(remainder_.ends.size());
        for (size_t i = 0; i < counts_.size(); ++i)
            if (!but_the_largest || i != remainder_.largest())
                simplifier_.multiply(total, counts_[i] = walker_.count(remainder_.part(i)));
        return total;
    }

    // The largest part takes the top digit, so its count is not needed.
    void take_the_branch(Subproblem problem, const Indices& names, Natural number) {
        take_the_factor(problem, names, take_digit(number, remainder_.factor));
        const size_t first = open_.size();
        for (size_t i = 0; i < counts_.size(); ++i) {
            const ConstBits key = remainder_.part(i).key();
            Part& part = open_.emplace_back(Part{{key.begin(), key.end()}, {}, {}});
            for_each_member(simplifier_.part(i), [&](int x) { part.names.push_back(names[x]); });
            if (i != remainder_.largest()) part.number = take_digit(number, counts_[i]);
        }
        require(!counts_.empty() || number.empty(), "a number is used up");
        if (!counts_.empty()) open_[first + remainder_.largest()].number = std::move(number);
    }

    // It holds both fates of each loose element, and the weights of those that are done.
    void take_the_factor(Subproblem problem, const Indices& names, Natural number) {
        Natural radix = remainder_.factor;
        for (size_t x = 0; x < problem.size(); ++x) {
            bool is_chosen = simplifier_.role(x) == Role::kChosen;
            if (simplifier_.is_loose(x)) {
                const Factors& factors = whole_.factors(problem.member(x));
                const Weights& weights = factors.weights;
                Natural digit = take_digit(number, factors.either);
                take_digit(radix, factors.either);
                if ((is_chosen = !is_less(digit, weights.out))) take_away(digit, weights.out);
                put_digit(rest_, is_chosen ? weights.free : weights.out, std::move(digit));
            }
            if (is_chosen) set_bit(chosen_, names[x]);
        }
        put_digit(rest_, radix, std::move(number));
    }

    std::vector<Fate> fates() const {
        std::vector<Fate> found;
        const size_t words = chosen_.size();
        whole_.problem().for_each([&](size_t x, Member member, const Word* sets) {
            bool is_free = false;
            for (size_t s = 0; s < member.sets; ++s)
                is_free |= !meets({sets + s * words, words}, chosen_);
            require(is_free || has(chosen_, x), "what is forced is chosen");
            found.push_back(!has(chosen_, x) ? Fate::kOut : is_free ? Fate::kFree : Fate::kForced);
        });
        return found;
    }

    const WholeProblem& whole_;
    Walker walker_;
    Simplifier simplifier_;
    Remainder remainder_;
    std::vector<Natural> counts_;  // of its parts
    std::vector<Part> open_;
    BitSet chosen_;
    Natural rest_;
};

}  // namespace

std::vector<Choice> choices_by_descent(ComponentSearch& search, std::vector<Natural> numbers,
                                       Workers& workers) {
    const SymmetricCases& cases = search.cases();
    std::vector<Natural> starts{{}};
    for (size_t i = 0; i < cases.size(); ++i)
        starts.push_back(plus(starts.back(), search.count_of_case(i)));
    std::vector<std::optional<Descent>> descents(workers.threads());
    std::vector<Choice> choices(numbers.size());
    workers.for_each(numbers.size(), workers.threads(), [&](size_t worker, size_t n) {
        workers.check();
        Natural& number = numbers[n];
        const size_t i =
            std::upper_bound(starts.begin(), starts.end(), number, is_less) - starts.begin() - 1;
        take_away(number, starts[i]);
        Natural image = take_digit(number, cases.multiplicity(i));
        if (!descents[worker]) descents[worker].emplace(search, workers);
        choices[n] = descents[worker]->choice(cases.decisions(i), std::move(number));
        for (const Permutation* turn : cases.way_to_image(i, std::move(image)))
            move_fates(*turn, choices[n].fates);
    });
    return choices;
}

}  // namespace closures
