#include "estimation/thinned_sweep.hpp"

#include <numbers>

#include "estimation/thinning.hpp"
#include "storage/key_index.hpp"

namespace closures {
namespace {

// Learning needs some examples for each bit. Beside a wider run it can afford more.
constexpr size_t kExamplesForABit = 2, kWidthForAnExample = 40;

void advance(States& states, const Step& step, States& next, Batch& batch, Workers& workers) {
    next.bits = step.bits();
    const size_t words = next.words();
    KeyIndex index(words, 2 * states.size());
    std::vector<Word> key(words);
    next.values.assign(2 * states.size(), {});
    step.for_each_successor(states, batch, workers, [&](size_t s, Successor to, Scaled factor) {
        to.copy_key(words, key.data());
        next.values[index.number(key.data())] += states.values[s] * factor;
    });
    next.values.resize(index.size());
    for (Scaled& value : next.values) value = value.normalised();
    next.keys = std::move(index).keys();
    std::swap(states, next);
}

}  // namespace

ThinnedSweep::ThinnedSweep(const Plan& plan, const Indices& sequence, size_t memory_limit,
                           Workers& workers)
    : steps_(steps_of(plan, sequence, memory_limit, workers)), guide_(steps_) {
    for (const Step& step : steps_) most_bits_ = std::max(most_bits_, step.bits());
}

size_t ThinnedSweep::width_to_learn_from(size_t width) const {
    return std::min(kExamplesForABit * most_bits_ + width / kWidthForAnExample, width);
}

size_t ThinnedSweep::bytes(size_t width) const {
    // The strata may hold this many states beyond the width.
    auto states = [](size_t width, size_t bits) { return width + bits + 256; };
    size_t for_learning = 0;
    for (const Step& step : steps_)
        for_learning += 16 * step.bits() + states(width_to_learn_from(width), step.bits()) *
                                               (8 * key_words_for(step.bits()) + 16);
    return for_learning + states(width, most_bits_) * (48 * key_words_for(most_bits_) + 200);
}

ThinnedRun ThinnedSweep::run_once(size_t width, Word seed, std::vector<States>* examples,
                                  Workers& workers) const {
    States states{0, {0}, {{1, 0}}}, spare;
    Thinning thinning(seed);
    Batch batch;
    bool is_whole = true;
    for (size_t t = 0; t < steps_.size(); ++t) {
        advance(states, steps_[t], spare, batch, workers);
        if (states.size() > width) {
            // Down to a half, so that the next few steps need none.
            thinning.thin(states, steps_[t], guide_.gains[t], width / 2);
            is_whole = false;
        }
        if (examples) examples->push_back(states);
    }
    Scaled total;
    for (Scaled value : states.values) total += value;
    return {total.log2() * std::numbers::ln2, is_whole};
}

std::vector<ThinnedRun> ThinnedSweep::run(size_t width, const std::vector<Word>& seeds,
                                          Workers& workers) {
    std::vector<ThinnedRun> runs(seeds.size());
    std::vector<Guide> guides(seeds.size(), guide_);
    workers.for_each(seeds.size(), seeds.size(), [&](size_t, size_t i) {
        std::vector<States> examples;
        const size_t narrow = width_to_learn_from(width);
        runs[i] = run_once(width, seeds[i], narrow == width ? &examples : nullptr, workers);
        if (runs[i].is_whole) return;
        if (narrow < width) run_once(narrow, ~seeds[i], &examples, workers);
        guides[i].learn(steps_, examples, workers);
    });
    guide_.become_mean_of(guides);
    return runs;
}

}  // namespace closures
