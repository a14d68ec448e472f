"""List closure systems: the sweep's rule, walked depth first and without merging."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import accumulate, chain
from operator import or_

from .._cores.rule.alive_edges import AliveEdges
from .._cores.rule.weights import Constraints
from .._orders.demands import Demand
from .._orders.groups import Orbits, classes
from .._orders.order import Order
from .._support.deadline import check_time, timed
from .._support.features import compiled_kernel, kernel

# The kernel has a bit for each pair of elements.
_MOST_ELEMENTS_FOR_THE_KERNEL = 1 << 14
_MOST_BYTES_AT_ONCE = 1 << 17
_MANY_DEAD_ENDS = 1000


def is_listed_by_the_kernel(order: Order) -> bool:
    return len(order) <= _MOST_ELEMENTS_FOR_THE_KERNEL and compiled_kernel() is not None


def closure_systems(
    order: Order, constraints: Constraints, orbits: Orbits | None = None
) -> Iterator[bytes]:
    return chain.from_iterable(batches_of_systems(order, constraints, orbits))


def least_system(order: Order, elements: frozenset[int]) -> bytes:
    """Systems are closed under intersection, so there is a least one that holds these."""
    return next(closure_systems(order, Constraints(elements)))


def batches_of_systems(
    order: Order,
    constraints: Constraints,
    orbits: Orbits | None = None,
    table: "kernel.GroupTable | None" = None,
) -> Iterator[list[bytes]]:
    """
    Each system is one byte an element. A batch is empty if a long search has found none.

    Closure systems are closed under intersection. So the decisions made so far can be completed
    exactly when choosing as little as possible completes them, and only clauses and sizes can lead
    into a dead end.

    With ``orbits``, only their unions are listed. Each is decided at its highest member. A system
    is skipped if an automorphism in the kernel's ``table`` takes it to an earlier one.
    """
    leaders: Sequence[int] = range(len(order))
    if orbits is not None:
        highest = {orbit: x for x, orbit in enumerate(orbits)}
        constraints, leaders = constraints.spread(orbits), [highest[orbit] for orbit in orbits]
    # Else each partial system would seem to have no allowed size, and be a dead end of its own.
    if constraints.are_hopeless(order):
        return iter(())
    sizes = range(len(order) + 1) if constraints.sizes is None else constraints.sizes
    if not order.covers:
        return iter([[b""]] * (0 in sizes))
    if is_listed_by_the_kernel(order):
        return _listed_by_the_kernel(order, constraints, leaders, table, sizes)
    return _listed_in_python(order, constraints, leaders, sizes)


def _listed_by_the_kernel(
    order: Order,
    constraints: Constraints,
    leaders: Sequence[int],
    table: "kernel.GroupTable | None",
    sizes: range,
) -> Iterator[list[bytes]]:
    size = 1
    order.listed = order.listed or kernel.ListedOrder(order.covers)
    clauses = [clause.rows() for clause in timed(constraints.demands.clauses)]
    containing, avoiding = map(list, constraints.fixed)
    lister = kernel.Lister(order.listed, containing, avoiding, clauses, leaders, table, sizes)
    while not lister.is_done:
        batch = lister.take(size, lambda _: check_time())
        if batch or not lister.is_done:
            yield batch
        check_time()
        size = min(4 * size, 1 + _MOST_BYTES_AT_ONCE // (len(order) + 32))


def _listed_in_python(
    order: Order, constraints: Constraints, leader: Sequence[int], sizes: range
) -> Iterator[list[bytes]]:
    rule, (containing, avoiding), most = AliveEdges(order.covers), constraints.fixed, sizes[-1]
    members = {own[-1]: own for own in classes(leader)}

    @lru_cache(maxsize=2048)
    def killed_by(x: int) -> int:
        return reduce(or_, map(rule.killed_by, members[x]))

    chosen = bytearray(len(order))
    # Elements that were left out, and the states in which they could be chosen instead.
    alternatives: list[tuple[int, int]] = []

    ending_at: dict[int, list[Demand]] = defaultdict(list)
    for clause in constraints.demands.clauses:
        ending_at[min(clause.elements())].append(clause)

    # For each element: how many are chosen from it on, and how many below it can and must be.
    size_from = [0] * (len(order) + 1)
    allowed_below = [0, *accumulate(x not in avoiding for x in range(len(order)))]
    required_below = [
        0,
        *accumulate(x in containing or not up for x, up in enumerate(order.covers)),
    ]

    def takes(x: int, is_chosen: bool) -> bool:
        chosen[x], size_from[x] = is_chosen, size_from[x + 1] + is_chosen
        least = size_from[x] + required_below[x]
        fits = least <= most and sizes[bisect_left(sizes, least)] <= size_from[x] + allowed_below[x]
        return fits and all(clause.holds(chosen) for clause in ending_at.get(x, ()))

    def complete(below: int, state: int) -> bool:
        """Choose as little as possible below this element."""
        worth_trying = len(alternatives)
        for x in reversed(range(below)):
            if leader[x] != x:
                if not takes(x, bool(chosen[leader[x]])):
                    return False
                continue
            if x not in containing and rule.is_free(x, state):
                if takes(x, False):
                    alternatives.extend([(x, state)] * (x not in avoiding))
                    continue
                worth_trying = len(alternatives)
            if x in avoiding or size_from[x + 1] + required_below[x] >= most:
                del alternatives[worth_trying:]
                return False
            if not takes(x, True):
                return False
            check_time()
            state &= ~killed_by(x)
        return True

    if complete(len(order), rule.all_alive):
        yield [bytes(chosen)]
    dead_ends = 0
    while alternatives:
        check_time()
        x, state = alternatives.pop()
        if takes(x, True) and complete(x, state & ~killed_by(x)):
            dead_ends = 0
            yield [bytes(chosen)]
        elif (dead_ends := dead_ends + 1) % _MANY_DEAD_ENDS == 0:
            yield []
