// A natural number as digits in mixed radices.
#pragma once

#include "support/natural.hpp"

namespace closures {

inline bool is_less(ConstBits a, ConstBits b) {
    a = trimmed(a), b = trimmed(b);
    if (a.size() != b.size()) return a.size() < b.size();
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

// number -= term, where that is no larger.
void take_away(Natural& number, ConstBits term);

// Divides the number by the radix, and returns the remainder.
Natural take_digit(Natural& number, ConstBits radix);
bool take_bit(Natural& number);

// The inverse of `take_digit`.
inline void put_digit(Natural& number, ConstBits radix, Natural digit) {
    if (!is_one(radix)) number = plus_product(std::move(digit), number, radix);
}

}  // namespace closures
