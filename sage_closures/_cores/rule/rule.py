"""
The rule that the engines count. The manual's page on the code has a worked example.

Its elements are numbered upwards. Each has three weights and some *edges*, and each edge has some
higher elements as its *killers*. An element is free if one of its edges has no chosen killer, and
else it must be chosen. A rule may also have *clauses*, which a choice must meet. The count is the
sum, over all such choices, of the product of the weights.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

from ..._orders.demands import Demand
from ..._orders.order import Adjacency
from ..._support.caching import cached_property
from ..._support.deadline import timed
from .alive_edges import AliveConditions, AliveEdges
from .weights import PLAIN, Weights


class Graph(NamedTuple):
    """A rule as the kernel takes it (see ``kernel/rule/core.hpp``), and as checkpoints name it."""

    covers: Adjacency
    weights: Sequence[Weights]
    conditions: Sequence[int]
    clauses: Sequence[tuple[bool, Adjacency]]  # whether each is pairwise, and its rows

    def outline(self) -> Hashable:
        """All but the weights, as a key."""
        return tuple(map(tuple, self.covers)), tuple(self.conditions), tuple(self.clauses)

    def elements(self) -> list[int]:
        """The node of each element."""
        conditions = set(self.conditions)
        return [node for node in range(len(self.covers)) if node not in conditions]


def _listed(clauses: Iterable[Demand]) -> list[tuple[bool, Adjacency]]:
    return [(one.is_pairwise, tuple(map(tuple, one.rows()))) for one in timed(clauses)]


class Rule(ABC):
    weights: Sequence[Weights]
    clauses: Sequence[Demand]
    # In a count by size, the weights have a digit of this length for each size. Knowing that only
    # makes a sweep quicker.
    digit_bytes: int

    def __len__(self) -> int:
        return len(self.weights)

    @property
    @abstractmethod
    def above(self) -> Adjacency:
        """For each element, some that bring all its killers with them if they are decided first."""

    @abstractmethod
    def has_edges(self, x: int) -> bool: ...

    @abstractmethod
    def is_always_free(self, x: int) -> bool:
        """Whether it has an edge without killers."""

    @abstractmethod
    def alive_edges(self) -> AliveEdges | AliveConditions: ...

    @property
    @abstractmethod
    def graph(self) -> Graph: ...

    def key(self) -> Hashable:
        """Equal for equal rules."""
        return self.graph.outline(), tuple(self.weights)

    def with_weights(self, weights: Sequence[Weights]) -> "Rule":
        return replace(self, weights=weights)  # type: ignore[type-var]  # each kind is a dataclass

    def with_digits(self, digit_bytes: int) -> "Rule":
        return replace(self, digit_bytes=digit_bytes)  # type: ignore[type-var]

    def halves(self, x: int) -> tuple["Rule", "Rule"]:
        """The rules with ``x`` left out and with ``x`` chosen; their counts add up to this one."""
        out, free, forced = self.weights[x]
        before, after = self.weights[:x], self.weights[x + 1 :]
        return (
            self.with_weights([*before, Weights(out, 0, 0), *after]),
            self.with_weights([*before, Weights(0, free, forced), *after]),
        )


@dataclass
class Core(Rule):
    """
    A weighted Hasse diagram, whose killers follow from the order.

    Those of the edge from ``d`` to a cover ``u`` are above ``d``, but not at or above ``u``.
    """

    covers: Adjacency
    weights: Sequence[Weights]
    digit_bytes: int = 0
    clauses: Sequence[Demand] = ()

    @property
    def above(self) -> Adjacency:
        return self.covers

    def has_edges(self, x: int) -> bool:
        return bool(self.covers[x])

    def is_always_free(self, x: int) -> bool:
        return len(self.covers[x]) == 1

    def alive_edges(self) -> AliveEdges:
        return AliveEdges(self.covers)

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.covers, self.weights, (), _listed(self.clauses))


@dataclass
class Conditions(Rule):
    """A rule that is no order: ``killers[x]`` lists those of each edge of ``x``."""

    killers: Sequence[Adjacency]
    weights: Sequence[Weights]
    digit_bytes: int = 0
    clauses: Sequence[Demand] = ()

    @cached_property
    def above(self) -> Adjacency:
        return [sorted({y for edge in edges for y in edge}) for edges in timed(self.killers)]

    def has_edges(self, x: int) -> bool:
        return bool(self.killers[x])

    def is_always_free(self, x: int) -> bool:
        return not all(self.killers[x])

    def alive_edges(self) -> AliveConditions:
        return AliveConditions(self.killers)

    @cached_property
    def graph(self) -> Graph:
        """Each element is followed by one condition for each of its edges."""
        node = [0, *accumulate(1 + len(edges) for edges in self.killers)]
        covers: list[Sequence[int]] = []
        weights: list[Weights] = []
        conditions: list[int] = []
        for x, edges in timed(enumerate(self.killers)):
            own = list(range(node[x] + 1, node[x + 1]))
            covers += [own, *([node[y] for y in edge] for edge in edges)]
            weights += [self.weights[x], *[PLAIN] * len(edges)]
            conditions += own
        clauses = _listed(one.renamed(node.__getitem__) for one in self.clauses)
        return Graph(covers, weights, conditions, clauses)
