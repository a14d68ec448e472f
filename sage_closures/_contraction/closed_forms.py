"""Connected cores that need no sweep: trees (chains among them) and diamonds."""

from collections.abc import Container
from typing import Literal

from .._cores.rule.rule import Core
from .._cores.rule.weights import Coin, Fate
from .._orders.order import Adjacency
from .arithmetic import product, times

Form = Literal["tree", "diamond", "sweep"]


def form_of(covers: Adjacency) -> Form:
    size, edges = len(covers), sum(map(len, covers))
    if edges == size - 1:
        return "tree"
    belt = size - 2
    if len(covers[0]) == belt and edges == 2 * belt and all(size - 1 in c for c in covers[1:-1]):
        return "diamond"
    return "sweep"


def tree_factors(core: Core) -> list[int]:
    """In a tree an element is free, whatever is chosen, exactly when it has one upper cover."""
    return [
        out + free if len(upper) == 1 else forced
        for upper, (out, free, forced) in zip(core.covers, core.weights, strict=True)
    ]


def sample_tree(core: Core, coin: Coin) -> list[Fate]:
    return [
        Fate.FORCED if len(upper) != 1 else Fate.OUT if coin(out, out + free) else Fate.FREE
        for upper, (out, free, _) in zip(core.covers, core.weights, strict=True)
    ]


class Diamond:
    """
    The belt is always free, and the bottom is free while at most one belt element is chosen.

    This relies on two facts about contracted orders: ``out`` is 0 or 1, and a diamond's bottom is
    a single element, whose two weights for being chosen are equal.

    An element of the belt that is ``crowded`` stands for an orbit of several.
    """

    def __init__(self, core: Core, crowded: Container[int] = ()) -> None:
        self.bottom, *self.belt, self.top = core.weights
        self.belt_factors = [out + free for out, free, _ in self.belt]
        required = [i for i, weights in enumerate(self.belt) if not weights.out]
        # The ways to choose at most one belt element, as (its position or None, weight).
        self.sparse_belts: list[tuple[int | None, int]] = [] if required else [(None, 1)]
        if len(required) <= 1:
            lone = (i for i in required or range(len(self.belt)) if i + 1 not in crowded)
            self.sparse_belts += [(i, self.belt[i].free) for i in lone]
        self.with_bottom = product(self.belt_factors) if self.bottom.free else 0
        self.without_bottom = sum(ways for _, ways in self.sparse_belts) if self.bottom.out else 0

    def count(self) -> int:
        return times(
            times(self.with_bottom, self.bottom.free) + self.without_bottom, self.top.forced
        )

    def sample(self, coin: Coin) -> list[Fate]:
        if not coin(self.without_bottom, self.without_bottom + self.with_bottom * self.bottom.free):
            belt = [Fate.OUT if coin(out, out + free) else Fate.FREE for out, free, _ in self.belt]
            return [Fate.FREE if belt.count(Fate.FREE) <= 1 else Fate.FORCED, *belt, Fate.FORCED]
        belt = [Fate.OUT] * len(self.belt)
        remaining = self.without_bottom
        for position, ways in self.sparse_belts:
            if coin(ways, remaining):
                if position is not None:
                    belt[position] = Fate.FREE
                break
            remaining -= ways
        return [Fate.OUT, *belt, Fate.FORCED]
