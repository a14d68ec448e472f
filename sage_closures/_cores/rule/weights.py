"""Weights: the common form of constraints, contracted suborders and counts by size."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple


class Weights(NamedTuple):
    """What an element contributes when left out, chosen while free, and chosen while forced."""

    out: int
    free: int
    forced: int


PLAIN = Weights(1, 1, 1)
REQUIRED = Weights(0, 1, 1)


class Fate(IntEnum):
    """Which of its three weights an element takes; the kernel uses the same numbers."""

    OUT = 0
    FREE = 1
    FORCED = 2


class Constraints(NamedTuple):
    containing: frozenset[int] = frozenset()
    avoiding: frozenset[int] = frozenset()

    def spread(self, orbits: Sequence[int]) -> "Constraints":
        """What they ask of a system that is a union of orbits."""
        names = ({orbits[x] for x in members} for members in self)
        return Constraints(
            *(frozenset(x for x, orbit in enumerate(orbits) if orbit in own) for own in names)
        )

    def colours(self, size: int) -> list[int]:
        """Equal for elements that they treat alike."""
        return [(x in self.containing) + 2 * (x in self.avoiding) for x in range(size)]

    def weights(self, size: int, chosen: int = 1) -> list[Weights]:
        """The weights of ``size`` elements, where each member of a system counts ``chosen``."""
        weights = [Weights(1, chosen, chosen)] * size
        for x in self.containing:
            weights[x] = Weights(0, chosen, chosen)
        for x in self.avoiding:
            weights[x] = Weights(weights[x].out, 0, 0)
        return weights
