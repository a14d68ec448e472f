"""The first system of each class under a group."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from .._contraction.classes import Crowds, room_for_a_group
from .._contraction.grading import Grading, Tilt
from .._cores.engines.numbering import in_turn
from .._cores.machine.machine import Machine
from .._cores.machine.options import Options
from .._cores.rule.rule import Core
from .._cores.rule.weights import Constraints
from .._orders import groups
from .._orders.groups import GroupTooLargeError, Orbits
from .._support.caching import cached_property
from .._support.deadline import timed
from .._support.text import warn
from .families import Family
from .firsts import Group
from .listing import batches_of_systems
from .lottery import Lottery
from .numbering import members_of
from .question import Question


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

    def member_batches(self) -> Iterator[list[bytes]]:
        group = self._group
        for batch in self._batches(self.constraints):
            if group.is_listed or not batch:
                yield batch
            else:  # each may take long
                yield from ([system] * group.is_first(system) for system in batch)

    def extreme(self, largest: bool) -> bytes | None:
        system = Family(replace(self.question, symmetry=None), self.options).extreme(largest)
        return system and self._group.first_image(system)

    def _at_ranks(self, ranks: Sequence[int]) -> list[bytes]:
        return self._by_listing(ranks)

    def _numbered_with_twins(self, crowds: Crowds, cycles: Orbits, tilt: Tilt) -> Lottery:
        def drawn(lots: Sequence[int]) -> list[bytes]:
            with self._numbering() as numberer:
                found = members_of(
                    rule, lots, numberer, crowds.second_elements(cycles).__contains__
                )
            return [crowds.system(cycles, tilt, own) for own in timed(found)]

        with self._numbering() as numberer:
            rule = crowds.tilted_rule(cycles, tilt, numberer.machine)
            return Lottery(numberer.count(rule), drawn)

    def _tilted(self, tilt: Tilt) -> Lottery | None:
        """
        Each class comes equally often among the pairs of a member of the group and a system that it
        keeps (Dixon and Wilf). One member of each kind is enough. A huge group has no lottery.
        """
        group, size = self._group, len(self.order)
        generators, numbered = group.generators, self._numbered
        if group.crowds:
            core = Core(self.order.covers, self.constraints.weights(size))
            crowds = Crowds(core, group.twins, Grading(), self.constraints.demands.clauses)
            size, generators = len(crowds.covers), crowds.on_classes(generators)
            numbered = partial(self._numbered_with_twins, crowds)
        try:
            room = room_for_a_group(Machine(self.options))
            kinds = groups.kinds_of_members(size, generators, room)
        except GroupTooLargeError:
            warn(
                f"the group has over {groups.LARGEST_GROUP:,} elements, twins aside, so a "
                "random class is found by listing those before it, which may take very long"
            )
            return None
        kept = [numbered(cycles, tilt) for cycles in timed(kinds)]
        lots = [times * own.lots for times, own in zip(kinds.values(), kept, strict=True)]

        def find(kind: int, numbers: list[int]) -> list[bytes]:
            return kept[kind].drawn([number % kept[kind].lots for number in numbers])

        return Lottery(sum(lots), lambda numbers: in_turn(lots, numbers, find))

    def drawn(self, lots: Sequence[int]) -> list[bytes]:
        return list(map(self._group.first_image, timed(super().drawn(lots))))


def family_of(question: Question, options: Options) -> Family:
    return (Classes if question.counts_classes else Family)(question, options)
