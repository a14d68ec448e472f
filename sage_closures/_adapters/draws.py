"""
Random systems. Each takes one number from the source of randomness, and depends on nothing else.

Many are found in little more time than one. So a loop of single draws is served ahead: the numbers
that it will probably ask for next are drawn too, and kept.
"""

import operator
import random
from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from .._questions.families import Family
from .._support.deadline import timed
from .seeds import randomness_for

# A batch has at most so many draws, and so many elements in all.
_MOST_AT_ONCE, _MOST_ELEMENTS_AT_ONCE = 1 << 14, 1 << 22
# Good guesses earn this many times more, up to the second number.
_GROWTH_OF_GUESSES, _MOST_GUESSES = 8, 2048


class Draws:
    def __init__(self, family: Family, noun: str) -> None:
        self._family, self._noun = family, noun
        self._at_once = min(1 + _MOST_ELEMENTS_AT_ONCE // (len(family.order) + 1), _MOST_AT_ONCE)
        self._ahead: dict[int, bytes] = {}
        self._next_guess: int | None = None
        self._guesses = 0

    def _lots(self) -> int:
        if not (lots := self._family.lots):
            raise ValueError(f"no {self._noun} meets the constraints, so none can be drawn")
        return lots

    def many(self, number: int, seed: Any) -> Iterator[bytes]:
        randomness = randomness_for(seed)
        for first in range(0, number, self._at_once):
            lots, size = self._lots(), min(self._at_once, number - first)
            yield from self._family.drawn([randomness.randrange(lots) for _ in range(size)])

    def one(self, seed: Any) -> bytes:
        randomness = randomness_for(seed)
        lots = self._lots()
        # Another thread may replace what is kept at any moment.
        lot, ahead = randomness.randrange(lots), self._ahead
        if lot not in ahead:
            more = min(_GROWTH_OF_GUESSES * (self._guesses + 1), _MOST_GUESSES, self._at_once)
            self._guesses = more if lot == self._next_guess else 0
            upcoming = _upcoming(seed, randomness, lots)
            wanted = [lot, *timed(islice(upcoming, self._guesses))]
            ahead = self._ahead = dict(zip(wanted, self._family.drawn(wanted), strict=True))
            self._next_guess = next(upcoming, None)
        return ahead[lot]


def _upcoming(seed: Any, randomness: Any, lots: int) -> Iterator[int]:
    """The numbers that the next seeds give, or the same source if nothing else takes from it."""
    if hasattr(seed, "__index__"):
        return (random.Random(n).randrange(lots) for n in count(operator.index(seed) + 1))
    twin = random.Random()
    try:
        twin.setstate(randomness.getstate())
    except (NotImplementedError, TypeError, ValueError):  # it is not Python's usual generator
        return iter(())
    return (twin.randrange(lots) for _ in count())
