"""
The rule of the sweep.

Elements are decided from the top down. A cover edge ``(d, u)`` is *alive* while no chosen element
is above ``d`` without being at or above ``u``. An element may be left out exactly when one of its
edges is alive. A state is the set of alive edges, as a bit mask.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate

from ..._orders.order import Adjacency, reverse

# The edges of one owner: those to decided elements, the others, and one that stands for the first.
Fold = tuple[int, int, int]


class AliveEdges:
    """An element's only edge can never die, so it gets no bit."""

    def __init__(self, covers: Adjacency) -> None:
        self.covers = covers
        self.lower_covers = reverse(covers)
        sizes = [len(upper) if len(upper) > 1 else 0 for upper in covers]
        self._first_bit = [0, *accumulate(sizes)]
        self.all_alive = (1 << self._first_bit[-1]) - 1
        # Only what lies above an edge with a bit needs to be searched.
        self._above_an_edge = [False] * len(covers)
        for x, upper in enumerate(covers):
            for u in upper if sizes[x] or self._above_an_edge[x] else ():
                self._above_an_edge[u] = True
        self.killed_by = lru_cache(maxsize=2048)(self._killed_by)

    def edge(self, d: int, u: int) -> int:
        return 1 << self._first_bit[d] + self.covers[d].index(u)

    def edges_of(self, d: int) -> int:
        return (1 << self._first_bit[d + 1]) - (1 << self._first_bit[d])

    def is_free(self, d: int, state: int) -> bool:
        covers = len(self.covers[d])
        return covers == 1 or bool(state >> self._first_bit[d] & (1 << covers) - 1)

    def folds_along(self, sequence: Sequence[int]) -> Iterator[list[Fold]]:
        """For each element in turn, those of the owners just below it."""
        undecided = [self.edges_of(d) for d in range(len(self.covers))]
        for x in sequence:
            owners = [d for d in self.lower_covers[x] if len(self.covers[d]) > 1]
            for d in owners:
                undecided[d] &= ~self.edge(d, x)
            yield [
                (self.edges_of(d) & ~undecided[d], undecided[d], self.edge(d, x)) for d in owners
            ]

    def _killed_by(self, x: int) -> int:
        """The edges that leave the down-set of ``x`` from below ``x``."""
        down_set, seen = [x], {x}
        for y in down_set:
            if self._above_an_edge[y]:
                fresh = [d for d in self.lower_covers[y] if d not in seen]
                down_set += fresh
                seen.update(fresh)
        killed = bytearray(self._first_bit[-1] // 8 + 1)
        for d in down_set[1:]:
            for bit, u in enumerate(self.covers[d], self._first_bit[d]):
                if u not in seen:
                    killed[bit // 8] |= 1 << bit % 8
        return int.from_bytes(killed, "little")


class AliveConditions:
    """The same for edges whose killers are listed. Each has a bit."""

    def __init__(self, killers: Sequence[Adjacency]) -> None:
        self._edges, self._kills, bit = [0] * len(killers), [0] * len(killers), 1
        for d, edges in enumerate(killers):
            for edge in edges:
                self._edges[d] |= bit
                for x in edge:
                    self._kills[x] |= bit
                bit <<= 1
        self.all_alive = bit - 1

    def folds_along(self, sequence: Sequence[int]) -> Iterator[list[Fold]]:
        return ([] for _ in sequence)

    def edges_of(self, d: int) -> int:
        return self._edges[d]

    def is_free(self, d: int, state: int) -> bool:
        return bool(state & self._edges[d])

    def killed_by(self, x: int) -> int:
        return self._kills[x]
