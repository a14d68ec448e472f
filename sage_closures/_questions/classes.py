"""The first system of each class under a group."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

from .._contraction.classes import Crowds, room_for_a_group
from .._contraction.grading import Grading
from .._contraction.invariant import contraction_under
from .._contraction.tally import Tally
from .._cores.choice.numberer import Numberer
from .._cores.engines.numbering import in_turn
from .._cores.machine.machine import Machine
from .._cores.machine.options import Options
from .._cores.rule.rule import Core
from .._cores.rule.weights import Constraints
from .._isolation.tree import tree_of
from .._orders import groups
from .._orders.groups import GroupTooLargeError, Orbits
from .._support.caching import cached_property
from .._support.deadline import timed
from .._support.text import warn
from .families import Family, spread_over
from .firsts import Group
from .listing import batches_of_systems
from .numbering import members_of, systems_numbered
from .question import Question

# How many systems one member of the group keeps, and what gives those with some numbers.
_Kept = tuple[int, Callable[[Sequence[int], Numberer], list[bytes]]]


class Classes(Family):
    """Burnside's lemma counts and draws them. A position is found only by listing."""

    @cached_property
    def _group(self) -> Group:
        return Group(self.question, Machine(self.options))

    def _listing(self, constraints: Constraints) -> Iterator[bytes]:
        group, systems = self._group, super()._listing(constraints)
        return systems if group.is_listed else filter(group.is_first, systems)

    def _batches(self, constraints: Constraints) -> Iterator[list[bytes]]:
        return batches_of_systems(self.order, constraints, table=self._group.table)

    def starting_at(self, rank: int) -> Iterator[bytes]:
        yield from islice(self._listing(self.constraints), min(rank, sys.maxsize), None)

    def rank(self, system: bytes) -> int:
        return next(rank for rank, first in enumerate(self.starting_at(0)) if first == system)

    def has(self, system: bytes) -> bool:
        return super().has(system) and self._group.is_first(system)

    def _kept_by(self, cycles: Orbits, numberer: Numberer) -> _Kept:
        tally = Tally(numberer.count, numberer.machine, keep=True)
        contraction = contraction_under(cycles, tree_of(self.order), self.constraints, tally)
        return contraction.total, lambda numbers, numberer: [
            spread_over(cycles, system)
            for system in systems_numbered(contraction, numbers, numberer)
        ]

    def _kept_with_twins(self, crowds: Crowds, cycles: Orbits, numberer: Numberer) -> _Kept:
        rule = crowds.rule(cycles, numberer.machine)
        return numberer.count(rule), lambda numbers, numberer: [
            crowds.system(cycles, members) for members in members_of(rule, numbers, numberer)
        ]

    @cached_property
    def _pairs(self) -> list[tuple[int, _Kept]] | None:
        """
        Each class comes equally often among the pairs of a member of the group and a system that it
        keeps (Dixon and Wilf). These are they, for one member of each kind; none for a huge group.
        """
        with self._numbering() as numberer:
            group, size = self._group, len(self.order)
            generators, kept = group.generators, self._kept_by
            if group.crowds:
                core = Core(self.order.covers, self.constraints.weights(size))
                crowds = Crowds(core, group.twins, Grading(), self.constraints.demands.clauses)
                size, generators = len(crowds.covers), crowds.on_classes(generators)
                kept = partial(self._kept_with_twins, crowds)
            try:
                kinds = groups.kinds_of_members(
                    size, generators, room_for_a_group(numberer.machine)
                )
            except GroupTooLargeError:
                warn(
                    f"the group has over {groups.LARGEST_GROUP:,} elements, twins aside, so a "
                    "random class is found by listing those before it, which may take very long"
                )
                return None
            return [(times, kept(cycles, numberer)) for cycles, times in timed(kinds.items())]

    @property
    def lots(self) -> int:
        if self.question.is_hopeless:
            return 0
        pairs = self._pairs
        return self.total if pairs is None else sum(times * total for times, (total, _) in pairs)

    def drawn(self, lots: Sequence[int]) -> list[bytes]:
        if (pairs := self._pairs) is None:
            wanted = set(lots)
            listed = zip(range(max(lots) + 1), self.starting_at(0), strict=False)
            found = {rank: system for rank, system in listed if rank in wanted}
            return [found[lot] for lot in lots]
        with self._numbering() as numberer:

            def find(kind: int, numbers: list[int]) -> list[bytes]:
                total, systems = pairs[kind][1]
                return systems([number % total for number in numbers], numberer)

            systems = in_turn([times * total for times, (total, _) in pairs], lots, find)
            return list(map(self._group.first_image, timed(systems)))


def family_of(question: Question, options: Options) -> Family:
    return (Classes if question.counts_classes else Family)(question, options)
