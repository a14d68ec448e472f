"""Products and digits of very long integers, within the time limit."""

from collections.abc import Sequence

from .._support.deadline import check_time

# Python multiplies numbers of this many bits in about a tenth of a second.
_LONGEST_AT_ONCE = 1 << 19


def times(a: int, b: int) -> int:
    """``a * b``, with Karatsuba's top levels done here so that the time is checked between."""
    if a == 1 or b == 1:
        return b if a == 1 else a  # not even a copy, which adds up in deep nesting
    half = max(a.bit_length(), b.bit_length()) // 2
    if half <= _LONGEST_AT_ONCE // 2 or min(a.bit_length(), b.bit_length()) <= 64:
        return a * b
    check_time()
    a_high, a_low, b_high, b_low = a >> half, a & (1 << half) - 1, b >> half, b & (1 << half) - 1
    low = times(a_low, b_low)
    if not a_high or not b_high:
        return low + (times(a_high or a_low, b_high or b_low) << half)
    high = times(a_high, b_high)
    middle = times(a_high + a_low, b_high + b_low) - high - low
    return (high << 2 * half) + (middle << half) + low


def product(factors: Sequence[int]) -> int:
    """Multiply in a balanced tree; from left to right, many factors would take quadratic time."""
    if len(factors) <= 1:
        return factors[0] if factors else 1
    half = len(factors) // 2
    return times(product(factors[:half]), product(factors[half:]))


class Radices:
    """Splits a number below their product into digits, by halves for the same reason."""

    def __init__(self, radices: Sequence[int]) -> None:
        self._radices, self._products = radices, dict[range, int]()

    def digits(self, number: int, places: range | None = None) -> list[int]:
        places = range(len(self._radices)) if places is None else places
        if len(places) <= 1:
            assert number < (self._radices[places[0]] if places else 1)
            return [number] * len(places)
        low, high = places[: len(places) // 2], places[len(places) // 2 :]
        if low not in self._products:
            check_time()
            self._products[low] = product(self._radices[low.start : low.stop])
        quotient, remainder = divmod(number, self._products[low])
        return self.digits(remainder, low) + self.digits(quotient, high)
