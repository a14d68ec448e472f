#include "numbering/retrace.hpp"

#include "support/require.hpp"

namespace closures {
namespace {

constexpr size_t kMarksForAPattern = 64;
// A worker follows so many states at a time, and keeps those that lead to a goal.
constexpr size_t kStatesAtOnce = 4096;
// Lookouts are not worth more bits of patterns than this for each state of the layer.
constexpr size_t kMostBitsForAState = 16;

// Adds the pattern that a state must have before a change, to have this one after it. `origins`
// has the old bit of each new one, or -1; only the `known` old bits are kept.
void add_earlier(const Word* pattern, const Indices& origins, ConstBits known, KeyIndex& patterns) {
    BitSet earlier(known.size());
    for_each_member({pattern, words_for(origins.size())}, [&](int bit) {
        if (origins[bit] >= 0) set_bit(earlier, origins[bit]);
    });
    intersect(earlier, known);
    patterns.number(earlier.data());
}

// Of the old bits, those that some of these new ones are copies of.
BitSet origins_of(ConstBits bits, const Indices& origins, size_t old_words) {
    BitSet old(old_words);
    for (size_t bit = 0; bit < origins.size(); ++bit)
        if (has(bits, bit) && origins[bit] >= 0) set_bit(old, origins[bit]);
    return old;
}

// A step that decides nothing, and only takes the greatest image.
Transition taking_the_greatest(const std::vector<Image>& images, int bits) {
    Decision decision{bits, {}, {}, {}};
    for (int bit = 1; bit <= bits; ++bit) decision.in.push_back({{bit}, {}});
    decision.out = decision.in;
    Transition step(std::move(decision), {{}, {}, {1}});
    step.reduce_by(images);
    return step;
}

bool is_image(const Image& image, const Word* state, const Word* other, size_t words) {
    for (size_t bit = 0; bit < image.size(); ++bit) {
        const bool is_set = image[bit] > 0 ? has({state, words}, image[bit] - 1) : image[bit] == 0;
        if (is_set != has({other, words}, bit)) return false;
    }
    return true;
}

}  // namespace

Lookout::Lookout(BitSet bits, const KeyIndex& patterns)
    : bits_(std::move(bits)),
      marks_(words_for(std::bit_ceil(kMarksForAPattern * (patterns.size() + 64)))),
      last_(64 * marks_.size() - 1) {
    for (size_t i = 0; i < patterns.size(); ++i)
        set_bit(marks_, hash_key(patterns.key(i), bits_.size(), bits_.data()) & last_);
}

void Retrace::post_lookouts() {
    // For each way in which the pass can end, the origins of the goals' bits.
    std::vector<Indices> endings{identity_on(pass_.bits)};
    for (const SymmetryStage& stage : pass_.symmetry)
        for (const Image& image : stage.images)
            for (int& source : endings.emplace_back(image)) source = std::max(source - 1, -1);
    const size_t most_patterns = goals_.size() * endings.size();
    if (most_patterns * pass_.bits > kMostBitsForAState * tuning.care_for_lookouts * pass_.states)
        return;
    const BitSet all(goals_.words(), ~Word{0});
    BitSet known = all;
    for (const Indices& origins : endings) intersect(known, origins_of(all, origins, all.size()));
    KeyIndex patterns(goals_.words(), most_patterns);
    for (size_t goal = 0; goal < goals_.size(); ++goal)
        for (const Indices& origins : endings)
            add_earlier(goals_.key(goal), origins, known, patterns);
    lookouts_.back() = Lookout(known, patterns);
    for (size_t step = pass_.steps.size(); step-- > 0;) {
        const Indices origins = pass_.steps[step].origins();
        const size_t words = step ? pass_.steps[step - 1].key_words() : pass_.key_words;
        known = origins_of(known, origins, words);
        KeyIndex earlier(words, patterns.size());
        for (size_t i = 0; i < patterns.size(); ++i)
            add_earlier(patterns.key(i), origins, known, earlier);
        lookouts_[step] = Lookout(known, patterns = std::move(earlier));
    }
}

// Returns which of the worker's records lead to a goal.
std::vector<bool> Retrace::follow(Local& local) const {
    Diagram& diagram = local.diagram;
    KeyIndex& first = diagram.start(pass_.key_words, local.records.size() / stride_);
    for (size_t at = 0; at < local.records.size(); at += stride_) first.number(&local.records[at]);
    require(first.size() * stride_ == local.records.size(), "a recorded state is there once");
    auto is_goal = [&](const Word* key) { return goals_.find(key) >= 0; };
    for (size_t step = 0; step < pass_.steps.size(); ++step) {
        const bool is_last = step + 1 == pass_.steps.size() && !greatest_;
        diagram.add_step(pass_.steps[step], [&](const Word* key) {
            return lookouts_[step + 1](key) && (!is_last || is_goal(key));
        });
    }
    auto take_images = [&](Word* keys, size_t count, size_t words) {
        if (representative_) return representative_->apply(keys, count, words, local.images);
        std::fill_n(keys, count * words, 0);  // the last pass has one goal
    };
    if (greatest_) diagram.add_step(*greatest_, is_goal);
    if (pass_.steps.empty()) diagram.add_images(take_images, is_goal);
    return diagram.prune();
}

void Retrace::scan(ConstBits records, Local& local) const {
    const Lookout& lookout = lookouts_[0];
    for (const Word *at = records.data(), *end = at + records.size(); at != end; at += stride_)
        if (lookout(at)) local.records.insert(local.records.end(), at, at + stride_);
    if (local.records.size() < kStatesAtOnce / tuning.care_for_lookouts * stride_) return;
    const std::vector<bool> leads = follow(local);
    for (size_t state = 0; state < leads.size(); ++state)
        if (const Word* at = &local.records[state * stride_]; leads[state])
            local.leading.insert(local.leading.end(), at, at + stride_);
    local.records.clear();
}

Retrace::Retrace(const Record& record, const RecordedPass& pass, const KeyIndex& goals,
                 Workers& workers)
    : pass_(pass),
      goals_(goals),
      stride_(pass.key_words + pass.value_words),
      lookouts_(pass.steps.size() + 1) {
    if (!pass.steps.empty()) post_lookouts();
    if (!pass.symmetry.empty() && !pass.steps.empty())
        greatest_ = taking_the_greatest(pass.symmetry[0].images, static_cast<int>(pass.bits));
    if (!pass.symmetry.empty() && pass.steps.empty())
        representative_.emplace(pass.symmetry, pass.bits, pass.states);
    whole_.images = pass.lessons;
    std::vector<Local> locals(std::clamp<size_t>(pass.runs.size() / 2, 1, workers.threads()),
                              whole_);
    workers.for_each(pass.runs.size(), locals.size(), [&](size_t worker, size_t run) {
        workers.check();
        scan(record.archive.read(pass.runs[run], locals[worker].loaded), locals[worker]);
    });
    for (const Local& local : locals)
        for (const std::vector<Word>* found : {&local.leading, &local.records})
            whole_.records.insert(whole_.records.end(), found->begin(), found->end());
    follow(whole_);
}

std::vector<const Permutation*> Retrace::automorphisms(const Word* state, const Word* image) {
    const size_t words = goals_.words();
    if (pass_.symmetry.empty() || same_key(state, image, words)) return {};
    std::vector<const Permutation*> found;
    if (representative_) {
        std::vector<Word> key(state, state + words);
        const Indices lanes = representative_->trace(key.data(), whole_.images);
        for (size_t stage = 0; stage < lanes.size(); ++stage)
            if (lanes[stage])
                found.push_back(&pass_.symmetry[stage].automorphisms[lanes[stage] - 1]);
        require(same_key(key.data(), image, words), "a state always has the same representative");
        return found;
    }
    const SymmetryStage& stage = pass_.symmetry[0];
    for (size_t i = 0; i < stage.images.size() && found.empty(); ++i)
        if (is_image(stage.images[i], state, image, words))
            found.push_back(&stage.automorphisms[i]);
    require(!found.empty(), "some automorphism has given the image");
    return found;
}

}  // namespace closures
