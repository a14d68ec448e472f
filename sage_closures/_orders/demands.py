"""What ``satisfying`` and ``values`` ask of a closure system, all in one form."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeVar

from .._support.deadline import check_time, timed
from .groups import Orbits, classes
from .order import Order

# Reading and simplifying so many takes a few seconds.
MOST_CLAUSES, MOST_MENTIONS = 100_000, 2_000_000

Elements = frozenset[int]


@lru_cache(maxsize=1 << 12)
def _alone(x: int) -> Elements:
    """Clauses share these, which saves most of their room and of their hashing."""
    return frozenset([x])


class Demand(NamedTuple):
    """
    One of ``some_closed`` is closed, or else one of the sets in ``all_open`` has no closed member.

    The clause ``a b -> c d`` is ``Demand({c, d}, {{a}, {b}})``. A larger set stands for a clause
    for each of its members.

    If it ``is_pairwise``, then among the demands that come with it, it is enough to rule out one or
    two closed elements that meet all the sets. An engine may take it either way.
    """

    some_closed: Elements
    all_open: frozenset[Elements] = frozenset()
    is_pairwise: bool = False

    @classmethod
    def clause(cls, if_all: Iterable[int], then_any: Iterable[int]) -> "Demand":
        return cls(frozenset(then_any), frozenset(map(_alone, if_all)))

    @property
    def is_implication(self) -> bool:
        """Whether it says that each member of one set implies one element."""
        return len(self.some_closed) == 1 == len(self.all_open)

    def elements(self) -> Elements:
        return self.some_closed.union(*self.all_open)

    def holds(self, system: Sequence[int]) -> bool:
        is_met = any(system[x] for x in self.some_closed)
        return is_met or not all(any(system[x] for x in own) for own in self.all_open)

    def changed(self, change: Callable[[Elements], Iterable[int]]) -> "Demand":
        sets = (frozenset(change(own)) for own in self.all_open)
        return Demand(frozenset(change(self.some_closed)), frozenset(sets), self.is_pairwise)

    def renamed(self, name: Callable[[int], int]) -> "Demand":
        closed, sets, is_pairwise = self
        new = [_alone(name(*own)) if len(own) == 1 else frozenset(map(name, own)) for own in sets]
        return Demand(frozenset(map(name, closed)), frozenset(new), is_pairwise)

    def rows(self) -> list[list[int]]:
        """The closed elements first. It does not depend on how the sets were built."""
        return [sorted(self.some_closed), *sorted(map(sorted, self.all_open))]


class Value(NamedTuple):
    """The operator takes ``element`` to ``image``."""

    element: int
    image: int

    def renamed(self, name: Callable[[int], int]) -> "Value":
        return Value(name(self.element), name(self.image))

    def rows(self) -> list[list[int]]:
        """As for the clause ``element -> image``, and one more, which no clause has."""
        return [[self.image], [self.element], []]


def demands_of_values(order: Order, values: Iterable[Value]) -> Iterator[Demand]:
    """``c(x) = y`` just if ``y`` is closed and above ``x``, and below all else that is both."""
    left_out = set[int]()
    for x, y in timed(values):
        above = order.up_set(x) if x != y else frozenset()
        yield Demand(frozenset([y] if x == y or y in above else []))
        left_out |= above and above - order.up_set(y)
    if left_out:
        yield Demand(frozenset(), frozenset([frozenset(left_out)]))


# What a user has said of particular elements. A group may move it.
Statement = TypeVar("Statement", bound=Demand | Value)


def _sort_key(statement: Demand | Value) -> tuple[int, ...]:
    """It sorts as the rows do, and then as ``is_pairwise``. Flat, it is far quicker to compare."""
    key: list[int] = []
    for row in statement.rows():
        key += row
        key.append(-1)
    return (*key, -2, *statement[2:])


def in_sequence(demands: Iterable[Statement]) -> tuple[Statement, ...]:
    keys = {demand: _sort_key(demand) for demand in timed(demands)}
    return tuple(sorted(keys, key=keys.__getitem__))


def _simplified(demand: Demand, maximal: Elements) -> Demand | None:
    """``None`` if it always holds. A maximal element is always closed."""
    closed, sets, is_pairwise = demand
    if not all(map(maximal.isdisjoint, sets)):
        sets = frozenset(filter(maximal.isdisjoint, sets))
    if not maximal.isdisjoint(closed) or any(map(closed.issuperset, sets)):
        return None
    if sets is demand.all_open and not is_pairwise:
        return demand
    return Demand(closed, sets, is_pairwise and max(map(len, sets), default=0) > 1)


@dataclass(frozen=True)
class Demands:
    """
    ``names`` and ``written`` are what was asked, and the other fields what that comes to.

    Every automorphism keeps what the names demand. ``clauses`` has none that just fixes elements.
    """

    names: tuple[str, ...] = ()
    written: frozenset[Demand | Value] = frozenset()
    required: Elements = frozenset()
    forbidden: Elements = frozenset()
    clauses: tuple[Demand, ...] = ()
    own_clauses: frozenset[Demand] = frozenset()  # those among them that were written
    kept: dict[str, Any] = field(default_factory=dict, compare=False)  # see valid_tree

    @classmethod
    def of(
        cls,
        order: Order,
        names: Sequence[str],
        named: Iterable[Demand],
        written: Iterable[Demand],
        values: Sequence[Value] = (),
    ) -> "Demands":
        written, required, forbidden = frozenset(written), set[int](), set[int]()
        clauses, own_clauses = set[Demand](), set[Demand]()
        asked = [*named, *written, *demands_of_values(order, values)]
        maximal = frozenset(x for x, upper in enumerate(order.covers if asked else ()) if not upper)
        for given in timed(asked):
            if (demand := _simplified(given, maximal)) is None:
                continue
            if len(demand.some_closed) + len(demand.all_open) == 1:
                required |= demand.some_closed
                forbidden.update(*demand.all_open)
            else:
                (own_clauses if given in written else clauses).add(demand)
        fixed = frozenset(required), frozenset(forbidden)
        return cls(
            tuple(names),
            written.union(values),
            *fixed,
            in_sequence(clauses | own_clauses),
            frozenset(own_clauses - clauses),
        )

    def __bool__(self) -> bool:
        return bool(self.names or self.written)

    @property
    def is_contradictory(self) -> bool:
        return Demand(frozenset()) in self.clauses[:1]

    def spread(self, orbits: Orbits) -> "Demands":
        """The same for unions of orbits, in a form that the group keeps."""
        if not self.written or len(set(orbits)) == len(orbits):
            return self
        members = {orbits[own[0]]: own for own in classes(orbits)}

        @cache  # the sets of a long clause may all come to the same large one
        def union(names: Elements) -> Elements:
            check_time()
            return frozenset(y for orbit in names for y in members[orbit])

        def whole(elements: Elements) -> Elements:
            return union(frozenset(orbits[x] for x in elements))

        own = frozenset(demand.changed(whole) for demand in timed(self.own_clauses))
        return replace(
            self,
            required=whole(self.required),
            forbidden=whole(self.forbidden),
            clauses=in_sequence([*own, *(set(self.clauses) - self.own_clauses)]),
            own_clauses=own,
            kept={},
        )


def parts_played(demands: Sequence[Demand]) -> dict[int, set[tuple[int, Hashable]]]:
    """
    For each element that is mentioned: the demands by their positions, and its part in each.

    Elements with the same parts are *alike*: the demands ask only whether one of them is closed.
    """
    parts: dict[int, set[tuple[int, Hashable]]] = defaultdict(set)
    # "If x is closed, then this" is the same part in a clause of its own for another x. Those
    # seen so far go by a hash of "this", since writing it out would take quadratic room.
    seen: dict[int, list[tuple[int, Elements]]] = defaultdict(list)

    def part_of(i: int, own: Elements, key: int) -> tuple[int, Elements]:
        closed, sets, _ = demands[i]
        for j, other in timed(seen[key]):
            if demands[j].some_closed == closed and demands[j].all_open - {other} == sets - {own}:
                return j, other
        seen[key].append((i, own))
        return i, own

    for i, (closed, sets, _) in enumerate(timed(demands)):
        for x in closed:
            parts[x].add((i, (i, None)))
        whole = 3 * hash(closed) + sum(map(hash, sets))
        for own in sets:
            part = part_of(i, own, whole - hash(own))
            for x in own:
                parts[x].add((i, part))
    return parts


def twins_alike(twins: Sequence[int], demands: Sequence[Demand]) -> list[int]:
    """The least twin of each element, among those that are alike."""
    parts, first = parts_played(demands), dict[Hashable, int]()
    return [
        first.setdefault((least, frozenset(part for _, part in parts.get(x, ()))), x)
        for x, least in enumerate(twins)
    ]
