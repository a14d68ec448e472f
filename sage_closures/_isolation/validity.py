"""
The isolated suborders that clauses leave valid, and the clauses of each piece.

A link is *valid* if its elements are alike for all clauses but those that lie within it, below its
top. The manual has the proof. Links go by their bottoms, so an enclosing one has a lower number.
"""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise

from .._orders.demands import Demand, Demands, in_sequence, parts_played
from .._orders.order import Adjacency
from .._support.deadline import timed
from .tree import SuborderTree

_OUTSIDE = -1
# The parts that an element plays, each with the innermost link that holds its clause.
_Parts = frozenset[tuple[int, Hashable]]


def _places(tree: SuborderTree) -> dict[int, tuple[int, int]]:
    """For each element, the innermost link that it is strictly within, and its node there."""
    levels = (_OUTSIDE, tree.outermost), *tree.inside.items()
    return {x: (link, n) for link, nodes in levels for n in timed(nodes) for x in tree.joints(n)}


def _homes(tree: SuborderTree, clauses: Sequence[Demand]) -> list[int]:
    """For each, the innermost link that holds all its elements below its top."""
    places = _places(tree)

    def home(elements: Iterable[int]) -> int:
        links = {x if x != tree.top(places[x][1]) else places[x][0] for x in elements}
        heapq.heapify(innermost := [-link for link in links or [_OUTSIDE]])
        while len(innermost) > 1:
            if (outer := places[-heapq.heappop(innermost)][0]) not in links:
                links.add(outer)
                heapq.heappush(innermost, -outer)
        return -innermost[0]

    return [home(clause.elements()) for clause in timed(clauses)]


def _valid_links(tree: SuborderTree, clauses: Sequence[Demand]) -> set[int]:
    homes = _homes(tree, clauses)
    played = {
        x: frozenset((homes[i], part) for i, part in own)
        for x, own in parts_played(clauses).items()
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
        super().__init__(whole.order, _valid_links(whole, clauses))
        self._places = _places(self)
        self._clauses: dict[int, set[Demand]] = defaultdict(set)
        nodes: dict[int, dict[int, int]] = defaultdict(dict)
        for clause, home in zip(timed(clauses), _homes(self, clauses), strict=True):
            known = nodes[home]
            self._clauses[home].add(clause.renamed(lambda x: self._node(x, home, known)))  # noqa: B023
        self._outer_clauses: dict[int, list[Demand]] = defaultdict(list)
        for clause in self._clauses[_OUTSIDE]:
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
        for clause in self._clauses[_OUTSIDE]:
            for x, y in pairwise(clause.elements()):
                ties[position[x]].append(position[y])
        return ties

    def clauses_of(self, nodes: Sequence[int], is_link: bool) -> Sequence[Demand]:
        outer = (clause for node in nodes for clause in self._outer_clauses.get(node, ()))
        clauses = list(self._clauses.get(nodes[0], ()) if is_link else outer)
        position = {node: i for i, node in enumerate(nodes)} if clauses else {}
        return in_sequence(clause.renamed(position.__getitem__) for clause in clauses)


def valid_tree(tree: SuborderTree, demands: Demands) -> SuborderTree:
    """Built at the first call, and then kept with the demands."""
    if demands.clauses and "tree" not in demands.kept:
        demands.kept["tree"] = _TreeWithClauses(tree, demands.clauses)
    valid: SuborderTree = demands.kept["tree"] if demands.clauses else tree
    return valid
