"""
The isolated suborders that clauses leave valid, and the clauses of each piece.

A link is *valid* if its elements are alike for all clauses but those that lie within it, below its
top. The manual has the proof. Links go by their bottoms, so an enclosing one has a lower number.
"""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise

from .._orders.demands import Demand, Demands, parts_played
from .._orders.order import Adjacency
from .._support.deadline import timed
from .tree import SuborderTree

_OUTSIDE = -1
# The parts that an element plays, each with the innermost link that holds its clause.
_Parts = frozenset[tuple[int, Hashable]]
_Places = dict[int, tuple[int, int]]


def _places(tree: SuborderTree) -> _Places:
    """For each element, the innermost link that it is strictly within, and its node there."""
    levels = (_OUTSIDE, tree.outermost), *tree.inside.items()
    return {x: (link, n) for link, nodes in levels for n in timed(nodes) for x in tree.joints(n)}


def _homes(
    tree: SuborderTree, places: _Places, clauses: Sequence[Demand]
) -> Iterator[tuple[int, bool]]:
    """
    For each, the innermost link that holds all its elements below its top.

    And whether it is *flat*: none of its elements is the top of a link, or in a further one.
    """
    innermost = {x: x if x != tree.top(node) else link for x, (link, node) in timed(places.items())}
    tops = {x for x, (_, node) in places.items() if x != node}

    def meeting(links: set[int]) -> int:
        heapq.heapify(waiting := [-link for link in links or [_OUTSIDE]])
        while len(waiting) > 1:
            if (outer := places[-heapq.heappop(waiting)][0]) not in links:
                links.add(outer)
                heapq.heappush(waiting, -outer)
        return -waiting[0]

    for elements in map(Demand.elements, timed(clauses)):
        links = set(map(innermost.__getitem__, elements))
        yield (
            (links.pop(), tops.isdisjoint(elements)) if len(links) == 1 else (meeting(links), False)
        )


def _valid_links(
    tree: SuborderTree, clauses: Sequence[Demand], homes: Sequence[tuple[int, bool]]
) -> set[int]:
    """A flat clause has no say in that."""
    deep = [i for i, (_, is_flat) in enumerate(homes) if not is_flat]
    played = {
        x: frozenset((homes[deep[i]][0], part) for i, part in own)
        for x, own in timed(parts_played([clauses[i] for i in deep]).items())
    }

    def beyond(link: int, kinds: Iterable[_Parts]) -> set[_Parts]:
        return {frozenset(part for part in own if part[0] < link) for own in kinds}

    valid, of_run = set(), defaultdict[int, set[_Parts]](set)
    nothing: _Parts = frozenset()
    for node, joints in timed(reversed(tree.runs.items())):
        for bottom, top in pairwise(joints):
            kinds = {played.get(bottom, nothing)}
            for inner in tree.inside.get(bottom, ()):
                kinds |= of_run.pop(inner, set()) or {played.get(inner, nothing)}
            kinds = beyond(bottom, kinds) | {played.get(top, nothing)}
            if len(kinds) == 1:
                valid.add(bottom)
            of_run[node] |= beyond(node, kinds)
    return valid


class _TreeWithClauses(SuborderTree):
    """It has the valid links only. Each clause is on the nodes of its innermost one."""

    def __init__(self, whole: SuborderTree, clauses: Sequence[Demand]) -> None:
        self._places = _places(whole)
        homes = list(_homes(whole, self._places, clauses))
        valid = _valid_links(whole, clauses, homes)
        if len(valid) == sum(len(joints) - 1 for joints in whole.runs.values()):
            vars(self).update(vars(whole))
        else:
            super().__init__(whole.order, valid)
            self._places = _places(self)
            homes = list(_homes(self, self._places, clauses))
        self._clauses: dict[int, list[Demand]] = defaultdict(list)
        nodes: dict[int, dict[int, int]] = defaultdict(dict)
        for clause, (home, is_flat) in zip(timed(clauses), homes, strict=True):
            if is_flat:
                self._clauses[home].append(clause)
            else:
                node = partial(self._node, link=home, known=nodes[home])
                self._clauses[home].append(clause.renamed(node))
        self._outer_clauses: dict[int, list[Demand]] = defaultdict(list)
        for clause in timed(self._clauses[_OUTSIDE]):
            self._outer_clauses[min(clause.elements(), default=0)].append(clause)

    def _node(self, x: int, link: int, known: dict[int, int]) -> int:
        way = []
        while x != link and x not in known and self._places[x][0] != link:
            way.append(x)
            x = self._places[x][0]
        node = x if x == link else known[x] if x in known else self._places[x][1]
        known.update(dict.fromkeys(way, node))
        return node

    def _ties(self, position: dict[int, int]) -> Adjacency:
        ties: list[list[int]] = [[] for _ in position]
        for clause in timed(self._clauses[_OUTSIDE]):
            for x, y in pairwise(clause.elements()):
                ties[position[x]].append(position[y])
        return ties

    def clauses_of(self, nodes: Sequence[int], is_link: bool) -> Sequence[Demand]:
        outer = (clause for node in nodes for clause in self._outer_clauses.get(node, ()))
        clauses = dict.fromkeys(self._clauses.get(nodes[0], ()) if is_link else outer)
        if not clauses or nodes[-1] == len(nodes) - 1:  # each node is its own position
            return tuple(clauses)
        position = {node: i for i, node in enumerate(nodes)}
        return tuple(clause.renamed(position.__getitem__) for clause in timed(clauses))


def valid_tree(tree: SuborderTree, demands: Demands) -> SuborderTree:
    """Built at the first call, and then kept with the demands."""
    if demands.clauses and "tree" not in demands.kept:
        demands.kept["tree"] = _TreeWithClauses(tree, demands.clauses)
    valid: SuborderTree = demands.kept["tree"] if demands.clauses else tree
    return valid
