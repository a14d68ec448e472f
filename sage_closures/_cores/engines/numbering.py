"""
A finished count numbers what it has counted, from 0. So a random number gives a random choice.

A choice whose weights multiply to ``w`` has ``w`` of the numbers.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeVar

from ..._orders.groups import classes
from ..._support.deadline import timed
from ..._support.features import kernel
from ..machine.machine import MODEST_BYTES, Machine
from ..rule.rule import Rule
from ..rule.simpler.step import Step
from ..rule.weights import Shares, Weights

_Found = TypeVar("_Found")

# Records stay for as long as their family does, so larger ones go to disk even if they would fit.
_MOST_MEMORY_OF_RECORDS = 4 << 30


class Choice(NamedTuple):
    """``rest`` says which of its numbers it was. It is less than the product of its weights."""

    fates: Sequence[int]
    rest: int


class Numbering(ABC):
    total: int

    @abstractmethod
    def choices(self, numbers: Sequence[int], machine: Machine) -> list[Choice]:
        """No choice depends on the machine, or on the other numbers."""

    def shares(self, machine: Machine) -> Shares | None:
        """If it can tell them at about the cost of the count."""
        return None


class Records:
    """The numberings that one family keeps, by their rules."""

    def __init__(self, is_for_shares: bool = False) -> None:
        self.is_for_shares = is_for_shares
        self.numberings: dict[Hashable, Numbering] = {}
        self.bytes_held = 0

    def room(self, machine: Machine) -> int:
        """The bytes that the layers of one more sweep may keep in memory."""
        room = machine.memory_limit // 2
        room = min(room, _MOST_MEMORY_OF_RECORDS) if machine.scratch.folder else room
        return max(room - self.bytes_held, 0)


class CompiledNumbering(Numbering):
    """``compiled`` is a search that has ended, or the record of a sweep."""

    def __init__(
        self, rule: Rule, total: int, compiled: "kernel.ComponentSearch | kernel.Record"
    ) -> None:
        self.total, self._compiled = total, compiled
        self._elements = rule.graph.elements() if rule.graph.conditions else None

    def choices(self, numbers: Sequence[int], machine: Machine) -> list[Choice]:
        found = self._compiled.choices(numbers, machine.threads, machine.poll)
        if self._elements is None:
            return list(map(Choice._make, found))
        return [Choice([fates[x] for x in self._elements], rest) for fates, rest in found]

    def shares(self, machine: Machine) -> Shares | None:
        if not isinstance(record := self._compiled, kernel.Record):
            return None
        try:
            room = max(machine.memory_limit - record.bytes, MODEST_BYTES)
            rows = record.shares(room, machine.threads, machine.poll)
        except MemoryError:
            return None
        rows = rows if self._elements is None else [rows[x] for x in self._elements]
        means: dict[int, Weights] = {}
        for members in timed(classes(orbit for orbit, _, _ in rows)):
            (out, odd), (forced, other_odd) = (
                divmod(sum(rows[x][fate] for x in members), len(members)) for fate in (1, 2)
            )
            if odd or other_odd:
                raise AssertionError("internal error: an orbit's share is no multiple of its size")
            means[rows[members[0]][0]] = Weights(out, self.total - out - forced, forced)
        return [means[orbit] for orbit, _, _ in rows]


class SimplifiedNumbering(Numbering):
    """That of a rule, from that of the simpler one that was counted in its place."""

    def __init__(self, simpler: Numbering, step: Step) -> None:
        self.total, self._simpler, self._step = simpler.total, simpler, step

    def choices(self, numbers: Sequence[int], machine: Machine) -> list[Choice]:
        found = self._simpler.choices(numbers, machine)
        return [Choice(*self._step.back(*choice)) for choice in timed(found)]

    def shares(self, machine: Machine) -> Shares | None:
        back = self._step.shares_back
        shares = back and self._simpler.shares(machine)
        return None if back is None or shares is None else back(shares)


def in_turn(
    sizes: Sequence[int],
    numbers: Sequence[int],
    find: Callable[[int, list[int]], Sequence[_Found]],
) -> list[_Found]:
    """For parts that are numbered one after another. ``find`` gets a part, and numbers in it."""
    starts, places = [0, *accumulate(sizes)], defaultdict(list)
    for place, number in enumerate(numbers):
        places[bisect_right(starts, number) - 1].append(place)
    found: dict[int, _Found] = {}
    for part, own in places.items():
        found.update(zip(own, find(part, [numbers[i] - starts[part] for i in own]), strict=True))
    return [found[place] for place in range(len(numbers))]
