"""List closure systems: the sweep's rule, walked depth first and without merging."""

from collections.abc import Iterator
from functools import lru_cache, reduce
from operator import or_

from .._cores.rule.alive_edges import AliveEdges
from .._cores.rule.weights import Constraints
from .._orders.groups import Orbits
from .._orders.order import Order
from .._support.deadline import check_time


def closure_systems(
    order: Order, constraints: Constraints, orbits: Orbits | None = None
) -> Iterator[bytes]:
    """
    Yield each system as one byte an element, with polynomial delay.

    Closure systems are closed under intersection. So the decisions made so far can be completed
    exactly when choosing as little as possible completes them, and no dead end is followed.

    With ``orbits``, only their unions are listed. Each is decided at its highest member.
    """
    rule = AliveEdges(order.covers)
    containing, avoiding = constraints if orbits is None else constraints.spread(orbits)
    members: dict[int, list[int]] = {}
    for x, orbit in enumerate(orbits or ()):
        members.setdefault(orbit, []).append(x)
    leader = range(len(order)) if orbits is None else [members[orbit][-1] for orbit in orbits]

    @lru_cache(maxsize=2048)
    def killed_by_orbit(x: int) -> int:
        assert orbits is not None
        return reduce(or_, map(rule.killed_by, members[orbits[x]]))

    killed_by = rule.killed_by if orbits is None else killed_by_orbit
    chosen = bytearray(len(order))
    # Elements that were left out, and the states in which they could be chosen instead.
    alternatives: list[tuple[int, int]] = []

    def complete(below: int, state: int) -> bool:
        """Choose as little as possible below this element."""
        known = len(alternatives)
        for x in reversed(range(below)):
            if leader[x] != x:
                chosen[x] = chosen[leader[x]]
                continue
            chosen[x] = x in containing or not rule.is_free(x, state)
            if not chosen[x]:
                if x not in avoiding:
                    alternatives.append((x, state))
            elif x in avoiding:
                del alternatives[known:]
                return False
            else:
                check_time()
                state &= ~killed_by(x)
        return True

    if complete(len(order), rule.all_alive):
        yield bytes(chosen)
    while alternatives:
        check_time()
        x, state = alternatives.pop()
        chosen[x] = True
        if complete(x, state & ~killed_by(x)):
            yield bytes(chosen)
