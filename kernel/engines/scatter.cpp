#include "engines/scatter.hpp"

namespace closures {
namespace {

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

}  // namespace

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
            const Natural* by_fate[] = {&weights.out, &weights.free, &weights.forced};
            std::fill(product.begin(), product.end(), 0);
            add_product(product, value, *by_fate[static_cast<int>(successor.fate())]);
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

}  // namespace closures
