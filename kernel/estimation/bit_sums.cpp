#include "estimation/bit_sums.hpp"

#include <algorithm>
#include <functional>

namespace closures {
namespace {

// Each chunk of a word indexes a table. Those for whole bytes repay their making from here on.
constexpr size_t kFewestStatesForBytes = 512;

template <size_t kChunk>
struct Tables {
    static constexpr size_t kRows = size_t{1} << kChunk, kChunks = 64 / kChunk;
    double cells[kChunks][kRows];

    double& cell(Word word, size_t chunk) {
        return cells[chunk][word >> kChunk * chunk & (kRows - 1)];
    }
};

template <size_t kChunk, class Combine>
void combine_for_states(const Keys& keys, const double* zeros, const double* ones, Combine combine,
                        double* results) {
    Tables<kChunk> tables;
    for (size_t w = 0; 64 * w < keys.bits; ++w) {
        for (auto& table : tables.cells) table[0] = 0;
        for (size_t bit = 64 * w; bit < std::min(64 * w + 64, keys.bits); ++bit) {
            double* const table = tables.cells[bit % 64 / kChunk];
            const size_t half = size_t{1} << bit % kChunk;
            const double one = ones[bit];
            for (size_t row = 0; row < half; ++row) table[half + row] = combine(table[row], one);
            for (size_t row = 0; zeros && row < half; ++row)
                table[row] = combine(table[row], zeros[bit]);
        }
        for (size_t s = 0; s < keys.count; ++s) {
            const Word word = keys.data[s * keys.words + w];
            double parts[2] = {results[s], tables.cell(word, 0)};
#pragma GCC unroll 16
            for (size_t chunk = 1; chunk < tables.kChunks; ++chunk)
                parts[chunk % 2] = combine(parts[chunk % 2], tables.cell(word, chunk));
            results[s] = combine(parts[0], parts[1]);
        }
    }
}

template <class Combine>
void for_states(const Keys& keys, const double* zeros, const double* ones, Combine combine,
                Reals& results) {
    results.assign(keys.count, 0);
    if (keys.count < kFewestStatesForBytes)
        combine_for_states<4>(keys, zeros, ones, combine, results.data());
    else
        combine_for_states<8>(keys, zeros, ones, combine, results.data());
}

template <size_t kChunk>
void for_bits(const Keys& keys, const Reals& of_states, ByBit& sums) {
    for (size_t w = 0; 64 * w < keys.bits; ++w) {
        Tables<kChunk> tables{};
        for (size_t s = 0; s < keys.count; ++s) {
            const Word word = keys.data[s * keys.words + w];
            const double term = of_states[s];
#pragma GCC unroll 16
            for (size_t chunk = 0; chunk < tables.kChunks; ++chunk)
                tables.cell(word, chunk) += term;
        }
        for (size_t bit = std::min(64 * w + 64, keys.bits); bit-- > 64 * w;) {
            double* const table = tables.cells[bit % 64 / kChunk];
            const size_t half = size_t{1} << bit % kChunk;
            double zeros = 0, ones = 0;
            for (size_t row = 0; row < half; ++row)
                zeros += table[row], ones += table[half + row], table[row] += table[half + row];
            sums.zeros[bit] = zeros, sums.ones[bit] = ones;
        }
    }
}

}  // namespace

void sum_for_states(const Keys& keys, const Reals& of_ones, Reals& sums) {
    for_states(keys, nullptr, of_ones.data(), std::plus<>(), sums);
}

void max_for_states(const Keys& keys, const ByBit& of_bits, Reals& maxima) {
    auto larger = [](double a, double b) { return a > b ? a : b; };
    for_states(keys, of_bits.zeros.data(), of_bits.ones.data(), larger, maxima);
}

void sum_for_bits(const Keys& keys, const Reals& of_states, ByBit& sums) {
    sums.zeros.resize(keys.bits), sums.ones.resize(keys.bits);
    (keys.count < kFewestStatesForBytes ? for_bits<4> : for_bits<8>)(keys, of_states, sums);
}

}  // namespace closures
