#include "support/digits.hpp"

#include "support/require.hpp"

namespace closures {
namespace {

__extension__ using TwoWords = unsigned __int128;

// number -= term * times. Returns whether that has gone below 0, and wrapped around.
bool subtract_multiple(Bits number, ConstBits term, Word times) {
    Word owed = 0;
    for (size_t w = 0; w < number.size(); ++w) {
        const Word low = multiply_word(w < term.size() ? term[w] : 0, times, 0, owed);
        owed += __builtin_sub_overflow(number[w], low, &number[w]);
    }
    return owed;
}

void halve_repeatedly(Natural& number, size_t times) {
    for (size_t w = 0; w < number.size(); ++w)
        number[w] =
            number[w] >> times | (w + 1 < number.size() ? number[w + 1] << 1 << (63 - times) : 0);
    number.resize(trimmed(number).size());
}

}  // namespace

void take_away(Natural& number, ConstBits term) {
    term = trimmed(term);
    require(term.size() <= number.size() && !subtract_multiple(number, term, 1),
            "no difference is negative");
    number.resize(trimmed(number).size());
}

bool take_bit(Natural& number) {
    const bool bit = !number.empty() && number[0] & 1;
    halve_repeatedly(number, 1);
    return bit;
}

// Long division. Once the divisor's top bit is set, a guess from its top word is at most 2 too
// large.
Natural take_digit(Natural& number, ConstBits radix) {
    radix = trimmed(radix);
    require(!radix.empty(), "no radix is 0");
    if (is_one(radix)) return {};
    Natural rest = std::move(number), divisor(radix.begin(), radix.end());
    const size_t words = divisor.size(), shift = std::countl_zero(divisor.back());
    rest.resize(std::max(rest.size(), words) + 1);
    double_repeatedly(rest, shift), double_repeatedly(divisor, shift);
    number.assign(rest.size() - words, 0);
    for (size_t at = number.size(); at-- > 0;) {
        const Bits window = Bits(rest).subspan(at, words + 1);
        const TwoWords top = TwoWords{window[words]} << 64 | window[words - 1];
        number[at] = std::min<TwoWords>(top / divisor.back(), ~Word{0});
        for (bool is_negative = subtract_multiple(window, divisor, number[at]); is_negative;) {
            unsigned char carry = 0;
            for (size_t w = 0; w <= words; ++w)
                carry = add_with_carry(carry, window[w], w < words ? divisor[w] : 0, &window[w]);
            --number[at], is_negative = !carry;
        }
    }
    number.resize(trimmed(number).size());
    halve_repeatedly(rest, shift);
    return rest;
}

}  // namespace closures
