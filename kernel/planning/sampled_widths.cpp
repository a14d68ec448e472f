#include "planning/sampled_widths.hpp"

#include <cmath>

#include "planning/width_estimate.hpp"
#include "rule/transition.hpp"
#include "storage/key_index.hpp"

namespace closures {
namespace {

constexpr size_t kFewestStates = 256;
// With fewer states in common the populations grow, and with fewer still nothing is known.
constexpr size_t kWantedMeetings = 24, kFewestMeetings = 3;
// The populations prefer the same states, so they meet too often. This power makes up for that.
constexpr double kSkew = 1.3;
// Setting a step up takes as long as so many of its states.
constexpr double kStatesOfAStep = 300;
constexpr double kBitsOfACost = 100, kClausesOfACost = 600;

class Population {
public:
    explicit Population(Word seed) : seed_(seed) {}

    size_t size() const { return keys_.size() / words_; }

    void advance(const Transition& transition, Batch& batch) {
        const size_t words = transition.key_words();
        std::vector<Word> key(words);
        next_.reset(words, 2 * size());
        for (size_t first = 0; first < size(); first += Batch::kMostSources) {
            const size_t count = std::min(Batch::kMostSources, size() - first);
            transition.expand(&keys_[first * words_], count, words_, batch);
            batch.for_each([&](Successor successor) {
                successor.copy_key(words, key.data()), next_.number(key.data());
            });
        }
        words_ = words;
    }

    const KeyIndex& successors() const { return next_; }

    // It goes on with at most so many of these.
    void take(const KeyIndex& states, size_t most) {
        words_ = states.words(), keys_.clear();
        for (size_t i = 0, left = states.size(); left; ++i, --left)
            if (mix(seed_ += 2) % left < most - size())
                keys_.insert(keys_.end(), states.key(i), states.key(i) + words_);
    }

private:
    Word seed_;
    size_t words_ = 1;
    std::vector<Word> keys_{0};
    KeyIndex next_;
};

size_t meetings_of(const KeyIndex& one, const KeyIndex& other) {
    size_t meetings = 0;
    for (size_t i = 0; i < one.size(); ++i) meetings += other.find(one.key(i)) >= 0;
    return meetings;
}

}  // namespace

double cost_of_a_state(const Rules& rules, double bits) {
    return rules.clauses.empty() ? 1
                                 : 1 + bits / kBitsOfACost + rules.clauses.size() / kClausesOfACost;
}

SampledWidths sample_widths(const Core& core, const Rules& rules, const Indices& order,
                            size_t most_states, double bound, Workers& workers) {
    SampledWidths found;
    Frontier frontier(rules, order);
    Population first(0), second(1);
    Batch batch;
    size_t room = kFewestStates;
    bool is_exact = true;
    double sum = 0;
    for (size_t step = 0; step < order.size() && sum <= bound; ++step) {
        workers.check();
        const Transition transition(frontier.advance(), core.weights[rules.element[order[step]]]);
        found.effort += (kStatesOfAStep + (2 - is_exact) * first.size()) *
                        cost_of_a_state(rules, frontier.bits()) / kStatesPerWork;
        first.advance(transition, batch);
        if (!is_exact) second.advance(transition, batch);
        const KeyIndex &one = first.successors(), &other = is_exact ? one : second.successors();
        const size_t meetings = is_exact ? one.size() : meetings_of(one, other);
        const double seen = std::max(one.size() + other.size() - meetings, size_t{1});
        const double likely = 1.0 * one.size() * other.size() / std::max<double>(meetings, 0.5);
        double width = seen * std::pow(std::max(likely / seen, 1.0), kSkew);
        // Populations that have died out say nothing either.
        const bool is_resolved = is_exact || meetings >= kFewestMeetings;
        if (!is_resolved && one.size() + other.size() < kFewestStates / 8)
            width = found.widths.back();
        found.widths.push_back(width), found.is_resolved.push_back(is_resolved);
        sum += width, found.bits += (frontier.bits() - found.bits) * width / sum;
        if (!is_exact && meetings < kWantedMeetings)
            room = std::max(room, std::min(room + room / 2, most_states));
        second.take(other, room), first.take(one, room);
        is_exact &= one.size() <= room;
    }
    found.widths.resize(order.size(), found.widths.back()), found.is_resolved.resize(order.size());
    return found;
}

}  // namespace closures
