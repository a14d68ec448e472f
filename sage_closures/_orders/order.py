"""A finite order as a Hasse diagram on ``0..n-1``, numbered upwards."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any

from .._support.caching import cached_property
from .._support.deadline import check_time, timed

# Rows are tuples where an order can be large: the garbage collector soon stops tracking those,
# while it would walk over as many lists again and again.
Adjacency = Sequence[Sequence[int]]

_ONE = re.compile("1")


class Order:
    """``covers[x]`` lists the upper covers of ``x``, all of them larger numbers."""

    def __init__(self, covers: Adjacency) -> None:
        self.covers = covers
        self.suborder_tree: Any = None  # see tree_of
        self.listed: Any = None  # see closure_systems

    def __len__(self) -> int:
        return len(self.covers)

    @cached_property
    def lower_covers(self) -> Adjacency:
        return reverse(self.covers)

    def dual(self) -> "Order":
        """The opposite order, in which ``x`` has the number ``n - 1 - x``."""
        last = len(self) - 1
        return Order([[last - d for d in lower] for lower in reversed(self.lower_covers)])

    def minimal(self) -> list[int]:
        return [x for x, lower in enumerate(self.lower_covers) if not lower]

    def greatest(self) -> int | None:
        return len(self) - 1 if sum(not upper for upper in self.covers) == 1 else None

    def count_strict_pairs(self, most: int) -> int:
        """The number of pairs ``x < y``, or some larger number than ``most`` if that is more."""
        above: dict[int, set[int]] = {}
        pairs = 0
        for x in timed(reversed(range(len(self)))):
            above[x] = set(self.covers[x]).union(*(above[u] for u in self.covers[x]))
            if (pairs := pairs + len(above[x])) > most:
                break
        return pairs

    def up_set(self, x: int) -> frozenset[int]:
        found, fresh = {x}, {x}
        while fresh := {u for y in timed(fresh) for u in self.covers[y]} - found:
            found |= fresh
        return frozenset(found)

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

    def quotient(self, *suborders: tuple[int, int]) -> tuple["Order", list[int]]:
        """
        Collapse isolated suborders, given by bottom and top; also return the elements that remain.

        Each becomes its top, and those that overlap become one element.
        """
        image = list(range(len(self)))
        for bottom, top in suborders:
            image[bottom] = max(image[bottom], top)
        # Only its top leads out of an isolated suborder.
        for x, upper in enumerate(self.covers):
            for u in upper if image[x] != x else ():
                image[u] = max(image[u], image[x])
        for x in reversed(range(len(self))):
            image[x] = image[image[x]]
        kept = [x for x in range(len(self)) if image[x] == x]
        number = {x: i for i, x in enumerate(kept)}
        return Order([[number[image[u]] for u in self.covers[x]] for x in kept]), kept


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


def strong_components(edges: Adjacency) -> list[list[int]]:
    """The classes of nodes that reach one another, by Kosaraju's two searches."""
    finished, seen = [], [False] * len(edges)
    path: list[tuple[int, Iterator[int]]] = [(-1, iter(range(len(edges))))]
    while path:
        check_time()
        y = next((y for y in path[-1][1] if not seen[y]), None)
        if y is None:
            finished.append(path.pop()[0])
        else:
            seen[y] = True
            path.append((y, iter(edges[y])))
    sources, found = reverse(edges), []
    for start in reversed(finished[:-1]):
        if seen[start]:
            seen[start], members = False, [start]
            for y in timed(members):
                for x in sources[y]:
                    if seen[x]:
                        seen[x] = False
                        members.append(x)
            found.append(sorted(members))
    return found


def up_sets(covers: Adjacency) -> list[int]:
    """What is at or above each element, as a bit mask."""
    up = [1 << x for x in range(len(covers))]
    for x in timed(reversed(range(len(up)))):
        for u in covers[x]:
            up[x] |= up[u]
    return up


def members_of_mask(mask: int) -> Iterator[int]:
    return map(re.Match.start, _ONE.finditer(bin(mask)[::-1]))


def collapsed(covers: Adjacency, least_twin: Sequence[int]) -> tuple[Adjacency, list[int]]:
    """The diagram with one element for each class of twins, and each element's number in it."""
    kept = {x: i for i, x in enumerate(dict.fromkeys(least_twin))}
    place = [kept[least] for least in least_twin]
    return [tuple(sorted({place[u] for u in covers[x]})) for x in timed(kept)], place
