"""
Draws, and draws of some sizes only.

With a *tilt* ``t``, a system of ``k`` elements is drawn in proportion to ``t ** k``. Those of one
size stay equally likely, so it is enough to draw until one has the size, under a ``t`` that makes
it common.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from .._contraction.grading import Tilt
from .._cores.engines.numbering import in_turn
from .._support.deadline import timed

# A lot holds so many seeds beside the number of a system.
SEEDS = 1 << 128
# A size that no tilt makes more likely than this is found by its position instead.
_LEAST_CHANCE = 1e-4
# A simpler tilt is quicker to count with, so it may lose this factor of the best chance.
_BEARABLE_LOSS = 2
_STEEPEST, _MOST_ELEMENTS_AT_ONCE = 60.0, 1 << 22


class Lottery(NamedTuple):
    """Each number below ``lots`` draws a system, whatever other numbers come with it."""

    lots: int
    drawn: Callable[[Sequence[int]], list[bytes]]


def _chances(logs: dict[int, float], log_tilt: float) -> dict[int, float]:
    most = max(log + k * log_tilt for k, log in logs.items())
    weights = {k: math.exp(log + k * log_tilt - most) for k, log in logs.items()}
    total = sum(weights.values())
    return {k: weight / total for k, weight in weights.items()}


def _ever_closer(log_tilt: float) -> Iterator[Tilt]:
    yield Tilt()
    steep = Fraction(math.exp(abs(log_tilt)))
    for digits in range(53):
        terms = steep.limit_denominator(1 << digits).as_integer_ratio()
        yield Tilt(*terms[:: 1 if log_tilt > 0 else -1])


def tilt_for(size: int, counts: Sequence[int]) -> tuple[Tilt, float]:
    """With the chance of that size under it. It is best where that is the mean size."""
    logs = {k: math.log(count) for k, count in enumerate(timed(counts)) if count}
    aim = min(max(size, min(logs) + 0.5), max(logs) - 0.5)
    low, high = -_STEEPEST, _STEEPEST
    for _ in timed(range(40)):
        middle = (low + high) / 2
        mean = sum(k * chance for k, chance in _chances(logs, middle).items())
        low, high = (middle, high) if mean < aim else (low, middle)
    enough = _chances(logs, low)[size] / _BEARABLE_LOSS
    tried = (
        (tilt, _chances(logs, math.log(tilt.chosen / tilt.left_out))[size])
        for tilt in _ever_closer(low)
    )
    return next((tilt, chance) for tilt, chance in tried if chance >= enough)


def _by_rejection(
    lottery: Lottery, size: int, chance: float, seeds: Sequence[int], elements: int
) -> list[bytes]:
    """Each seed has a stream of tries of its own, and keeps the first that has the size."""
    waiting, found = list(enumerate(map(random.Random, seeds))), dict[int, bytes]()
    at_once = 1 + _MOST_ELEMENTS_AT_ONCE // elements
    tries = min(math.ceil(0.5 / chance), at_once)
    while waiting:
        some, later = waiting[: at_once // tries], waiting[at_once // tries :]
        lots = [stream.randrange(lottery.lots) for _, stream in timed(some) for _ in range(tries)]
        for place, system in enumerate(lottery.drawn(lots)):
            if system.count(1) == size:
                found.setdefault(some[place // tries][0], system)
        waiting = [*later, *(one for one in some if one[0] not in found)]
    return [found[i] for i in range(len(seeds))]


def sized_lottery(
    counts: Sequence[int],
    sizes: range,
    tilted: Callable[[Tilt], Lottery | None],
    at_ranks: Callable[[int, Sequence[int]], list[bytes]],
) -> Lottery:
    """``counts`` has all sizes, and ``at_ranks`` gives systems by their positions in one size."""
    lots = [count * SEEDS if k in sizes else 0 for k, count in enumerate(counts)]
    lottery_under, best_for = cache(tilted), cache(lambda size: tilt_for(size, counts))

    def of_one_size(size: int, numbers: list[int]) -> list[bytes]:
        tilt, chance = best_for(size)
        if chance >= _LEAST_CHANCE and (lottery := lottery_under(tilt)):
            return _by_rejection(lottery, size, chance, numbers, len(counts))
        return at_ranks(size, [number // SEEDS for number in numbers])

    return Lottery(sum(lots), lambda numbers: in_turn(lots, numbers, of_one_size))
