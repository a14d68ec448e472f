"""Choose the hints of a certificate. They decide only how long a recount takes."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ._edges import Path, Permutation, Question, Rule, orbits, sides, time_left

# Symmetry costs more than it saves in a sweep with fewer states, and in a layer with fewer.
_STATES_FOR_SYMMETRY, _LAYER_FOR_SYMMETRY = 20_000, 200
# Each map costs a look-up for each state, so of a larger group only so many members are tried.
_MOST_MAPS = 24
_MEMBERS_LOOKED_AT = 400
_MOST_ELEMENTS_OF_A_SEARCH = 1024
_SECONDS_OF_PLANNING_A_CASE, _MOST_SECONDS_OF_PLANNING = 0.03, 60
# Under a huge group the planner's figures are too low, by about the last of these.
_GENERATORS_OF_A_HUGE_GROUP, _MOST_DOUBTED, _ERROR_OF_A_DOUBTFUL_PLAN = 20, 400, 20
# A wider layer would be cut into pieces, which repeat each other's work. Then cases are tried, and
# kept if they have at most so many times the states of the whole.
_WIDEST_LAYER, _GROWTH_BY_CASES = 3e8, 4
_MOST_CASES, _COST_OF_A_SMALL_CASE = 2000, 5e7
# A block has at most so many elements, and leaves about so many states to each of its subsets.
_LARGEST_BLOCK, _COST_OF_A_SUBSET = 15, 1e4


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
    """
    It chooses these elements of the last unfinished block. Then it is split or swept, or searched.

    A split has a ``block`` and ``maps`` that keep it. A sweep has a ``sequence``, and as
    ``symmetries`` the maps to use after so many elements.
    """

    chosen: Sequence[int]
    block: Sequence[int] = ()
    maps: Sequence[Permutation] = ()
    sequence: Sequence[int] = ()
    symmetries: Mapping[int, list[Permutation]] = {}


class _Split(NamedTuple):
    """With one subset of the block from each orbit."""

    block: list[int]
    maps: list[Permutation]
    subsets: list[list[int]]

    def after(self, path: Path, subset: list[int]) -> Path:
        return (*path, *((x, x in subset) for x in self.block))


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


def _is_doubtful(rule: Rule, path: Path, cores: Cores) -> bool:
    """The planner divides by the size of the group, so under a huge one its figures are too low."""
    if not any(core.states for core in cores) or rule.size > _MOST_DOUBTED:
        return False
    return len(rule.group(path)) >= _GENERATORS_OF_A_HUGE_GROUP


def _cost(cores: Cores) -> float:
    """Of the quicker method. A step of the search takes about as long as a state of the sweep."""
    return min(_states(cores), sum(core.search for core in cores))


def _states(cores: Cores) -> float:
    return sum(sum(core.states) for core in cores)


def _is_for_the_search(cores: Cores) -> bool:
    return _cost(cores) < _states(cores)


def _is_too_wide(cores: Cores) -> bool:
    widest = max((n for core in cores for n in core.states), default=0)
    return widest > _WIDEST_LAYER and not _is_for_the_search(cores)


def _symmetries(
    rule: Rule, path: Path, sequence: list[int], cores: Cores, deadline: float | None
) -> dict[int, list[Permutation]]:
    states = {rule.leader[x]: n for own, ns, _ in cores for x, n in zip(own, ns, strict=False)}
    symmetries = {}
    whole = rule.group(path) if states else []
    # Few states differ only in twins, so those alone do not make a narrow sweep wide.
    is_doubtful = _is_doubtful(rule, path, cores) and not all(map(rule.only_swaps_twins, whole))
    if is_doubtful or sum(states.values()) >= _STATES_FOR_SYMMETRY:
        for step, x in enumerate(sequence, 1):
            is_wide = x in states and (is_doubtful or states[x] >= _LAYER_FOR_SYMMETRY)
            if is_wide and any(g[x] != x for g in whole):
                time_left(deadline)
                maps = rule.symmetries(*sides(path), sequence[:step], along=sequence[::-1])
                # A layer gains on the one before it just if the new element can be moved.
                if any(g[x] != x for g in maps):
                    if len(maps) >= _MOST_MAPS // 2:
                        # The bits of one element's edges go by the numbers of its covers.
                        more = rule.symmetries(*sides(path), sequence[:step])
                        maps = list(dict.fromkeys([*maps, *more]))
                    symmetries[step] = _maps_to_try(_linked_to(x, maps))
    return symmetries


def _split(rule: Rule, path: Path, cost: float) -> _Split | None:
    """By the orbit of the deadliest element, so that no symmetry is lost, or else by that alone."""
    if (x := rule.deadliest(path)) is None:
        return None
    maps = rule.group(path)
    block = sorted(next(orbits([x], maps)))
    if len(block) > _LARGEST_BLOCK or _COST_OF_A_SUBSET * 2 ** len(block) > cost:
        block, maps = [x], []
    maps = [g for g in maps if any(g[y] != y for y in block)]
    # Subsets are bit masks here, and each map becomes a table of their images.
    tables = [[0] for _ in maps]
    for y in block:
        for g, table in zip(maps, tables, strict=True):
            bit = 1 << block.index(g[y])
            table += [mask | bit for mask in table]
    masks = [orbit[0] for orbit in orbits(range(2 ** len(block)), tables)]
    return _Split(block, maps, [[y for i, y in enumerate(block) if m >> i & 1] for m in masks])


class _Tree:
    """The cases: a plan for each that is counted, and a split for each other one."""

    def __init__(self, rule: Rule, advise: Advisor, deadline: float | None) -> None:
        self._rule, self._advise, self._deadline = rule, advise, deadline
        self._seconds = min(_MOST_SECONDS_OF_PLANNING, (time_left(deadline) or math.inf) / 10)
        self.plans: dict[Path, Cores] = {(): self._plan(())}
        self.splits: dict[Path, _Split] = {}

    def _plan(self, path: Path) -> Cores:
        seconds = max(math.ldexp(self._seconds, -len(path)), _SECONDS_OF_PLANNING_A_CASE)
        cores = self._advise(*sides(path), seconds)
        if self._rule.size > _MOST_ELEMENTS_OF_A_SEARCH:
            return [core._replace(search=math.inf) for core in cores]
        lead = _ERROR_OF_A_DOUBTFUL_PLAN if _is_doubtful(self._rule, path, cores) else 1
        return [core._replace(search=core.search / lead) for core in cores]

    def grow(self, cases: int, least_cost: float = 0) -> None:
        """Splits the dearest case until there are so many, or none costs so much."""
        costs = {path: _cost(cores) for path, cores in self.plans.items()}
        while costs and len(self.plans) < cases:
            cost = costs.pop(path := max(costs, key=costs.__getitem__))
            if cost >= least_cost and (split := _split(self._rule, path, cost)):
                self.splits[path] = split
                del self.plans[path]
                for part in (split.after(path, subset) for subset in split.subsets):
                    self.plans[part] = self._plan(part)
                    costs[part] = _cost(self.plans[part])

    def narrow(self) -> None:
        """Cases cannot share states, so they are made unasked only where the whole is too wide."""
        if _is_too_wide(whole := self.plans[()]):
            self.grow(_MOST_CASES, _COST_OF_A_SMALL_CASE)
            if sum(map(_cost, self.plans.values())) > _GROWTH_BY_CASES * _cost(whole):
                self.plans, self.splits = {(): whole}, {}

    def cases(self, path: Path = (), chosen: Sequence[int] = ()) -> Iterator[Case]:
        if split := self.splits.get(path):
            yield Case(chosen, split.block, split.maps)
            for subset in split.subsets:
                yield from self.cases(split.after(path, subset), subset)
        elif _is_for_the_search(cores := self.plans[path]):
            yield Case(chosen)
        else:
            sequence = self._rule.sequence(path, [core.sequence for core in cores])
            symmetries = _symmetries(self._rule, path, sequence, cores, self._deadline)
            yield Case(chosen, sequence=sequence, symmetries=symmetries)


def cases_for(
    question: Question, advise: Advisor, least_cases: int, deadline: float | None
) -> list[Case]:
    tree = _Tree(Rule(question, deadline), advise, deadline)
    tree.narrow()
    tree.grow(least_cases)
    return list(tree.cases())
