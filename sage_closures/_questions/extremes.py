"""
A smallest or a largest system, by a search that mends one flaw after another.

It starts from the least set, or the greatest, that could do. Each flaw can be mended in a few ways,
which all lead away from that end. So the first set without a flaw, taken by size, is the best.
"""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress, count

from .._cores.machine.machine import MODEST_BYTES
from .._cores.rule.weights import Constraints
from .._orders.demands import Demand
from .._orders.groups import Orbits
from .._orders.order import Order
from .._support.deadline import timed
from .listing import batches_of_systems, closure_systems
from .membership import element_without_closure

_BYTES_OF_A_SET = 200  # beside one for each element
_STEPS_FOR_A_BATCH = 30  # of the listing, which takes about as long


class _Search:
    def __init__(self, order: Order, constraints: Constraints, orbits: Orbits | None) -> None:
        self._order, self._orbits, self._clauses = order, orbits, constraints.demands.clauses
        self._required, self._forbidden = constraints.fixed

    def _broken(self, members: bytes) -> Iterator[Demand]:
        return (clause for clause in timed(self._clauses) if not clause.holds(members))

    def _with(self, elements: Iterable[int]) -> bytes | None:
        constraints = Constraints(frozenset(elements), self._forbidden)
        return next(closure_systems(self._order, constraints, self._orbits), None)

    def _without(self, members: bytes, elements: Iterable[int]) -> bytes | None:
        names = self._orbits or range(len(members))
        gone = {names[x] for x in elements}
        rest = bytes(is_in and name not in gone for is_in, name in zip(members, names, strict=True))
        return rest if all(rest[x] for x in self._required) else None

    def start(self, largest: bool) -> bytes | None:
        everything = b"\1" * len(self._order)
        return self._without(everything, self._forbidden) if largest else self._with(self._required)

    def larger(self, system: bytes) -> Iterator[bytes | None] | None:
        """Each system that holds this one and meets the clauses holds one of these."""
        clause = min(self._broken(system), key=lambda one: len(one.some_closed), default=None)
        if clause is None:
            return None
        return (self._with([x, *compress(count(), system)]) for x in sorted(clause.some_closed))

    def smaller(self, members: bytes) -> Iterator[bytes | None] | None:
        """Likewise within a set. An element that is left out has the closure of a cover."""
        order = self._order
        if (x := element_without_closure(order, members)) is not None:
            above = order.up_set(x)
            return (self._without(members, above - order.up_set(u)) for u in order.covers[x])
        clause = min(self._broken(members), key=lambda one: len(one.all_open), default=None)
        if clause is None:
            return None
        return (self._without(members, own) for own in clause.rows()[1:])


def _whatever_its_size(search: _Search, largest: bool) -> Iterator[list[bytes] | None]:
    sign, seen = -1 if largest else 1, set[bytes]()
    waiting: list[tuple[int, int, bytes]] = []
    fresh: Iterable[bytes | None] | None = [search.start(largest)]
    while fresh is not None:
        for members in fresh:
            if members is not None and members not in seen:
                seen.add(members)
                heapq.heappush(waiting, (sign * members.count(1), -len(seen), members))
                if len(seen) * (len(members) + _BYTES_OF_A_SET) > 2 * MODEST_BYTES:
                    return
            yield None
        if not waiting:
            yield []
            return
        *_, best = heapq.heappop(waiting)
        fresh = search.smaller(best) if largest else search.larger(best)
    yield [best]


def _size_by_size(
    order: Order, constraints: Constraints, orbits: Orbits | None, sizes: Iterable[int]
) -> Iterator[list[bytes] | None]:
    for size in sizes:
        exactly = replace(constraints, sizes=range(size, size + 1))
        yield from (batch[:1] or None for batch in batches_of_systems(order, exactly, orbits))
        yield None
    yield []


def search_for_an_extreme(
    order: Order, constraints: Constraints, orbits: Orbits | None, largest: bool
) -> Iterator[list[bytes] | None]:
    """Its answer has the system, or is empty if there is none. The listing tries it too."""
    sizes = range(len(order) + 1) if constraints.sizes is None else constraints.sizes
    sizes = sizes[:: -1 if largest else 1]
    listed = _size_by_size(order, constraints, orbits, sizes)
    for step, found in enumerate(_whatever_its_size(_Search(order, constraints, orbits), largest)):
        if found and (best := found[0].count(1)) not in sizes:
            worse = (size for size in sizes if (size < best) == largest)
            listed = _size_by_size(order, constraints, orbits, worse)
            break
        yield found
        if not (step + 1) % _STEPS_FOR_A_BATCH:
            yield next(listed)
    yield from listed
