"""From a set of elements to the closure operator that fixes it."""

from .._orders.hasse import Edges, generated_order
from .._orders.order import Order


def element_without_closure(order: Order, chosen: bytes) -> int | None:
    """An element with no least chosen element above it, if there is one."""
    # For elements still to come: the chosen elements above them, and the most that one cover has.
    gathered: dict[int, tuple[int, int]] = {}
    seen = 0
    for x in reversed(range(len(order))):
        above, most = gathered.pop(x, (0, -1))
        size = above.bit_count()
        if chosen[x]:
            above, size, seen = above | 1 << seen, size + 1, seen + 1
        elif size != most:
            # The covers all have closures; a least one would bring every other with it.
            return x
        for d in order.lower_covers[x]:
            earlier = gathered.get(d)
            gathered[d] = (above | earlier[0], max(size, earlier[1])) if earlier else (above, size)
    return None


def closure_map(order: Order, system: bytes) -> list[int]:
    """The closure of each element. Numbers run upwards, so the least is the lowest."""
    closure = list(range(len(order)))
    for x in reversed(range(len(order))):
        if not system[x]:
            closure[x] = min(closure[u] for u in order.covers[x])
    return closure


def order_within(order: Order, closure: list[int]) -> tuple[Order, list[int]]:
    """That of the fixed points, with their numbers."""
    fixed = [x for x, image in enumerate(closure) if x == image]
    place = {x: i for i, x in enumerate(fixed)}
    edges = Edges.of([{place[closure[u]] for u in order.covers[x]} for x in fixed])
    return generated_order(fixed, edges)  # type: ignore[return-value]
