"""Contract every isolated suborder into one weighted element, innermost first."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from math import prod
from typing import NamedTuple

from .._cores.rule.rule import Core, Rule
from .._cores.rule.weights import REQUIRED, Weights
from .._isolation.tree import SuborderTree
from .._orders.demands import Demand
from .._support.deadline import timed
from .arithmetic import product, times
from .closed_forms import Diamond, Form, form_of, tree_factors
from .tally import Tally

_MOST_SHARED = 16


class Piece(NamedTuple):
    """
    A link, or a component of the outermost nodes, with all that lies within it contracted.

    The nodes are the elements of its rule.
    """

    nodes: Sequence[int]
    rule: Rule
    form: Form
    total: int
    crowded: frozenset[int] = frozenset()  # see Diamond
    # For Burnside's lemma: how many members of the group keep how many systems each.
    terms: Sequence[tuple[int, int]] = ()

    @property
    def core(self) -> Core:
        """The rule of a closed form is an order."""
        assert isinstance(self.rule, Core)
        return self.rule


def counted_piece(
    nodes: Sequence[int],
    core: Core,
    form: Form,
    sweep: Callable[[Rule], int],
    crowded: frozenset[int] = frozenset(),
) -> Piece:
    if form == "tree":
        total = product(tree_factors(core))
    else:
        total = Diamond(core, crowded).count() if form == "diamond" else sweep(core)
    return Piece(nodes, core, form, total, crowded)


class Block(NamedTuple):
    """A longest run of links; ``inner`` is ``Z`` of the manual, and ``empty`` its empty choice."""

    links: list[Piece]
    inner: int
    empty: int
    top: Weights
    weights: Weights


class Contraction:
    """
    ``total`` is the weighted count. If the tally is to ``keep``, ``blocks`` holds every
    step, by node; else they are dropped once used, since deep nesting makes them long.
    """

    def __init__(self, tree: SuborderTree, weights: Sequence[Weights], tally: Tally) -> None:
        self.tree, self._weights, self._tally = tree, weights, tally
        self.blocks: dict[int, Block] = {}
        self._contracted: dict[int, Weights] = {}
        # By size, equal parts have the same long numbers, which are then held only once.
        self._shared: Callable[[int], int] = lambda number: number
        if tally.grading.digit_bytes:
            self._shared = lru_cache(_MOST_SHARED, typed=True)(self._shared)
        for node in timed(reversed(tree.runs)):
            self._contract(node)
        self.components = [
            self._piece(
                nodes,
                Core(covers, list(map(self._take_weights, nodes))),
                tree.clauses_of(nodes, is_link=False),
            )
            for nodes, covers in tree.components()
        ]
        self.total = product([factor for _, factor in self.factors()])

    def factors(self) -> list[tuple[Piece, int]]:
        """The numbers whose product is the total, each with a component that it belongs to."""
        return [(piece, piece.total) for piece in self.components]

    def pieces(self) -> list[Piece]:
        """The components, and with ``keep`` all links."""
        return [*self.components, *(link for block in self.blocks.values() for link in block.links)]

    def _contract(self, node: int) -> None:
        joints = self.tree.runs[node]
        links, totals, empties = [], [], []
        for ends in timed(pairwise(joints)):
            link, nothing = self._link(*ends)
            totals.append(link.total)
            empties.append(nothing)
            if self._tally.keep:
                links.append(link)
        inner, empty = self._shared(product(totals)), product([n for n in empties if n != 1])
        out, chosen, _ = top = self._weights[joints[-1]]
        with_top = self._shared(times(chosen, inner))
        free = self._shared(with_top + times(out, inner - empty)) if out else with_top
        weights = Weights(out * empty, free, with_top)
        self._contracted[node] = weights
        if self._tally.keep:
            self.blocks[node] = Block(links, inner, empty, top, weights)

    def _link(self, bottom: int, top: int) -> tuple[Piece, int]:
        """With the weight of choosing nothing below its top."""
        nodes, covers = self.tree.link_covers(bottom, top)
        weights = [self._weights[bottom], *map(self._take_weights, nodes[1:-1]), REQUIRED]
        clauses = self.tree.clauses_of(nodes, is_link=True)
        link = self._piece(nodes, Core(covers, weights), clauses)
        may_be_empty = all(one.all_open for one in clauses)
        return link, prod(own.out for own in link.rule.weights[:-1]) if may_be_empty else 0

    def _take_weights(self, node: int) -> Weights:
        return self._contracted.pop(node, None) or self._weights[node]

    def _piece(self, nodes: Sequence[int], core: Core, clauses: Sequence[Demand]) -> Piece:
        assert not clauses
        return counted_piece(nodes, core, form_of(core.covers), self._tally.of)
