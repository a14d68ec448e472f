#include "numbering/record.hpp"

#include "support/require.hpp"

namespace closures {

void Record::add_layer(const Layer& layer, size_t largest_sample) {
    passes.push_back({layer.key_words(), layer.value_words()});
    largest_sample_ = largest_sample, heap_.clear(), largest_hash_ = ~Word{0};
}

void Record::add_bucket(ConstBits records) {
    if (records.empty()) return;
    RecordedPass& pass = passes.back();
    const size_t words = pass.key_words, stride = words + pass.value_words;
    const Archive::Run run = archive.keep(records);
    std::vector<std::pair<Word, const Word*>> least;
    const Word largest = largest_hash_;
    for (size_t at = 0; largest_sample_ && at < records.size(); at += stride)
        if (const Word hash = mix(hash_key(&records[at], words)); hash <= largest)
            least.emplace_back(hash, &records[at]);
    std::sort(least.begin(), least.end());
    const std::lock_guard lock(mutex_);
    pass.runs.push_back(run), pass.states += records.size() / stride;
    for (const auto& [hash, key] : least) {
        if (hash > largest_hash_) break;
        heap_.emplace_back(hash, std::vector(key, key + words));
        std::push_heap(heap_.begin(), heap_.end());
        if (heap_.size() <= largest_sample_) continue;
        std::pop_heap(heap_.begin(), heap_.end()), heap_.pop_back();
        largest_hash_ = heap_[0].first;
    }
}

std::vector<Word> Record::sample(size_t count) const {
    require(count <= largest_sample_, "a large enough sample was kept");
    std::vector<Sampled> sorted = heap_;
    std::sort(sorted.begin(), sorted.end());
    std::vector<Word> keys;
    for (size_t i = 0; i < std::min(count, sorted.size()); ++i)
        keys.insert(keys.end(), sorted[i].second.begin(), sorted[i].second.end());
    return keys;
}

}  // namespace closures
