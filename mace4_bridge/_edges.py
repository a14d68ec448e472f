"""A certificate's question as the recount sees it: edges with their killers, and symmetries."""

import time
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import igraph

from ._automorphisms import generators

Permutation = tuple[int, ...]
# The elements on which the count is split, each with whether it is chosen.
Path = tuple[tuple[int, bool], ...]

# igraph cannot be interrupted, so a larger order goes to a process of its own.
_SMALL_ORDER = 200


class Question(NamedTuple):
    """The elements are numbered upwards, and ``covers`` are those of the order as it is given."""

    size: int
    covers: list[tuple[int, int]]
    interior: bool
    containing: frozenset[int]
    avoiding: frozenset[int]
    group: Sequence[Permutation] = ()


def time_left(deadline: float | None) -> float | None:
    if deadline is None:
        return None
    if (seconds := deadline - time.monotonic()) <= 0:
        raise TimeoutError("the certificate was not written within the timeout")
    return seconds


def automorphisms(question: Question, deadline: float | None) -> list[Permutation]:
    """Generators of all that keep the constraints."""
    size = question.size
    colours = [(x in question.containing) + 2 * (x in question.avoiding) for x in range(size)]
    if size > _SMALL_ORDER and deadline is not None:
        return list(map(tuple, generators(question.covers, colours, time_left(deadline))))
    graph = igraph.Graph(size, question.covers, directed=True)
    return list(map(tuple, graph.automorphism_group(color=colours))) if size > 1 else []


def sides(path: Path) -> tuple[set[int], set[int]]:
    return {x for x, chosen in path if chosen}, {x for x, chosen in path if not chosen}


def orbits(points: Iterable[int], maps: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    seen: set[int] = set()
    for first in points:
        if first not in seen:
            seen.add(first)
            orbit = [first]
            for point in orbit:
                orbit += (new := {g[point] for g in maps} - seen)
                seen |= new
            yield orbit


def _bits(mask: int) -> list[int]:
    return [x for x, digit in enumerate(reversed(bin(mask))) if digit == "1"]


def _mask(elements: Iterable[int]) -> int:
    return sum(1 << x for x in set(elements))


class Rule:
    """The edges and their killers, as the recount derives them. A leader stands for each orbit."""

    def __init__(self, question: Question, deadline: float | None) -> None:
        size = self.size = question.size
        self.downwards = list(range(size))[:: 1 if question.interior else -1]
        self.leader = [-1] * size
        for orbit in orbits(self.downwards, question.group):
            for x in orbit:
                self.leader[x] = orbit[0]
        self.above: list[list[int]] = [[] for _ in range(size)]
        for pair in question.covers:
            low, high = pair[::-1] if question.interior else pair
            self.above[low].append(high)
        up = [0] * size
        self._edges: list[tuple[int, int]] = []
        for d in self.downwards:
            time_left(deadline)
            for u in self.above[d]:
                up[d] |= up[u]
            for u in self.above[d] if self.leader[d] == d else ():
                killers = up[d] & ~up[u]
                if question.group:
                    killers = _mask(self.leader[y] for y in _bits(killers))
                self._edges.append((d, killers))
            up[d] |= 1 << d
        self._covers = question.covers
        neighbours: list[set[tuple[bool, int]]] = [set() for _ in range(size)]
        for low, high in question.covers:
            neighbours[low].add((True, high))
            neighbours[high].add((False, low))
        first: dict[frozenset[tuple[bool, int]], int] = {}
        self._twin = [first.setdefault(frozenset(own), x) for x, own in enumerate(neighbours)]
        self._groups: dict[Path, list[Permutation]] = {}
        self._constraints = [
            {self.leader[x] for x in side} for side in (question.containing, question.avoiding)
        ]

    def _edges_in(self, path: Path) -> Iterator[tuple[int, int]]:
        """Those that are not dead from the start, each with the killers that can be chosen."""
        required, avoided = map(set.union, self._constraints, sides(path))
        may_be_free, may_be_chosen = 0, ~_mask(avoided)
        for d, killers in self._edges:
            if d not in required and not killers & ~may_be_free:
                may_be_free |= 1 << d
                yield d, killers & may_be_chosen

    def deadliest(self, path: Path) -> int | None:
        """The element that kills the most, where an edge is shared among its killers."""
        scores: dict[int, float] = {}
        for _, mask in self._edges_in(path):
            for y in (killers := _bits(mask)):
                scores[y] = scores.get(y, 0) + 1 / len(killers)
        return max(scores, key=scores.__getitem__, default=None)

    def sequence(self, path: Path, cores: Iterable[Sequence[int]]) -> list[int]:
        """As the cores have it, but with all elements, and each after its killers."""
        killers_of, involved = [0] * self.size, 0
        for d, killers in self._edges_in(path):
            killers_of[d] |= killers
            involved |= killers and killers | 1 << d
        # A contracted suborder goes by its bottom, which is the last element of its own core.
        inside: dict[int, list[list[int]]] = {}
        sequences = [[self.leader[x] for x in core] for core in cores if core]
        for own in sequences:
            inside.setdefault(own[-1], []).append(own)
        in_cores = {x for own in sequences for x in own}
        # What neither kills nor is killed costs least at the start, where there is one state.
        placed = dict.fromkeys(x for x in self.downwards if not involved >> x & 1)
        waiting = self.downwards + [x for own in sequences for x in own[::-1]]
        while waiting:
            x = waiting[-1]
            above = (self.leader[u] for u in self.above[x])
            if x in placed:
                involved &= ~(1 << waiting.pop())
            elif inside.get(x):
                waiting += inside[x].pop()[-2::-1]
            elif missing := [u for u in above if u not in placed and u not in in_cores]:
                waiting += missing
            elif killers_of[x] & involved:
                waiting.append((killers_of[x] & involved).bit_length() - 1)
            else:
                placed[x] = None
        return list(placed)

    def only_swaps_twins(self, g: Permutation) -> bool:
        return [self._twin[y] for y in g] == self._twin

    def group(self, path: Path) -> list[Permutation]:
        """Generators of the symmetries of a case."""
        if path not in self._groups:
            self._groups[path] = self.symmetries(*sides(path))
        return self._groups[path]

    def symmetries(self, *kept: Iterable[int], along: Sequence[int] = ()) -> list[Permutation]:
        """
        Generators of the maps of the leaders that keep the constraints and these sets.

        igraph tends to exchange vertices that are next to each other in its numbering. If that
        goes ``along`` the sweep's bits, such exchanges sort a state, and so find its best image.
        """
        size, leader = self.size, self.leader
        followers = [(x, leader[x]) for x in range(size) if leader[x] != x]
        sets = [*self._constraints, *map(set, kept)]
        colours = [sum((x in own) << i for i, own in enumerate(sets)) for x in range(size)]
        edges = self._covers
        if followers:
            # One more vertex for each orbit has its colour, and is joined to its members.
            edges = [*edges, *((x, size + leader[x]) for x in range(size))]
            colours = [0] * size + [1 + (leader[x] == x) + 2 * c for x, c in enumerate(colours)]
            colours = [
                c if x < size or leader[x - size] == x - size else x + (4 << len(sets))
                for x, c in enumerate(colours)
            ]
        vertices = [*along, *range(len(along), len(colours))]
        number = {x: i for i, x in enumerate(vertices)}
        edges = [(number[x], number[y]) for x, y in edges]
        graph = igraph.Graph(len(vertices), edges, directed=True)
        maps: dict[Permutation, None] = {}
        for g in graph.automorphism_group(color=[colours[x] for x in vertices]):
            image = [leader[vertices[g[number[x]]]] for x in range(size)]
            maps[tuple(image[x] if leader[x] == x else x for x in range(size))] = None
        maps.pop(tuple(range(size)), None)
        return list(maps)
