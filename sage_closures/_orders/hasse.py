"""From any acyclic relation to the Hasse diagram of the order that it generates."""

from collections.abc import Callable, Collection, Hashable, Sequence
from itertools import chain, repeat
from typing import NamedTuple

from .._support.deadline import check_time, timed
from .._support.features import compiled_kernel, kernel
from .._support.text import cycle_message
from .order import Adjacency, Order

# Reachability is computed for this many targets at a time, which bounds its memory.
_TARGETS_AT_ONCE = 4096


class Edges(NamedTuple):
    """A relation on ``0..size-1``, with an edge from each ``lower[i]`` to ``upper[i]``."""

    size: int
    lower: Sequence[int]
    upper: Sequence[int]

    @classmethod
    def of(cls, successors: Sequence[Collection[int]]) -> "Edges":
        sources = map(repeat, range(len(successors)), map(len, successors))
        return cls(
            len(successors),
            list(chain.from_iterable(sources)),
            list(chain.from_iterable(successors)),
        )


class _CycleError(Exception):
    """Its argument lists the elements of the cycle."""


def generated_order(
    labels: Sequence[Hashable],
    edges: Edges,
    error: Callable[[str, list[int]], Exception] = lambda message, _cycle: ValueError(message),
) -> tuple[Order, list[Hashable]]:
    """The order that a relation generates, and the label of each of its elements."""
    diagram = kernel.hasse_diagram(*edges, lambda _: check_time()) if compiled_kernel() else None
    try:
        # The kernel leaves it to Python to name a cycle.
        covers, old_numbers = diagram or _hasse_diagram(edges)
    except _CycleError as found:
        (cycle,) = found.args
        raise error(cycle_message([labels[x] for x in cycle]), cycle) from None
    return Order(covers), [labels[x] for x in old_numbers]


def _hasse_diagram(relation: Edges) -> tuple[Adjacency, list[int]]:
    edges: list[list[int]] = [[] for _ in range(relation.size)]
    for x, y in timed(zip(relation.lower, relation.upper, strict=True)):
        if x != y:
            edges[x].append(y)
    old_numbers = _linear_extension(edges)
    number = [0] * len(edges)
    for new, old in enumerate(old_numbers):
        number[old] = new
    upward = [tuple(sorted({number[y] for y in edges[old]})) for old in timed(old_numbers)]
    _drop_transitive_edges(upward)
    return upward, old_numbers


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
        raise _CycleError(_cycle_among(edges, [x for x, count in enumerate(waiting) if count]))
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
