// The weights of 256 random walks that run side by side, one to a bit.
#pragma once

#include <array>
#include <numeric>

#include "support/planes.hpp"

namespace closures {

// One bit for each walk.
struct Lanes {
    PlaneBits bits{};

    // With this it is passed in memory, so code for different processors agrees on how.
    ~Lanes() {}

    bool any() const { return bits[0] | bits[1] | bits[2] | bits[3]; }
    Lanes operator~() const { return {~bits}; }
    Lanes operator&(const Lanes& other) const { return {bits & other.bits}; }
    Lanes operator|(const Lanes& other) const { return {bits | other.bits}; }
    void operator&=(const Lanes& other) { bits &= other.bits; }
    void operator|=(const Lanes& other) { bits |= other.bits; }
};

// Which of two walks goes on in the place of both. A walk in the first half of the lanes is paired
// with one in the second, `turn` places further on.
struct Duels {
    int turn;
    Word first_wins[2]{}, second_wins[2]{};

    void copy_winners(Lanes& lanes) const {
        for (size_t w = 0; w < 2; ++w) {
            const Word a = lanes.bits[w], b = std::rotr(Word{lanes.bits[2 + w]}, turn);
            lanes.bits[w] = a ^ ((a ^ b) & second_wins[w]);
            lanes.bits[2 + w] = b ^ ((a ^ b) & first_wins[w]);
        }
    }
};

class WalkWeights {
public:
    // For each byte of lanes, the factor of each lane's weight: `factor` where its bit is set.
    using Factors = std::array<std::array<float, 8>, 256>;
    static constexpr Factors factors(float factor) {
        Factors table{};
        for (size_t byte = 0; byte < 256; ++byte)
            for (size_t lane = 0; lane < 8; ++lane)
                table[byte][lane] = byte >> lane & 1 ? factor : 1;
        return table;
    }

    WalkWeights() { weights_.fill(1); }

    void multiply(const Lanes& where, const Factors& factors) {
        if (!where.any()) return;
        typedef float Eight __attribute__((vector_size(32), aligned(4), may_alias));
        const auto* bytes = reinterpret_cast<const unsigned char*>(&where.bits);
#pragma GCC unroll 4
        for (size_t byte = 0; byte < kWalks / 8; ++byte)
            *reinterpret_cast<Eight*>(&weights_[8 * byte]) *=
                *reinterpret_cast<const Eight*>(factors[bytes[byte]].data());
    }

    double mean() const { return unit_ * mean_in_units(); }

    // Without this, a few rare walks would carry all the weight, and estimates would be far too
    // low.
    Duels resample(Word seed) {
        Duels duels{1 + static_cast<int>(seed % 63)};
        const float mean = std::max(mean_in_units(), 1e-30f), scale = 1 / mean;
        unit_ *= mean;
        for (auto word = weights_.begin() + kWalks / 2; word != weights_.end(); word += 64)
            std::rotate(word, word + duels.turn, word + 64);
        for (size_t lane = 0; lane < kWalks / 2; ++lane) {
            const float a = weights_[lane] * scale, b = weights_[kWalks / 2 + lane] * scale;
            seed = seed * 6364136223846793005 + 1442695040888963407;
            const bool is_lopsided = (a > kLopsided * b) | (b > kLopsided * a);
            const bool is_first =
                static_cast<float>(static_cast<int>(seed >> 40)) * 0x1p-24f * (a + b) < a;
            duels.first_wins[lane / 64] |= Word{is_lopsided && is_first} << lane % 64;
            duels.second_wins[lane / 64] |= Word{is_lopsided && !is_first} << lane % 64;
            weights_[lane] = is_lopsided ? (a + b) / 2 : a;
            weights_[kWalks / 2 + lane] = is_lopsided ? (a + b) / 2 : b;
        }
        return duels;
    }

private:
    static constexpr size_t kWalks = Plane::kStates;
    // Two walks are both kept unless one is this many times heavier.
    static constexpr float kLopsided = 4;

    // Eight sums side by side are far quicker than one.
    float mean_in_units() const {
        std::array<float, 8> sums{};
        for (size_t first = 0; first < kWalks; first += 8)
            for (size_t lane = 0; lane < 8; ++lane) sums[lane] += weights_[first + lane];
        return std::accumulate(sums.begin(), sums.end(), 0.0f) / kWalks;
    }

    alignas(32) std::array<float, kWalks> weights_;
    double unit_ = 1;  // a float alone would overflow
};

}  // namespace closures
