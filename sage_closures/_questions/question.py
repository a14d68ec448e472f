"""What is asked about: an order, the restrictions on its systems, and a group."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._contraction.classes import ClassContraction, ClassesUnderGenerators
from .._contraction.contraction import Contraction
from .._contraction.invariant import contraction_under
from .._contraction.tally import Tally
from .._cores.rule.weights import Constraints
from .._cores.running.checkpoints.ledger import Subject
from .._isolation.shapes import Shapes
from .._isolation.tree import tree_of
from .._orders.demands import in_sequence
from .._orders.groups import Orbits, orbits_of
from .._orders.order import Order
from .._support.caching import cached_property
from .symmetry import Symmetry


@dataclass(frozen=True)
class Question:
    """For interior operators, ``order`` is already turned over."""

    order: Order
    constraints: Constraints
    symmetry: Symmetry | None = None
    is_interior: bool = False

    @property
    def counts_classes(self) -> bool:
        return self.symmetry is not None and self.symmetry.counts_classes

    @property
    def is_hopeless(self) -> bool:
        return self.constraints.are_hopeless(self.order)

    @cached_property
    def orbits(self) -> Orbits | None:
        """Those of which each system must be a union."""
        if self.symmetry is None or self.counts_classes:
            return None
        size = len(self.order)
        if self.symmetry.generators is not None:
            return orbits_of(size, self.symmetry.generators)
        return Shapes(tree_of(self.order), self.constraints.colours(size), False).orbits()

    def contracted(self, tally: Tally) -> Contraction:
        tree = tree_of(self.order)
        if self.symmetry is None or not self.counts_classes:
            return contraction_under(self.orbits, tree, self.constraints, tally)
        if self.symmetry.generators is None:
            return ClassContraction(tree, self.constraints, tally)
        return ClassesUnderGenerators(tree, self.constraints, self.symmetry.generators, tally)

    def weighted_count(self, tally: Tally) -> int:
        return 0 if self.is_hopeless else int(self.contracted(tally).total)

    def subject(self) -> Subject:
        return Subject(self.order.covers, self._rows())

    def _rows(self) -> Iterator[Sequence[int]]:
        """Stored checkpoints hold a digest of these, so they must stay as they are."""
        yield from map(sorted, self.constraints.given)
        if symmetry := self.symmetry:
            yield symmetry.counts_classes, symmetry.generators is None
            yield from symmetry.generators or ()
        if demands := self.constraints.demands:
            yield from [(), *map(str.encode, demands.names)]
            yield from (row for one in in_sequence(demands.written) for row in [(), *one.rows()])
