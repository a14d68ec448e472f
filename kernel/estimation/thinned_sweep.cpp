#include "estimation/thinned_sweep.hpp"

#include <map>
#include <numbers>

#include "estimation/thinning.hpp"
#include "storage/key_index.hpp"

namespace closures {
namespace {

// Learning needs some examples for each bit. Beside a wider run it can afford more.
constexpr size_t kExamplesForABit = 2, kWidthForAnExample = 40;

// A size is one more word of the key.
void advance(States& states, const Step& step, bool has_sizes, States& next, Batch& batch,
             Workers& workers) {
    next.bits = step.bits();
    const size_t words = next.words();
    KeyIndex index(words + has_sizes, 2 * states.size());
    std::vector<Word> key(words + 1);
    next.values.assign(2 * states.size(), {});
    step.for_each_successor(states, batch, workers, [&](size_t s, Successor to, Scaled factor) {
        to.copy_key(words, key.data());
        if (has_sizes) key[words] = states.sizes[s] + step.size * (to.fate() != Fate::kOut);
        next.values[index.number(key.data())] += states.values[s] * factor;
    });
    next.values.resize(index.size());
    for (Scaled& value : next.values) value = value.normalised();
    next.keys = std::move(index).keys();
    next.sizes.resize(has_sizes * next.size());
    for (size_t s = 0; s < next.sizes.size(); ++s) {
        for (size_t w = 0; w < words; ++w)
            next.keys[s * words + w] = next.keys[s * (words + 1) + w];
        next.sizes[s] = next.keys[s * (words + 1) + words];
    }
    next.keys.resize(next.size() * words);
    std::swap(states, next);
}

}  // namespace

ThinnedSweep::ThinnedSweep(const Plan& plan, const Indices& sequence, const Sizing& sizing,
                           size_t memory_limit, Workers& workers)
    : steps_(steps_of(plan, sequence, sizing, memory_limit, workers)),
      guide_(steps_),
      has_sizes_(!sizing.sizes.empty()) {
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
        for_learning +=
            16 * step.bits() + states(width_to_learn_from(width), step.bits()) *
                                   (8 * key_words_for(step.bits()) + 16 + 8 * has_sizes_);
    return for_learning +
           states(width, most_bits_) * (48 * key_words_for(most_bits_) + 200 + 96 * has_sizes_);
}

ThinnedRun ThinnedSweep::run_once(size_t width, Word seed, std::vector<States>* examples,
                                  Workers& workers) const {
    States states{0, {0}, {{1, 0}}, {0}}, spare;
    Thinning thinning(seed);
    Batch batch;
    bool is_whole = true;
    for (size_t t = 0; t < steps_.size(); ++t) {
        advance(states, steps_[t], has_sizes_, spare, batch, workers);
        if (states.size() > width) {
            // Down to a half, so that the next few steps need none.
            thinning.thin(states, steps_[t], guide_.gains[t], width / 2);
            is_whole = false;
        }
        if (examples) examples->push_back(states);
    }
    std::map<size_t, Scaled> totals;
    for (size_t s = 0; s < states.size(); ++s)
        totals[has_sizes_ ? states.sizes[s] : 0] += states.values[s];
    ThinnedRun run{{}, is_whole};
    for (const auto& [size, total] : totals)
        run.log_counts.emplace_back(size, total.log2() * std::numbers::ln2);
    return run;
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
