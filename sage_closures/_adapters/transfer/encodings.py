"""Each kind of transfer system as a kind of closure system. The manual proves the three."""

from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from itertools import chain, compress
from typing import Any

from ..._orders.demands import MOST_CLAUSES, Demand
from ..._orders.groups import Permutation
from ..._orders.order import Order, members_of_mask
from ..._orders.pairs import Pair, Pairs
from ..._questions.membership import closure_map
from ..._support.deadline import timed
from ..labelled import LabelledOrder


class Encoding:
    """``a -> b`` holds just if one of its witnesses is closed or, if ``is_negated``, none is."""

    source: LabelledOrder  # whose closure systems they are
    group: Sequence[Permutation] = ()  # which must keep those
    is_negated = False

    def __init__(self, lattice: LabelledOrder, pairs: Pairs) -> None:
        self.lattice, self.pairs = lattice, pairs

    def witnesses(self, a: int, b: int) -> list[int]:
        raise NotImplementedError

    def system_of(self, arrows: Set[Pair]) -> bytes:
        """The only one that may stand for them."""
        raise NotImplementedError

    def axioms(self) -> set[Demand]:
        return set()

    def demands(self, pair: Pair, holds: bool) -> Iterator[Demand]:
        if holds == self.is_negated:
            yield from (Demand.clause([x], []) for x in self.witnesses(*pair))
        else:
            yield Demand.clause([], self.witnesses(*pair))

    def arrows_of(self, system: bytes) -> list[Pair]:
        """The pairs with ``a -> b`` and ``a != b``."""
        return list(chain.from_iterable(compress(self.pairs.orbits, self._orbits_held(system))))

    def _orbits_held(self, system: bytes) -> Iterable[int]:
        """Quicker than asking the witnesses of each."""
        raise NotImplementedError


class _FreeElements(LabelledOrder):
    """Under a common top, each may be closed or not."""

    def __init__(self, number: int, lattice: LabelledOrder) -> None:
        super().__init__(Order([*[(number,)] * number, ()]), range(number + 1))
        self._lattice, self._poset = lattice, lattice._poset

    def integer(self, number: int) -> int:
        return self._lattice.integer(number)

    def build_poset(self, labels: Sequence[Hashable], order: Order, is_lattice: bool) -> Any:
        return self._lattice.build_poset(labels, order, is_lattice)


class _All(Encoding):
    """An element for each orbit of pairs, and the axioms as clauses."""

    def __init__(self, lattice: LabelledOrder, pairs: Pairs) -> None:
        super().__init__(lattice, pairs)
        self.source = _FreeElements(len(pairs.orbits), lattice)

    def witnesses(self, a: int, b: int) -> list[int]:
        return [len(self.pairs.orbits) if a == b else self.pairs.orbit_of[a, b]]

    def system_of(self, arrows: Set[Pair]) -> bytes:
        return bytes([*(pair in arrows for pair in self.pairs.firsts), True])

    def _orbits_held(self, system: bytes) -> Iterable[int]:
        return system

    def axioms(self) -> set[Demand]:
        found = set[Demand]()
        for clause in timed(self.pairs.axioms()):
            found.add(clause)
            if len(found) > MOST_CLAUSES:
                raise ValueError(
                    f"the axioms of these transfer systems come to over {MOST_CLAUSES:,} clauses, "
                    "which is the limit; the saturated and the cosaturated ones need no clauses"
                )
        return found


class _Cosaturated(Encoding):
    """The elements with an arrow to the top are a closure system."""

    def __init__(self, lattice: LabelledOrder, pairs: Pairs) -> None:
        super().__init__(lattice, pairs)
        self.source, self.group = lattice, pairs.generators

    def witnesses(self, a: int, b: int) -> list[int]:
        return [x for x in members_of_mask(self.pairs.up[a]) if self.pairs.meet(x, b) == a]

    def system_of(self, arrows: Set[Pair]) -> bytes:
        top = len(self.lattice.order) - 1
        return bytes(x == top or (x, top) in arrows for x in range(top + 1))

    def _orbits_held(self, system: bytes) -> Iterable[int]:
        closure, meet = closure_map(self.source.order, system), self.pairs.meet
        return (meet(closure[a], b) == a for a, b in self.pairs.firsts)


class _Saturated(Encoding):
    """The elements at which no arrow ends are the fixed points of an interior operator."""

    is_negated = True

    def __init__(self, lattice: LabelledOrder, pairs: Pairs) -> None:
        super().__init__(lattice, pairs)
        self.source, self._last = lattice.turned_over, len(lattice.order) - 1
        self.group = [[self._last - y for y in reversed(image)] for image in pairs.generators]

    def witnesses(self, a: int, b: int) -> list[int]:
        return [self._last - x for x in members_of_mask(self.pairs.down[b] & ~self.pairs.down[a])]

    def system_of(self, arrows: Set[Pair]) -> bytes:
        ends = {b for _, b in arrows}
        return bytes(x not in ends for x in range(self._last, -1, -1))

    def _orbits_held(self, system: bytes) -> Iterable[int]:
        interior = [self._last - x for x in reversed(closure_map(self.source.order, system))]
        return (self.pairs.le(interior[b], a) for a, b in self.pairs.firsts)


KINDS: dict[str, type[Encoding]] = {
    "all": _All,
    "saturated": _Saturated,
    "cosaturated": _Cosaturated,
}
