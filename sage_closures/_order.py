"""A finite order as a Hasse diagram on ``0..n-1``, numbered upwards."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise

from ._deadline import timed

# Rows are tuples where an order can be large: the garbage collector soon stops tracking those,
# while it would walk over as many lists again and again.
Adjacency = Sequence[Sequence[int]]

# Reachability is computed for this many targets at a time, which bounds its memory.
_TARGETS_AT_ONCE = 4096


class CycleError(Exception):
    """The relation has this cycle; callers translate it into labels."""

    def __init__(self, cycle: list[int]) -> None:
        super().__init__(cycle)
        self.cycle = cycle


class Order:
    """``covers[x]`` lists the upper covers of ``x``, all of them larger numbers."""

    def __init__(self, covers: Adjacency) -> None:
        self.covers = covers

    def __len__(self) -> int:
        return len(self.covers)

    @cached_property
    def lower_covers(self) -> Adjacency:
        return reverse(self.covers)

    def dual(self) -> "Order":
        """The opposite order, in which ``x`` has the number ``n - 1 - x``."""
        last = len(self) - 1
        return Order([[last - d for d in lower] for lower in reversed(self.lower_covers)])

    def greatest(self) -> int | None:
        return len(self) - 1 if sum(not upper for upper in self.covers) == 1 else None

    def interval(self, bottom: int, top: int) -> list[int]:
        """The elements of an isolated suborder: all that lie above its bottom, up to its top."""
        found, unexplored = {bottom, top}, [bottom] if bottom != top else []
        while unexplored:
            for u in self.covers[unexplored.pop()]:
                if u not in found:
                    found.add(u)
                    unexplored.append(u)
        return sorted(found)

    def restricted(self, convex: Sequence[int]) -> "Order":
        """The order on a convex set, given in rising order."""
        if len(convex) == len(self):
            return self
        number = {x: i for i, x in enumerate(convex)}
        return Order([[number[u] for u in self.covers[x] if u in number] for x in convex])

    def quotient(self, bottom: int, top: int) -> tuple["Order", list[int]]:
        """Collapse an isolated suborder into its top; also return the elements that remain."""
        gone = set(self.interval(bottom, top)) - {top}
        kept = [x for x in range(len(self)) if x not in gone]
        number = {x: i for i, x in enumerate(kept)}
        number[bottom] = number[top]
        return Order([[number[u] for u in self.covers[x]] for x in kept]), kept


def reverse(edges: Adjacency) -> Adjacency:
    sizes = [0] * len(edges)
    for y in chain.from_iterable(timed(edges)):
        sizes[y] += 1
    starts = [0, *accumulate(sizes)]
    sources, free_place = [0] * starts[-1], starts[:]
    for x, targets in enumerate(timed(edges)):
        for y in targets:
            sources[free_place[y]] = x
            free_place[y] += 1
    return [tuple(sources[start:end]) for start, end in pairwise(starts)]


def components(covers: Adjacency) -> list[list[int]]:
    """The connected components, each in rising order."""
    lower = reverse(covers)
    seen = [False] * len(covers)
    found = []
    for start in range(len(covers)):
        if seen[start]:
            continue
        seen[start] = True
        members = [start]
        for x in timed(members):
            for y in (*covers[x], *lower[x]):
                if not seen[y]:
                    seen[y] = True
                    members.append(y)
        found.append(sorted(members))
    return found


def order_from_relation(successors: Adjacency) -> tuple[Order, list[int]]:
    """The order that any acyclic relation generates, and the old number of each element."""
    edges = [[y for y in up if y != x] if x in up else up for x, up in enumerate(timed(successors))]
    old_numbers = _linear_extension(edges)
    number = [0] * len(edges)
    for new, old in enumerate(old_numbers):
        number[old] = new
    upward = [tuple(sorted({number[y] for y in edges[old]})) for old in timed(old_numbers)]
    _drop_transitive_edges(upward)
    return Order(upward), old_numbers


def _linear_extension(edges: Adjacency) -> list[int]:
    if all(x < min(targets) for x, targets in enumerate(timed(edges)) if targets):
        return list(range(len(edges)))
    waiting = [0] * len(edges)
    for targets in timed(edges):
        for y in targets:
            waiting[y] += 1
    placed = [x for x, count in enumerate(waiting) if not count]
    for x in timed(placed):
        for y in edges[x]:
            waiting[y] -= 1
            if not waiting[y]:
                placed.append(y)
    if len(placed) < len(edges):
        raise CycleError(_cycle_among(edges, [x for x, count in enumerate(waiting) if count]))
    return placed


def _cycle_among(edges: Adjacency, stuck: list[int]) -> list[int]:
    # Every stuck element has a stuck predecessor, so walking backwards must repeat.
    predecessor = {y: x for x in stuck for y in edges[x]}
    visited: dict[int, int] = {}
    x = stuck[0]
    while x not in visited:
        visited[x] = len(visited)
        x = predecessor[x]
    return [x, *reversed(list(visited)[visited[x] + 1 :])]


def _drop_transitive_edges(edges: list[tuple[int, ...]]) -> None:
    """Only an edge that skips a level, and has a rival at its start, can be implied."""
    height = [0] * len(edges)
    for x, targets in enumerate(timed(edges)):
        above = height[x] + 1
        for y in targets:
            if height[y] < above:
                height[y] = above
    lowest_source: dict[int, int] = {}
    for x, targets in enumerate(timed(edges)):
        for y in targets[1:]:
            if height[y] > height[x] + 1:
                lowest_source.setdefault(y, x)
    suspects = sorted(lowest_source)
    for start in range(0, len(suspects), _TARGETS_AT_ONCE):
        batch = suspects[start : start + _TARGETS_AT_ONCE]
        _drop_implied_edges_into(batch, min(lowest_source[y] for y in batch), edges)


def _drop_implied_edges_into(batch: list[int], lowest: int, edges: list[tuple[int, ...]]) -> None:
    bit = {y: 1 << i for i, y in enumerate(batch)}
    reaches: dict[int, int] = {}
    for x in timed(range(batch[-1], lowest - 1, -1)):
        reached, kept = 0, []
        # Targets rise, so whatever implies an edge has been seen before it.
        for y in edges[x]:
            if not reached & bit.get(y, 0):
                kept.append(y)
                reached |= reaches.get(y, 0)
        edges[x] = tuple(kept)
        reaches[x] = reached | bit.get(x, 0)
