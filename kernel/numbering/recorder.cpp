#include "numbering/recorder.hpp"

#include "support/require.hpp"

namespace closures {
namespace {

// From so many states it is learnt which ties between images are worth exploring.
constexpr size_t kStatesToLearnFrom = 256;

}  // namespace

void Recorder::meet(const Layer& layer, size_t largest_sample, const EachBucket& each_bucket) {
    const ConstBits telling = layer.telling_bits();
    record_.passes.push_back({layer.key_words(),
                              layer.value_words(),
                              {telling.begin(), telling.end()},
                              std::vector<Archive::Run>(layer.buckets())});
    largest_sample_ = std::max(largest_sample, kStatesToLearnFrom);
    heap_.clear(), largest_hash_ = ~Word{0};
    each_bucket([&](size_t worker, size_t bucket) {
        add_bucket(bucket, counts_.merged(layer, bucket, worker));
    });
}

void Recorder::add_bucket(size_t bucket, ConstBits records) {
    if (records.empty()) return;
    RecordedPass& pass = record_.passes.back();
    const size_t words = pass.key_words, stride = words + pass.value_words;
    const Archive::Run run = record_.archive.keep(records);
    std::vector<std::pair<Word, const Word*>> least;
    const Word largest = largest_hash_;
    for (size_t at = 0; at < records.size(); at += stride)
        if (const Word hash = mix(hash_key(&records[at], words)); hash <= largest)
            least.emplace_back(hash, &records[at]);
    std::sort(least.begin(), least.end());
    const std::lock_guard lock(mutex_);
    pass.runs[bucket] = run, pass.states += records.size() / stride;
    for (const auto& [hash, key] : least) {
        if (hash > largest_hash_) break;
        heap_.emplace_back(hash, std::vector(key, key + words));
        std::push_heap(heap_.begin(), heap_.end());
        if (heap_.size() <= largest_sample_) continue;
        std::pop_heap(heap_.begin(), heap_.end()), heap_.pop_back();
        largest_hash_ = heap_[0].first;
    }
}

std::vector<Word> Recorder::least_keys(size_t count) const {
    require(count <= largest_sample_, "a large enough sample was kept");
    std::vector<Sampled> sorted = heap_;
    std::sort(sorted.begin(), sorted.end());
    std::vector<Word> keys;
    for (size_t i = 0; i < std::min(count, sorted.size()); ++i)
        keys.insert(keys.end(), sorted[i].second.begin(), sorted[i].second.end());
    return keys;
}

void Recorder::note_steps(size_t first, std::span<const Transition> steps, const SymmetryStage& few,
                          size_t bits) {
    RecordedPass& pass = record_.passes.back();
    pass.first_step = first, pass.bits = bits;
    for (const Transition& step : steps) pass.steps.push_back(step.for_the_record());
    if (!few.images.empty()) pass.symmetry = {few};
}

void Recorder::note_representative(const Representative& representative,
                                   const std::vector<SymmetryStage>& stages,
                                   Representative::Scratch& scratch, size_t bits) {
    RecordedPass& pass = record_.passes.back();
    std::vector<Word> keys = least_keys(kStatesToLearnFrom);
    representative.apply(keys.data(), keys.size() / pass.key_words, pass.key_words, scratch);
    scratch.is_learning = false;
    pass.symmetry = stages, pass.lessons = scratch, pass.bits = bits;
}

// What a leap meets depends on the merges that it misses.
void Recorder::revise(std::span<size_t> widths) const {
    const size_t before = record_.passes.end()[-2].states, after = record_.passes.back().states;
    std::fill(widths.begin(), widths.end(), (before + after) / 2);
    widths[0] = before;
}

}  // namespace closures
