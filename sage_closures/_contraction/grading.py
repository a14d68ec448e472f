"""Counts by size as the digits of one long integer: a polynomial, evaluated at a power of two."""

from collections.abc import Callable, Sequence
from math import comb
from typing import NamedTuple

from .._support.deadline import timed


class Tilt(NamedTuple):
    """What each element weighs, for draws that are to favour some sizes."""

    chosen: int = 1
    left_out: int = 1


class Grading:
    """With no bytes for a digit, sizes are ignored, and it notes how long a digit must be."""

    def __init__(
        self, digit_bytes: int = 0, require_memory: Callable[[float, str], None] = lambda *_: None
    ) -> None:
        self.digit_bytes, self._require_memory = digit_bytes, require_memory
        self.largest = 0

    def weight(self, size: int) -> int:
        """That of so many chosen elements."""
        return 1 << 8 * self.digit_bytes * size

    def digits(self, number: int, count: int = 0) -> list[int]:
        step = self.digit_bytes
        if not step:
            self.largest = max(self.largest, number)
            return [number]
        data = number.to_bytes(step * max(count, number.bit_length() // (8 * step) + 1), "little")
        return [int.from_bytes(data[i : i + step], "little") for i in range(0, len(data), step)]

    def stretched(self, number: int, factor: int) -> int:
        """For a choice that is made alike in this many places."""
        if factor == 1:
            return number
        digits = self.digits(number)
        if not self.digit_bytes:
            return number
        length = factor * self.digit_bytes
        return int.from_bytes(b"".join(d.to_bytes(length, "little") for d in digits), "little")

    def multisets(self, number: int, count: int) -> int:
        """The ways to pick ``count`` of the things that ``number`` counts, with repetition."""
        if count == 1:
            return number
        digits = self.digits(number)
        if not self.digit_bytes:
            return comb(number + count - 1, count)
        kinds = [(size, things) for size, things in enumerate(digits) if things]
        if not kinds:
            return 0
        # The sizes are taken less the lowest, so the ways to pick from that kind are short.
        (lowest, things), *others = kinds
        ways = _multisets_up_to(things, count)  # by how many are picked, of the kinds so far
        for size, things in others[:-1]:
            needed = self.digit_bytes * (size - lowest) * count**2
            self._require_memory(needed, f"counting by size with {count:,} equal parts")
            ways = _with_kind(ways, things, 8 * self.digit_bytes * (size - lowest))
        total = ways[count]
        for size, things in others[-1:]:  # of the last kind, one number is enough
            shift = 8 * self.digit_bytes * (size - lowest)
            total = _picked(ways, _multisets_up_to(things, count), shift)
        return total << 8 * self.digit_bytes * lowest * count


def _multisets_up_to(things: int, most: int) -> list[int]:
    found = [1]
    for picked in timed(range(most)):
        found.append(found[-1] * (things + picked) // (picked + 1))
    return found


def _picked(old: Sequence[int], new: Sequence[int], shift: int) -> int:
    """The ways to pick ``len(old) - 1`` things. Each of the new kind shifts a number so far."""
    total = 0
    for before, ways in enumerate(timed(old)):
        total = (total << shift) + ways * new[len(old) - 1 - before]
    return total


def _with_kind(ways: list[int], things: int, shift: int) -> list[int]:
    if things >= len(ways):
        new = _multisets_up_to(things, len(ways) - 1)
        return [_picked(ways[: k + 1], new, shift) for k in range(len(ways))]
    for _ in range(things):
        for k in timed(range(len(ways) - 1)):
            ways[k + 1] += ways[k] << shift
    return ways
