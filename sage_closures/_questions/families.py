"""Sets of closure systems that can be listed, counted, indexed and drawn from."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import compress, islice
from operator import itemgetter

from .._contraction.contraction import Contraction
from .._contraction.invariant import contraction_under
from .._cores.choice.counter import CoreCounter, counting
from .._cores.machine.options import Options
from .._cores.rule.weights import Constraints
from .._isolation.tree import tree_of
from .._orders.groups import Orbits, Permutation, all_generators
from .._orders.order import Order
from .._support.deadline import time_limit, timed
from .count import count_closures
from .listing import closure_systems
from .ranking import rank_of, systems_after, systems_backwards, systems_from
from .sampling import Sampler
from .symmetry import Symmetry, subject_of

RandomBelow = Callable[[int], int]


class Family:
    """All systems within the constraints, or those that a group keeps."""

    def __init__(
        self, order: Order, constraints: Constraints, symmetry: Symmetry | None, options: Options
    ) -> None:
        self.order, self.constraints, self.symmetry, self.options = (
            order,
            constraints,
            symmetry,
            options,
        )
        self._subject = subject_of(order, constraints, symmetry)
        self._sampler: Sampler | None = None

    @cached_property
    def _orbits(self) -> Orbits | None:
        return self.symmetry.orbits(self.order, self.constraints) if self.symmetry else None

    def _contraction(
        self, constraints: Constraints, counter: CoreCounter, keep: bool
    ) -> Contraction:
        return contraction_under(self._orbits, tree_of(self.order), constraints, counter, keep)

    def _count(self, constraints: Constraints) -> int:
        with counting(self.options, self._subject) as counter:
            return self._contraction(constraints, counter, keep=False).total

    def _listing(self, constraints: Constraints) -> Iterator[bytes]:
        return closure_systems(self.order, constraints, self._orbits)

    @cached_property
    def total(self) -> int:
        return self._count(self.constraints)

    def starting_at(self, rank: int) -> Iterator[bytes]:
        return systems_from(rank, len(self.order), self.constraints, self._listing, self._count)

    def rank(self, system: bytes) -> int:
        return rank_of(system, self.constraints, self._listing, self._count)

    def after(self, system: bytes) -> Iterator[bytes]:
        return filter(self.has, systems_after(system, self.constraints, self._listing))

    def backwards(self) -> Iterator[bytes]:
        return filter(self.has, systems_backwards(len(self.order), self.constraints, self._listing))

    def has(self, system: bytes) -> bool:
        containing, avoiding = self.constraints
        is_allowed = all(system[x] for x in containing) and not any(system[x] for x in avoiding)
        return is_allowed and system == self._spread(system)

    def _spread(self, system: bytes) -> bytes:
        if self._orbits is None:
            return system
        chosen = set(compress(self._orbits, system))
        return bytes(orbit in chosen for orbit in self._orbits)

    def draw(self, random_below: RandomBelow) -> bytes | None:
        with counting(self.options, self._subject) as counter:
            if self._sampler is None:
                contraction = self._contraction(self.constraints, counter, keep=True)
                self.total, self._sampler = contraction.total, Sampler(contraction)
            return self._spread(self._sampler.sample(random_below, counter)) if self.total else None


class Classes(Family):
    """The first system of each class. Burnside's lemma counts them, but listing finds them."""

    _orbits = None

    @cached_property
    def _generators(self) -> Sequence[Permutation]:
        assert self.symmetry is not None
        if self.symmetry.generators is not None:
            return self.symmetry.generators
        return all_generators(self.order.covers, self.constraints.colours(len(self.order)))

    @cached_property
    def total(self) -> int:
        return count_closures(self.order, self.constraints, self.options, None, self.symmetry)

    def _class_of(self, system: bytes) -> Iterator[bytes]:
        moves = [itemgetter(*image) for image in self._generators if len(image) > 1]
        seen, found = {system}, [system]
        for known in timed(found):
            yield known
            fresh = {bytes(move(known)) for move in moves} - seen
            seen |= fresh
            found += fresh

    def _firsts(self) -> Iterator[bytes]:
        later: set[bytes] = set()
        for system in self._listing(self.constraints):
            if system not in later:
                yield system
                later.update(self._class_of(system))
            later.remove(system)

    def starting_at(self, rank: int) -> Iterator[bytes]:
        return islice(self._firsts(), min(rank, sys.maxsize), None)

    def rank(self, system: bytes) -> int:
        return next(rank for rank, first in enumerate(self._firsts()) if first == system)

    def has(self, system: bytes) -> bool:
        """The listing is lexicographic, from the highest element down."""
        is_first = (other[::-1] >= system[::-1] for other in self._class_of(system))
        return super().has(system) and all(is_first)

    def draw(self, random_below: RandomBelow) -> bytes | None:
        with time_limit(self.options.timeout):
            return next(self.starting_at(random_below(self.total))) if self.total else None


def family_of(
    order: Order, constraints: Constraints, symmetry: Symmetry | None, options: Options
) -> Family:
    kind = Classes if symmetry and symmetry.counts_classes else Family
    return kind(order, constraints, symmetry, options)
