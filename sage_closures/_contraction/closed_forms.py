"""Connected cores that need no sweep: trees (chains among them) and diamonds."""

from collections.abc import Callable, Container, Iterable, Sequence
from functools import lru_cache
from typing import Literal

from .._cores.rule.rule import Core
from .._cores.rule.weights import Shares, Weights
from .._orders.order import Adjacency
from .._support.deadline import timed
from .arithmetic import Radices, product, times

Form = Literal["tree", "diamond", "sweep"]
# A chosen element, and a number below the weight that it takes.
Member = tuple[int, int]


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


def _independent_shares(total: int) -> Callable[[Weights, bool], Weights]:
    """For an element whose factor is one of those of the total, and whether it is free."""

    @lru_cache(maxsize=16)
    def shares(weights: Weights, is_free: bool) -> Weights:
        if not is_free:
            return Weights(0, 0, total)
        out = total and total // (weights.out + weights.free) * weights.out
        return Weights(out, total - out, 0)

    return shares


def tree_shares(core: Core, total: int) -> Shares:
    shares, rows = _independent_shares(total), zip(core.weights, core.covers, strict=True)
    return [shares(weights, len(upper) == 1) for weights, upper in timed(rows)]


def _chosen_among(
    weights: Sequence[Weights], are_free: Iterable[bool], digits: Iterable[int], first: int = 0
) -> list[Member]:
    """The first numbers of a free element leave it out."""
    return [
        (x, digit - own.out if is_free else digit)
        for x, (own, is_free, digit) in enumerate(
            zip(weights, are_free, digits, strict=True), first
        )
        if not is_free or digit >= own.out
    ]


def tree_members(core: Core) -> Callable[[int], list[Member]]:
    """The function that gives the choice with each number."""
    radices, are_free = Radices(tree_factors(core)), [len(upper) == 1 for upper in core.covers]
    return lambda number: _chosen_among(core.weights, are_free, radices.digits(number))


class Diamond:
    """
    The belt is always free, and the bottom is free while at most one belt element is chosen.

    The bottom is a single element, so its two weights for being chosen are equal.

    An element of the belt that is ``crowded`` stands for an orbit of several.
    """

    def __init__(self, core: Core, crowded: Container[int] = ()) -> None:
        self.bottom, *self.belt, self.top = core.weights
        self.belt_factors = [out + free for out, free, _ in self.belt]
        required = [i for i, weights in enumerate(self.belt) if not weights.out]
        others_out = product([weights.out for weights in self.belt if weights.out > 1])
        # The ways to choose at most one belt element, as (its position or None, weight).
        self.sparse_belts: list[tuple[int | None, int]] = [] if required else [(None, others_out)]
        if len(required) <= 1:
            lone = (i for i in required or range(len(self.belt)) if i + 1 not in crowded)
            self.sparse_belts += [
                (i, times(self.belt[i].free, others_out // max(self.belt[i].out, 1)))
                for i in timed(lone)
            ]
        self.with_bottom = product(self.belt_factors) if self.bottom.free else 0
        self.without_bottom = sum(ways for _, ways in self.sparse_belts) if self.bottom.out else 0
        self.without_bottom = times(self.without_bottom, self.bottom.out)

    def count(self) -> int:
        return times(
            times(self.with_bottom, self.bottom.free) + self.without_bottom, self.top.forced
        )

    def shares(self) -> Shares:
        total, top = self.count(), self.top.forced
        with_bottom = total - self.without_bottom * top
        shares, alone = _independent_shares(with_bottom), dict(self.sparse_belts)
        chosen = (
            shares(weights, True).free + alone.get(i, 0) * self.bottom.out * top
            for i, weights in enumerate(timed(self.belt))
        )
        free = [Weights(total - own, own, 0) for own in (with_bottom, *chosen)]
        return [*free, Weights(0, 0, total)]

    def members(self, number: int) -> list[Member]:
        """The choice with this number."""
        number, digit = divmod(number, self.top.forced)
        top = len(self.belt) + 1, digit
        for position, ways in self.sparse_belts if self.bottom.out else ():
            if number < ways * self.bottom.out:
                if position is None:
                    return [top]
                return [(position + 1, number % self.belt[position].free), top]
            number -= ways * self.bottom.out
        number %= self.with_bottom
        digits = Radices(self.belt_factors).digits(number)
        belt = _chosen_among(self.belt, [True] * len(self.belt), digits, first=1)
        return [(0, 0), *belt, top]
