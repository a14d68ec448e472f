// Positive reals of any size. Two states of one layer can differ by more than a double's range.
#pragma once

#include <cmath>

#include "support/natural.hpp"

namespace closures {

// Anything smaller than a double holds is as good as 0.
inline double power_of_two(std::int64_t exponent) {
    return std::bit_cast<double>(std::max<std::int64_t>(exponent + 1023, 0) << 52);
}

struct Scaled {
    double mantissa = 0;
    std::int64_t exponent = INT64_MIN / 4;

    static Scaled of(const Natural& number) {
        if (number.empty()) return {};
        const size_t top = number.size() - 1;
        return Scaled{number[top] + (top ? number[top - 1] * 0x1p-64 : 0),
                      64 * std::ssize(number) - 64}
            .normalised();
    }

    // With a mantissa from 1 to 2.
    Scaled normalised() const {
        const std::int64_t shift = (std::bit_cast<std::int64_t>(mantissa) >> 52) - 1023;
        return {mantissa * power_of_two(-shift), exponent + shift};
    }

    double log2() const { return std::log2(mantissa) + exponent; }

    Scaled operator*(Scaled other) const {
        return {mantissa * other.mantissa, exponent + other.exponent};
    }

    void operator+=(Scaled other) {
        const std::int64_t larger = std::max(exponent, other.exponent);
        mantissa = mantissa * power_of_two(exponent - larger) +
                   other.mantissa * power_of_two(other.exponent - larger);
        exponent = larger;
    }
};

}  // namespace closures
