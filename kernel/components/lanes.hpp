// Eight numbers side by side, one for each choice among three elements.
#pragma once

#include <algorithm>
#include <array>

#include "components/small_sets.hpp"

namespace closures {

constexpr int kLaneElements = 3, kLanes = 1 << kLaneElements;

// A set of lanes.
using LaneMask = std::uint8_t;
constexpr LaneMask kAllLanes = 0xff, kLanesThatChoose[kLaneElements] = {0xaa, 0xcc, 0xf0};

// Whole numbers as doubles. They are only added and multiplied and never negative, so a result
// below kExactBelow was not rounded: all that counted towards it was no larger.
struct alignas(64) FloatLanes {
    static constexpr double kExactBelow = 0x1p53;

    using Half = double __attribute__((vector_size(32)));
    Half low, high;

    // The number in the lanes of the mask, and 0 in the others.
    static FloatLanes only(LaneMask mask, Word number) {
        using Flags = std::int64_t __attribute__((vector_size(32)));
        const Flags flags = Flags{} + mask;
        const Half value = Half{} + static_cast<double>(static_cast<std::int64_t>(number));
        return {(flags & Flags{1, 2, 4, 8}) != 0 ? value : Half{},
                (flags & Flags{16, 32, 64, 128}) != 0 ? value : Half{}};
    }

    // Puts 0 in the other lanes.
    void keep(LaneMask mask) {
        static constexpr auto kFactors = [] {
            std::array<std::array<double, 4>, 16> factors{};
            for (int set = 0; set < 16; ++set)
                for (int lane = 0; lane < 4; ++lane) factors[set][lane] = set >> lane & 1;
            return factors;
        }();
        Half first, second;
        std::memcpy(&first, &kFactors[mask % 16], sizeof first);
        std::memcpy(&second, &kFactors[mask / 16], sizeof second);
        low *= first, high *= second;
    }

    void operator*=(const FloatLanes& other) { low *= other.low, high *= other.high; }
    void operator+=(const FloatLanes& other) { low += other.low, high += other.high; }
    double operator[](int lane) const { return lane < 4 ? low[lane] : high[lane - 4]; }
};

// For the few tables that doubles cannot hold.
struct IntegerLanes {
    DoubleWord lanes[kLanes];

    static IntegerLanes only(LaneMask mask, Word number) {
        IntegerLanes result;
        for (int lane = 0; lane < kLanes; ++lane)
            result.lanes[lane] = mask >> lane & 1 ? number : 0;
        return result;
    }

    static IntegerLanes from(const FloatLanes& exact) {
        IntegerLanes result;
        for (int lane = 0; lane < kLanes; ++lane)
            result.lanes[lane] = static_cast<Word>(static_cast<std::int64_t>(exact[lane]));
        return result;
    }

    void keep(LaneMask mask) {
        for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = mask >> lane & 1 ? lanes[lane] : 0;
    }

    void operator*=(const IntegerLanes& other) {
        for (int lane = 0; lane < kLanes; ++lane) lanes[lane] *= other.lanes[lane];
    }
    void operator+=(const IntegerLanes& other) {
        for (int lane = 0; lane < kLanes; ++lane) lanes[lane] += other.lanes[lane];
    }
};

}  // namespace closures
