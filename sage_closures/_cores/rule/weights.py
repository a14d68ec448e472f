"""Weights: the common form of constraints, contracted suborders and counts by size."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from ..._orders.demands import Demands
from ..._orders.order import Order


class Weights(NamedTuple):
    """What an element contributes when left out, chosen while free, and chosen while forced."""

    out: int
    free: int
    forced: int


# For each element of a rule, the weight of all choices in which it has each fate. Where it weighs
# the same when free and when forced, only the sum of those two need be right.
Shares = Sequence[Weights]

PLAIN = Weights(1, 1, 1)
REQUIRED = Weights(0, 1, 1)


class Fate(IntEnum):
    """Which of its three weights an element takes; the kernel uses the same numbers."""

    OUT = 0
    FREE = 1
    FORCED = 2


@dataclass(frozen=True)
class Constraints:
    """All that a system must meet, but for a group. The weights take no notice of ``sizes``."""

    containing: frozenset[int] = frozenset()
    avoiding: frozenset[int] = frozenset()
    demands: Demands = field(default_factory=Demands)
    sizes: range | None = None  # upwards

    @property
    def given(self) -> tuple[frozenset[int], frozenset[int]]:
        return self.containing, self.avoiding

    @property
    def fixed(self) -> tuple[frozenset[int], frozenset[int]]:
        """The same, with the elements that the demands fix."""
        return self.containing | self.demands.required, self.avoiding | self.demands.forbidden

    @property
    def always_leave_a_system(self) -> bool:
        """That of all elements."""
        return not self.avoiding and not self.demands and self.sizes is None

    def allow_the_size(self, size: int) -> bool:
        return self.sizes is None or size in self.sizes

    def are_met(self, system: bytes) -> bool:
        required, forbidden = self.fixed
        is_allowed = all(system[x] for x in required) and not any(system[x] for x in forbidden)
        is_allowed = is_allowed and self.allow_the_size(system.count(1))
        return is_allowed and all(clause.holds(system) for clause in self.demands.clauses)

    def are_hopeless(self, order: Order) -> bool:
        """At a glance. The contraction would see it only after all its cores."""
        required, forbidden = self.fixed
        is_contradictory = self.demands.is_contradictory or self.sizes == range(0)
        return is_contradictory or any(x in required or not order.covers[x] for x in forbidden)

    def spread(self, orbits: Sequence[int]) -> "Constraints":
        """What they ask of a system that is a union of orbits."""
        names = ({orbits[x] for x in members} for members in self.given)
        containing, avoiding = (
            frozenset(x for x, orbit in enumerate(orbits) if orbit in own) for own in names
        )
        return Constraints(containing, avoiding, self.demands.spread(orbits), self.sizes)

    def colours(self, size: int) -> list[int]:
        """Equal for elements that they treat alike, the written clauses aside."""
        return [(x in self.containing) + 2 * (x in self.avoiding) for x in range(size)]

    def weights(self, size: int, chosen: int = 1, left_out: int = 1) -> list[Weights]:
        """The weights of ``size`` elements, where each member of a system counts ``chosen``."""
        weights, (required, forbidden) = [Weights(left_out, chosen, chosen)] * size, self.fixed
        for x in required:
            weights[x] = Weights(0, chosen, chosen)
        for x in forbidden:
            weights[x] = Weights(weights[x].out, 0, 0)
        return weights
