"""Choose the hints of a certificate. They decide only how long a recount takes."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import igraph

from ._automorphisms import generators

Permutation = tuple[int, ...]
# The elements on which the count is split, each with whether it is chosen.
Path = tuple[tuple[int, bool], ...]

# igraph cannot be interrupted, so a larger order goes to a process of its own.
_SMALL_ORDER = 200
# Symmetry costs more than it saves in a sweep with fewer states, and in a layer with fewer.
_STATES_FOR_SYMMETRY, _LAYER_FOR_SYMMETRY = 20_000, 200
# Each map costs a look-up for each state, so of a larger group only so many members are tried.
_MOST_MAPS = 24
_MEMBERS_LOOKED_AT = 400
_MOST_ELEMENTS_OF_A_SEARCH = 1024
_MOST_SECONDS_OF_PLANNING = 60
# What is done under a huge group, where the planner's figures cannot be trusted.
_GENERATORS_OF_A_HUGE_GROUP, _MOST_DOUBTED = 20, 400
_ERROR_OF_A_DOUBTFUL_PLAN = 20
_BLIND_SPLITS, _COST_TO_SPLIT_BLINDLY = 4, 1_000_000


class Question(NamedTuple):
    """The elements are numbered upwards, and ``covers`` are those of the order as it is given."""

    size: int
    covers: list[tuple[int, int]]
    interior: bool
    containing: frozenset[int]
    avoiding: frozenset[int]
    group: Sequence[Permutation] = ()


class Core(NamedTuple):
    """As ``hints`` of a family describes it."""

    sequence: list[int]
    states: list[float]
    search: float


# From the innermost on.
Cores = list[Core]
# Plans the count with some more elements required and some avoided, in about so many seconds.
Advisor = Callable[[Iterable[int], Iterable[int], float], Cores]


class Case(NamedTuple):
    """``symmetries`` has the maps to use after so many elements. Without a sequence, search."""

    path: Path
    sequence: list[int]
    symmetries: dict[int, list[Permutation]]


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


def _sides(path: Path) -> tuple[set[int], set[int]]:
    return {x for x, chosen in path if chosen}, {x for x, chosen in path if not chosen}


def _bits(mask: int) -> list[int]:
    return [x for x, digit in enumerate(reversed(bin(mask))) if digit == "1"]


def _mask(elements: Iterable[int]) -> int:
    return sum(1 << x for x in set(elements))


class _Rule:
    """The edges and their killers, as the recount derives them. A leader stands for each orbit."""

    def __init__(self, question: Question, deadline: float | None) -> None:
        size = self.size = question.size
        self.downwards = list(range(size))[:: 1 if question.interior else -1]
        self.leader = [-1] * size
        for first in self.downwards:
            waiting = [first]
            while waiting:
                if self.leader[x := waiting.pop()] < 0:
                    self.leader[x] = first
                    waiting += (g[x] for g in question.group)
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
        self._constraints = [
            {self.leader[x] for x in side} for side in (question.containing, question.avoiding)
        ]

    def _edges_in(self, path: Path) -> Iterator[tuple[int, int]]:
        """Those that are not dead from the start, each with the killers that can be chosen."""
        required, avoided = map(set.union, self._constraints, _sides(path))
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

    def sequence(self, path: Path, cores: Cores) -> list[int]:
        """As the cores have it, but with all elements, and each after its killers."""
        killers_of, involved = [0] * self.size, 0
        for d, killers in self._edges_in(path):
            killers_of[d] |= killers
            involved |= killers and killers | 1 << d
        # A contracted suborder goes by its bottom, which is the last element of its own core.
        inside: dict[int, list[list[int]]] = {}
        sequences = [[self.leader[x] for x in core.sequence] for core in cores if core.sequence]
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


def _moved(g: Permutation) -> int:
    return sum(x != y for x, y in enumerate(g))


def _linked_to(x: int, maps: list[Permutation]) -> list[Permutation]:
    """Without those that act on another part of the order."""
    supports = {g: {y for y, image in enumerate(g) if y != image} for g in maps}
    reach = {x}
    while more := [own for own in supports.values() if own & reach and own - reach]:
        reach.update(*more)
    return [g for g in maps if supports[g] & reach]


def _members(maps: list[Permutation]) -> Iterator[Permutation]:
    """Of the group that they generate, short products first, and without the identity."""
    found = [tuple(range(len(maps[0])))]
    seen = set(found)
    for member in found:
        for g in maps:
            if (product := tuple(map(g.__getitem__, member))) not in seen:
                seen.add(product)
                found.append(product)
                yield product


def _maps_to_try(maps: list[Permutation]) -> list[Permutation]:
    """A small group whole. Of a large one, the generators and some members that move little."""
    if len(maps) >= _MOST_MAPS // 2:
        return maps
    members = [g for g, _ in zip(_members(maps), range(_MEMBERS_LOOKED_AT), strict=False)]
    members.sort(key=_moved)
    return list(dict.fromkeys([*maps, *members]))[:_MOST_MAPS]


def _is_doubtful(rule: _Rule, path: Path, cores: Cores) -> bool:
    """The planner divides by the size of the group, so under a huge one its figures are too low."""
    if not any(core.states for core in cores) or rule.size > _MOST_DOUBTED:
        return False
    return len(rule.symmetries(*_sides(path))) >= _GENERATORS_OF_A_HUGE_GROUP


def _blind_splits(rule: _Rule, path: Path) -> list[Path]:
    """With no figures to go by, a few splits that cost no symmetry are the best guess."""
    x = rule.deadliest(path) if len(path) < _BLIND_SPLITS else None
    if x is None or any(g[x] != x for g in rule.symmetries(*_sides(path))):
        return [path]
    halves = ((*path, (x, chosen)) for chosen in (True, False))
    return [leaf for half in halves for leaf in _blind_splits(rule, half)]


def _case(rule: _Rule, path: Path, cores: Cores, deadline: float | None) -> Case:
    if _is_for_the_search(cores):
        return Case(path, [], {})
    sequence = rule.sequence(path, cores)
    states = {rule.leader[x]: n for own, ns, _ in cores for x, n in zip(own, ns, strict=False)}
    symmetries = {}
    whole = rule.symmetries(*_sides(path)) if states else []
    is_doubtful = _is_doubtful(rule, path, cores)
    if is_doubtful or sum(states.values()) >= _STATES_FOR_SYMMETRY:
        for step, x in enumerate(sequence, 1):
            is_wide = x in states and (is_doubtful or states[x] >= _LAYER_FOR_SYMMETRY)
            if is_wide and any(g[x] != x for g in whole):
                time_left(deadline)
                maps = rule.symmetries(*_sides(path), sequence[:step], along=sequence[::-1])
                # A layer gains on the one before it just if the new element can be moved.
                if any(g[x] != x for g in maps):
                    if len(maps) >= _MOST_MAPS // 2:
                        # The bits of one element's edges go by the numbers of its covers.
                        more = rule.symmetries(*_sides(path), sequence[:step])
                        maps = list(dict.fromkeys([*maps, *more]))
                    symmetries[step] = _maps_to_try(_linked_to(x, maps))
    return Case(path, sequence, symmetries)


def _cost(cores: Cores) -> float:
    """Of the quicker method. A step of the search takes about as long as a state of the sweep."""
    return min(_states(cores), sum(core.search for core in cores))


def _states(cores: Cores) -> float:
    return sum(sum(core.states) for core in cores)


def _is_for_the_search(cores: Cores) -> bool:
    return _cost(cores) < _states(cores)


def _plans(
    rule: _Rule, advise: Advisor, least_cases: int, deadline: float | None
) -> dict[Path, Cores]:
    """Cases seldom save time, since they cannot share states. So few are made unless asked for."""
    seconds = min(_MOST_SECONDS_OF_PLANNING, (time_left(deadline) or math.inf) / 10)

    def plan(path: Path) -> Cores:
        cores = advise(*_sides(path), seconds / 2 ** len(path))
        if rule.size > _MOST_ELEMENTS_OF_A_SEARCH:
            return [core._replace(search=math.inf) for core in cores]
        lead = _ERROR_OF_A_DOUBTFUL_PLAN if _is_doubtful(rule, path, cores) else 1
        return [core._replace(search=core.search / lead) for core in cores]

    def planned(paths: list[Path]) -> dict[Path, Cores]:
        return {path: plan(path) for path in paths}

    plans = planned([()])
    is_long = not _is_for_the_search(plans[()]) and _cost(plans[()]) >= _COST_TO_SPLIT_BLINDLY
    if is_long and _is_doubtful(rule, (), plans[()]) and (paths := _blind_splits(rule, ())) != [()]:
        plans = planned(paths)
    unsplit = {path: _cost(cores) for path, cores in plans.items()}
    while unsplit and len(plans) < least_cases:
        del unsplit[path := max(unsplit, key=unsplit.__getitem__)]
        if (x := rule.deadliest(path)) is not None:
            del plans[path]
            plans |= (halves := planned([(*path, (x, True)), (*path, (x, False))]))
            unsplit |= {half: _cost(cores) for half, cores in halves.items()}
    # The branches of the tree, with "chosen" first.
    return dict(sorted(plans.items(), reverse=True))


def cases_for(
    question: Question, advise: Advisor, least_cases: int, deadline: float | None
) -> list[Case]:
    rule = _Rule(question, deadline)
    plans = _plans(rule, advise, least_cases, deadline)
    return [_case(rule, path, cores, deadline) for path, cores in plans.items()]
