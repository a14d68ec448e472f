#include "rule/sample.hpp"

namespace closures {

void Sample::prune(Transition& transition, Batch& batch) const {
    if (size()) transition.keep_useful_settlings(keys_.data(), size(), words_, batch);
}

void Sample::follow(const Transition& transition, Batch& batch) {
    const size_t words = transition.key_words();
    std::vector<Word> next(size() * words);
    size_t kept = 0;
    for (size_t first = 0; first < size(); first += Batch::kMostSources) {
        const size_t count = std::min(size() - first, Batch::kMostSources);
        transition.expand(&keys_[first * words_], count, words_, batch);
        auto& [out, in] = batch.branches;
        for (size_t w = 0; w < Plane::kWords; ++w) {
            const Word coins = mix(keys_[first * words_] + w);
            out.exists.bits[w] &= coins | ~in.exists.bits[w];
            in.exists.bits[w] &= ~out.exists.bits[w];
        }
        batch.for_each([&](Successor one) { one.copy_key(words, &next[words * kept++]); });
    }
    next.resize(kept * words);
    keys_ = std::move(next), words_ = words;
}

double Sample::agreement(ConstBits bits) const {
    if (size() < 2) return 1;
    // Open addressing: each slot holds a hash and how often it has come.
    std::vector<std::pair<Word, size_t>> seen(std::bit_ceil(2 * size()));
    size_t pairs = 0;
    for (size_t at = 0; at < keys_.size(); at += words_) {
        Word hash = 0;
        for (size_t w = 0; w < words_; ++w) hash = mix(hash ^ (keys_[at + w] & bits[w]));
        size_t slot = hash & (seen.size() - 1);
        while (seen[slot].second && seen[slot].first != hash) slot = (slot + 1) & (seen.size() - 1);
        seen[slot].first = hash, pairs += seen[slot].second++;
    }
    return 2.0 * pairs / size() / (size() - 1);
}

}  // namespace closures
