"""
The tree of isolated suborders.

A *link* is a pair ``(a, b)`` in which ``a`` is the immediate dominator of ``b`` and ``b`` the
immediate post-dominator of ``a``. The isolated suborders with more than one element are the runs of
consecutive links. A *node* is a longest run or an element outside all runs at its level, and goes
by its bottom element.
"""

from collections.abc import Container, Iterator, Sequence
from typing import Literal

from .._orders.demands import Demand
from .._orders.order import Adjacency, Order, components
from .._support.deadline import timed
from .dominators import VIRTUAL, dominators, post_dominators

Kind = Literal["summit", "bottleneck"]


class SuborderTree:
    """
    ``runs`` maps the bottom of each longest run to its joints, enclosing runs first.
    ``inside`` maps the bottom of each link, but for a mere cover, to the nodes strictly within it.
    ``outermost`` lists the nodes that lie in no link.
    With ``kept``, only the links with these bottoms count as links.
    """

    def __init__(self, order: Order, kept: Container[int] | None = None) -> None:
        self.order = order
        self.runs: dict[int, list[int]] = {}
        self.inside: dict[int, list[int]] = {}
        self.outermost: list[int] = []

        below, above = dominators(order), post_dominators(order)
        joints_through: dict[int, list[int]] = {}
        level: dict[int, list[int]] = {VIRTUAL: self.outermost}
        for x, a in enumerate(timed(below)):
            starts_link = a != VIRTUAL and above[a] != VIRTUAL and below[above[a]] == a
            starts_link = starts_link and (kept is None or a in kept)
            if starts_link and above[a] == x:
                level[x] = level[a]
                if a not in joints_through:
                    joints_through[a] = self.runs[a] = [a]
                joints_through[x] = joints_through.pop(a)
                joints_through[x].append(x)
            else:
                level[x] = self.inside.setdefault(a, []) if starts_link else level[a]
                level[x].append(x)
        self.runs = dict(sorted(self.runs.items()))

    def joints(self, node: int) -> Sequence[int]:
        return self.runs.get(node) or (node,)

    def top(self, node: int) -> int:
        return self.joints(node)[-1]

    def is_whole(self, bottom: int, top: int) -> bool:
        return bottom == 0 and top == len(self.order) - 1 and len(self.outermost) == 1

    def kind(self, top: int) -> Kind | None:
        """An element has a bottleneck exactly when it has one upper cover."""
        covers = self.order.covers[top]
        return "summit" if not covers else "bottleneck" if len(covers) == 1 else None

    def outer_covers(self) -> Adjacency:
        """The Hasse diagram of the outermost nodes, by position."""
        position = {node: i for i, node in enumerate(self.outermost)}
        return [self._covers_of(node, position) for node in timed(self.outermost)]

    def components(self) -> Iterator[tuple[list[int], Adjacency]]:
        """The outermost nodes of each connected part, and their Hasse diagram."""
        outer = Order(self.outer_covers())
        ties = self._ties({node: i for i, node in enumerate(self.outermost)})
        joined = (
            [(*a, *b) for a, b in zip(outer.covers, ties, strict=True)] if ties else outer.covers
        )
        for members in timed(components(joined)):
            yield [self.outermost[i] for i in members], outer.restricted(members).covers

    def _ties(self, position: dict[int, int]) -> Adjacency:
        """What connects outermost nodes, beside their covers."""
        return ()

    def clauses_of(self, nodes: Sequence[int], is_link: bool) -> Sequence[Demand]:
        """Those of a link or a component, by position."""
        return ()

    def link_covers(self, bottom: int, top: int) -> tuple[list[int], Adjacency]:
        """The two ends of a link with the nodes between them, and their Hasse diagram."""
        inner = self.inside.get(bottom, ())
        nodes = [bottom, *inner, top]
        position = {node: i for i, node in enumerate(nodes)}
        first = [position[u] for u in self.order.covers[bottom]]
        return nodes, [first, *[self._covers_of(node, position) for node in inner], []]

    def _covers_of(self, node: int, position: dict[int, int]) -> Sequence[int]:
        return tuple(map(position.__getitem__, self.order.covers[self.top(node)]))


def tree_of(order: Order) -> SuborderTree:
    """Built at the first call, within that call's time limit, and then kept with the order."""
    if order.suborder_tree is None:
        order.suborder_tree = SuborderTree(order)
    tree: SuborderTree = order.suborder_tree
    return tree
