#include "grading/polynomials.hpp"

#include <functional>
#include <numeric>

#include "support/instructions.hpp"
#include "support/require.hpp"

namespace closures {
namespace {

constexpr size_t kWordsOfASlab = 1 << 15;

// For a word, or for a vector of them.
template <class Words>
void add_coefficients(const Polynomial& sum, Word* to, const Polynomial& term, const Word* from) {
    Words carry{}, own, added;
    for (size_t plane = 0; plane < sum.planes(); ++plane, to += sum.pitch) {
        std::memcpy(&own, to, sizeof own), added = Words{};
        if (plane < term.planes()) std::memcpy(&added, from + plane * term.pitch, sizeof added);
        const Words result = own + added + carry;
        std::memcpy(to, &result, sizeof result);
        carry = ((own & added) | ((own | added) & ~result)) >> 63;
    }
}

Word* place_of(const Polynomial& term, const Polynomial& sum) {
    return const_cast<Word*>(sum.words) + (term.lowest - sum.lowest);
}

void add_to(const Polynomial& sum, const Polynomial& term) {
    with_best_instructions([sum, term]<class Instructions>(Instructions) {
        using Words = typename Instructions::Words;
        constexpr size_t kLanes = sizeof(Words) / sizeof(Word);
        Word* const to = place_of(term, sum);
        size_t i = 0;
        for (Words own, added; sum.planes() == 1 && i + kLanes <= term.length; i += kLanes) {
            std::memcpy(&own, to + i, sizeof own), std::memcpy(&added, term.words + i, sizeof own);
            own += added, std::memcpy(to + i, &own, sizeof own);
        }
        for (; i + kLanes <= term.length; i += kLanes)
            add_coefficients<Words>(sum, to + i, term, term.words + i);
        for (; i < term.length; ++i) add_coefficients<Word>(sum, to + i, term, term.words + i);
    });
}

void add_multiple_to(const Polynomial& sum, const Polynomial& term, const Natural& factor) {
    Word* const to = place_of(term, sum);
    for (size_t shift = 0; shift < factor.size(); ++shift)
        for (size_t i = 0; i < term.length; ++i) {
            Word carry = 0;
            for (size_t plane = 0; shift + plane < sum.planes(); ++plane) {
                Word& own = to[(shift + plane) * sum.pitch + i];
                const Word word = plane < term.planes() ? term.words[plane * term.pitch + i] : 0;
                own = multiply_word(word, factor[shift], own, carry);
            }
            if (carry) overflow();
        }
}

}  // namespace

Polynomial Polynomial::in(ConstBits value, size_t coefficients) {
    size_t lowest = coefficients, end = 0, bits = 0;
    for (size_t plane = 0; plane * coefficients < value.size(); ++plane) {
        const Word* const words = &value[plane * coefficients];
        const Word any = with_best_instructions([=]<class Instructions>(Instructions) {
            typename Instructions::Words all{}, some;
            constexpr size_t kLanes = sizeof all / sizeof(Word);
            Word found = 0;
            size_t i = 0;
            for (; i + kLanes <= coefficients; i += kLanes)
                std::memcpy(&some, words + i, sizeof some), all |= some;
            for (; i < coefficients; ++i) found |= words[i];
            for (size_t lane = 0; lane < kLanes; ++lane) found |= all[lane];
            return found;
        });
        if (!any) continue;
        bits = 64 * plane + std::bit_width(any);
        size_t first = 0, last = coefficients;
        while (first < lowest && !words[first]) ++first;
        while (last > end && !words[last - 1]) --last;
        lowest = first, end = last;
    }
    if (!bits) return {};
    return {&value[lowest], static_cast<std::uint32_t>(coefficients),
            static_cast<std::uint32_t>(lowest), static_cast<std::uint32_t>(end - lowest),
            static_cast<std::uint32_t>(bits)};
}

size_t Polynomial::bits_beyond(size_t first) const {
    for (size_t plane = planes(); plane-- > first;) {
        const Word* const own = words + plane * pitch;
        if (const Word any = std::reduce(own, own + length, Word{0}, std::bit_or<>()))
            return 64 * (plane - first) + std::bit_width(any);
    }
    return 0;
}

void Polynomial::write(Bits value, size_t coefficients) const {
    require(lowest + length <= coefficients, "a value has room for each power");
    if (bits_beyond(value.size() / coefficients)) overflow();
    std::fill(value.begin(), value.end(), 0);
    for (size_t plane = 0; plane < std::min(planes(), value.size() / coefficients); ++plane)
        std::copy_n(words + plane * pitch, length, &value[plane * coefficients + lowest]);
}

Polynomial Polynomials::zeros(size_t lowest, size_t end, size_t bits, Memory& memory) {
    const size_t words = (end - lowest) * words_for(bits);
    while (slab_ < slabs_.size() && taken_ + words > slabs_[slab_].size()) ++slab_, taken_ = 0;
    if (slab_ == slabs_.size()) {
        const size_t size = std::max(words, std::min(kWordsOfASlab, bytes_ / sizeof(Word)));
        memory.charge(size * sizeof(Word)), bytes_ += size * sizeof(Word);
        slabs_.emplace_back(size);
    }
    Word* const room = slabs_[slab_].data() + taken_;
    taken_ += words, bytes_in_use_ += words * sizeof(Word);
    std::fill_n(room, words, 0);
    const auto length = static_cast<std::uint32_t>(end - lowest);
    return {room, length, static_cast<std::uint32_t>(lowest), length,
            static_cast<std::uint32_t>(bits)};
}

std::pair<Polynomial, Polynomial> Polynomials::divided(const Polynomial& value, size_t bits,
                                                       Memory& memory) {
    require(bits < 64, "a value is cut into few records");
    const size_t end = value.lowest + value.length;
    const Polynomial quotient = zeros(value.lowest, end, value.bits, memory),
                     rest = zeros(value.lowest, end, bits, memory);
    for (size_t i = 0; i < value.length; ++i) {
        Word carried = 0;
        for (size_t plane = value.planes(); plane-- > 0;) {
            const Word word = value.words[plane * value.pitch + i];
            place_of(value, quotient)[plane * quotient.pitch + i] = carried | word >> bits;
            carried = word << (64 - bits);
        }
        place_of(value, rest)[i] = carried >> (64 - bits);
    }
    return {quotient, rest};
}

Polynomial Polynomials::sum(std::span<const Polynomial> terms, Memory& memory) {
    if (terms.size() == 1) return terms[0];
    std::uint32_t lowest = ~0u, end = 0, bits = 0;
    for (const Polynomial& term : terms) {
        if (!term.length) continue;
        lowest = std::min(lowest, term.lowest), end = std::max(end, term.lowest + term.length);
        bits = std::max(bits, term.bits);
    }
    if (!end) return {};
    const Polynomial result = zeros(lowest, end, bits + std::bit_width(terms.size() - 1), memory);
    for (const Polynomial& term : terms)
        if (term.length) add_to(result, term);
    return result;
}

Polynomial Polynomials::product(Polynomial value, const Multiplier& weight, Memory& memory) {
    if (!value.length) return value;
    const size_t lowest = value.lowest;
    if (!weight.bits) return value.lowest += weight.terms[0].first, value;
    const Polynomial result =
        zeros(lowest + weight.terms[0].first, lowest + value.length + weight.terms.back().first,
              value.bits + weight.bits, memory);
    for (const auto& [power, factor] : weight.terms) {
        value.lowest = static_cast<std::uint32_t>(lowest + power);
        is_one(factor) ? add_to(result, value) : add_multiple_to(result, value, factor);
    }
    return result;
}

}  // namespace closures
