#include "engines/counts.hpp"

namespace closures {
namespace {

constexpr size_t kWordsBetweenChecks = 1 << 13;

// The usual case: each new value is an old one, shifted.
template <size_t kKeyWords, size_t kValueWords>
void scatter(const Batch& batch, const Word* values, size_t stride, size_t old_words,
             const Layer::Writer writer) {
    // Reading past a shorter old value is harmless, since it is masked.
    Word kept[kValueWords];
    for (size_t w = 0; w < kValueWords; ++w) kept[w] = -Word{w < old_words};
    batch.for_each([&](Successor successor) {
        Word key[kKeyWords];
        successor.copy_key(kKeyWords, key);
        const Word* value = values + successor.state() * stride;
        // A product gives both halves of a shifted word at once.
        const Word factor = Word{1} << (successor.doublings() & Transition::kLongestShift);
        Word *product = writer.append(key, kKeyWords, kKeyWords + kValueWords), carried = 0;
#pragma GCC unroll 5
        for (size_t w = 0; w < kValueWords; ++w) {
            const Word word = w ? value[w] & kept[w] : value[w];
            product[w] = word * factor | carried;
            carried = high_product(word, factor);
        }
    });
}

// Writes the batch that `step` has made to its buckets. The old values lie `stride` words apart.
// Each has as many words as `bound`, and is no larger.
void scatter(const Transition& step, const Weights& weights, const Batch& batch, const Word* values,
             size_t stride, ConstBits bound, Layer& next, size_t worker) {
    const size_t key_words = next.key_words(), words = next.value_words(), old_words = bound.size();
    const bool only_shifts = step.only_shifts();
    // A shift looks neither at its last carry nor at old words past the new ones, so both must be
    // 0.
    if (only_shifts && bit_length(bound) + step.most_doublings() > 64 * words) overflow();
    const Layer::Writer writer(next, worker);
    if (only_shifts && with_usual_shape(key_words, words, [&](auto fixed_key, auto fixed_value) {
            scatter<fixed_key(), fixed_value()>(batch, values, stride, old_words, writer);
        }))
        return;
    std::vector<Word> key(key_words);
    batch.for_each([&](Successor successor) {
        successor.copy_key(key_words, key.data());
        const ConstBits value{values + successor.state() * stride, old_words};
        const Bits product{writer.append(key.data(), key_words, key_words + words), words};
        if (!only_shifts) {
            std::fill(product.begin(), product.end(), 0);
            add_product(product, value, weights.of(successor.fate()));
            return double_repeatedly(product, successor.doublings());
        }
        const Word factor = Word{1} << successor.doublings();
        Word carried = 0;
        for (size_t w = 0; w < words; ++w) {
            const Word word = w < old_words ? value[w] : 0;
            product[w] = word * factor | carried;
            carried = high_product(word, factor);
        }
    });
}

}  // namespace

void Counts::begin_pass(const Layer& layer, size_t threads) {
    keep_locals(locals_, threads, layer.memory());
    for (Local& local : locals_) local.sum.assign(layer.value_words() + kPadding, 0);
}

Bits Counts::merged(const Layer& layer, size_t bucket, size_t worker) {
    return locals_[worker].merger.merge(layer, bucket, locals_[worker].sum.data());
}

// Merges the bucket, frees it, and visits its records in batches.
template <class Visit>
void Counts::read(const Errand& errand, size_t weight_words, Visit visit) {
    Layer& layer = errand.layer;
    const size_t between_checks = 1 + kWordsBetweenChecks / (layer.value_words() * weight_words);
    const size_t batch_size = std::min(Batch::kMostSources, between_checks);
    const Bits records = merged(layer, errand.bucket, errand.worker);
    layer.release(errand.bucket, errand.worker);
    const size_t stride = layer.stride(), states = records.size() / stride;
    for (size_t first = 0, checked = 0; first < states; first += batch_size) {
        visit(&records[first * stride], std::min(batch_size, states - first), stride);
        if (first >= checked + between_checks && errand.polled)
            errand.polled->check(), checked = first;
    }
    errand.states_met[0] += states;
}

void Counts::decide(const Errand& errand) {
    Local& local = locals_[errand.worker];
    const Bits sum = Bits(local.sum).first(errand.layer.value_words());
    if (errand.course.steps) return local.leaper.leap(errand, sum);
    const Transition& step = errand.steps[0];
    const Weights& weights = core_.weights[errand.elements[0]];
    read(errand, words_for(growth(weights) + step.most_doublings()),
         [&](const Word* records, size_t count, size_t stride) {
             step.expand(records, count, stride, local.batch);
             scatter(step, weights, local.batch, records + errand.layer.key_words(), stride, sum,
                     errand.next, errand.worker);
         });
}

void Counts::reduce(const Errand& errand, const TakeImages& take_images) {
    read(errand, 1, [&](Word* records, size_t count, size_t stride) {
        take_images(records, count, stride);
        errand.next.add({records, count * stride}, errand.layer.value_words(), errand.worker);
    });
}

size_t Counts::bits_of_the_new_sum(size_t growth) const {
    Natural old_sum;
    for (const Local& local : locals_) old_sum = plus(std::move(old_sum), local.sum);
    return bit_length(old_sum) + growth;
}

void Counts::add_to_total(ConstBits value, size_t, Natural& total) const {
    total = plus(std::move(total), value);
}

}  // namespace closures
