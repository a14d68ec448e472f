"""The first system of each class under a group."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice, pairwise
from operator import itemgetter
from typing import Any

from .._contraction.classes import Crowds, room_for_a_group
from .._contraction.grading import Grading
from .._contraction.invariant import contraction_under
from .._cores.choice.numberer import Numberer
from .._cores.engines.numbering import in_turn
from .._cores.machine.options import Options
from .._cores.rule.rule import Core
from .._cores.rule.weights import Constraints
from .._isolation.tree import tree_of
from .._orders import groups
from .._orders.groups import GroupTooLargeError, Orbits, Permutation
from .._orders.order import Order
from .._support.deadline import check_time, time_limit, timed
from .._support.features import required_kernel
from .count import count_closures
from .families import Family, spread_over
from .listing import closure_systems, is_listed_by_the_kernel
from .numbering import members_of, systems_numbered
from .symmetry import Symmetry

# How many systems one member of the group keeps, and what gives those with some numbers.
_Kept = tuple[int, Callable[[Sequence[int], Numberer], list[bytes]]]


class _Group:
    """All permutations of each class of twins, and what the generators do beyond that."""

    def __init__(self, order: Order, constraints: Constraints, symmetry: Symmetry) -> None:
        self._order, size = order, len(order)
        if symmetry.generators is None:
            colours = constraints.colours(size)
            self.twins = groups.twins(order.covers, colours)
            self.generators: Sequence[Permutation] = groups.automorphisms(order.covers, colours)
        else:
            self.generators = symmetry.generators
            self.twins = groups.freely_exchanged(size, self.generators)
        self.crowds = [members for members in groups.classes(self.twins) if len(members) > 1]

    @cached_property
    def table(self) -> Any:
        """The kernel's list of its members, or of some."""
        if not is_listed_by_the_kernel(self._order):
            return None
        size, pairs = len(self._order), (pair for crowd in self.crowds for pair in pairwise(crowd))
        swaps = [[*range(x), y, *range(x + 1, y), x, *range(y + 1, size)] for x, y in timed(pairs)]
        return required_kernel().GroupTable(
            size, [*self.generators, *swaps], lambda _: check_time()
        )

    @property
    def is_listed(self) -> bool:
        return self.table is not None and self.table.is_complete

    def _lowered(self, system: Sequence[int]) -> bytes:
        """The first image under the permutations of twins."""
        image = bytearray(system)
        for crowd in self.crowds:
            chosen = sum(system[x] for x in crowd)
            for i, x in enumerate(crowd):
                image[x] = i < chosen
        return bytes(image)

    def _lowered_images(self, system: bytes) -> Iterator[bytes]:
        moves = [itemgetter(*image) for image in self.generators if len(image) > 1]
        found = [self._lowered(system)]
        seen = set(found)
        for known in timed(found):
            yield known
            fresh = {self._lowered(move(known)) for move in moves} - seen
            seen |= fresh
            found += fresh

    def first_image(self, system: bytes) -> bytes:
        """The listing is lexicographic, from the highest element down."""
        if self.is_listed:
            return bytes(self.table.first_image(system))
        return min(self._lowered_images(system), key=lambda image: image[::-1])

    def is_first(self, system: bytes) -> bool:
        if self.is_listed:
            return system == self.first_image(system)
        return all(image[::-1] >= system[::-1] for image in self._lowered_images(system))


class Classes(Family):
    """Burnside's lemma counts and draws them. A position is found only by listing."""

    _orbits = None

    @cached_property
    def _group(self) -> _Group:
        assert self.symmetry is not None
        return _Group(self.order, self.constraints, self.symmetry)

    @cached_property
    def total(self) -> int:
        return count_closures(self.order, self.constraints, self.options, None, self.symmetry)

    def _listing(self, constraints: Constraints) -> Iterator[bytes]:
        group = self._group
        systems = closure_systems(self.order, constraints, table=group.table)
        return systems if group.is_listed else filter(group.is_first, systems)

    def starting_at(self, rank: int) -> Iterator[bytes]:
        return islice(self._listing(self.constraints), min(rank, sys.maxsize), None)

    def rank(self, system: bytes) -> int:
        return next(rank for rank, first in enumerate(self.starting_at(0)) if first == system)

    def has(self, system: bytes) -> bool:
        return super().has(system) and self._group.is_first(system)

    def _kept_by(self, cycles: Orbits, numberer: Numberer) -> _Kept:
        terms = cycles, tree_of(self.order), self.constraints, numberer
        contraction = contraction_under(*terms, keep=True)
        return contraction.total, lambda numbers, numberer: [
            spread_over(cycles, system)
            for system in systems_numbered(contraction, numbers, numberer)
        ]

    def _kept_with_twins(self, crowds: Crowds, cycles: Orbits, numberer: Numberer) -> _Kept:
        rule = crowds.rule(cycles, numberer)
        return numberer.count(rule), lambda numbers, numberer: [
            crowds.system(cycles, rule, members) for members in members_of(rule, numbers, numberer)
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
                kinds = groups.kinds_of_members(size, generators, room_for_a_group(numberer))
            except GroupTooLargeError:
                return None
            return [(times, kept(cycles, numberer)) for cycles, times in timed(kinds.items())]

    @property
    def lots(self) -> int:
        if self.constraints.are_hopeless(self.order):
            return 0
        pairs = self._pairs
        return self.total if pairs is None else sum(times * total for times, (total, _) in pairs)

    def drawn(self, lots: Sequence[int]) -> list[bytes]:
        if (pairs := self._pairs) is None:
            wanted = set(lots)
            with time_limit(self.options.timeout):
                listed = zip(range(max(lots) + 1), self.starting_at(0), strict=False)
                found = {rank: system for rank, system in listed if rank in wanted}
            return [found[lot] for lot in lots]
        with self._numbering() as numberer:

            def find(kind: int, numbers: list[int]) -> list[bytes]:
                total, systems = pairs[kind][1]
                return systems([number % total for number in numbers], numberer)

            systems = in_turn([times * total for times, (total, _) in pairs], lots, find)
            return list(map(self._group.first_image, timed(systems)))


def family_of(
    order: Order, constraints: Constraints, symmetry: Symmetry | None, options: Options
) -> Family:
    kind = Classes if symmetry and symmetry.counts_classes else Family
    return kind(order, constraints, symmetry, options)
