"""The orbits of the pairs ``a < b`` of a lattice, and the axioms of a transfer system on them."""

from collections.abc import Iterator, Sequence, Set

from .._support.caching import cached_property
from .._support.deadline import timed
from .demands import Demand
from .groups import Permutation
from .lattices import MisfitError, lattice_masks
from .order import Order, members_of_mask

Pair = tuple[int, int]

# So many take a few seconds to sort into orbits.
_MOST_PAIRS = 1_000_000


class Pairs:
    def __init__(self, order: Order, generators: Sequence[Permutation]) -> None:
        self.order, self.generators = order, generators
        self.up, self.down = lattice_masks(order)
        if (total := sum(map(int.bit_count, self.down)) - len(order)) > _MOST_PAIRS:
            raise MisfitError(
                f"a lattice with at most {_MOST_PAIRS:,} pairs a < b", f"this has {total:,}"
            )

    def le(self, a: int, b: int) -> bool:
        return bool(self.down[b] >> a & 1)

    def meet(self, a: int, b: int) -> int:
        return (self.down[a] & self.down[b]).bit_length() - 1

    def below(self, b: int) -> Iterator[int]:
        return members_of_mask(self.down[b] ^ 1 << b)

    @cached_property
    def orbits(self) -> list[list[Pair]]:
        """Stored checkpoints rely on their sequence."""
        found, seen = [], set[Pair]()
        for first in timed((a, b) for b in range(len(self.order)) for a in self.below(b)):
            if first not in seen:
                seen.add(first)
                found.append(orbit := [first])
                for a, b in timed(orbit):
                    for image in self.generators:
                        if (pair := (image[a], image[b])) not in seen:
                            seen.add(pair)
                            orbit.append(pair)
        return found

    @cached_property
    def firsts(self) -> list[Pair]:
        return [orbit[0] for orbit in self.orbits]

    @cached_property
    def orbit_of(self) -> dict[Pair, int]:
        return {pair: i for i, orbit in enumerate(timed(self.orbits)) for pair in orbit}

    def consequences(self, arrows: Set[Pair]) -> Iterator[tuple[str, Pair]]:
        """What each axiom asks of a relation with these arrows, in one step."""
        for a, b in timed(sorted(arrows)):
            lower = ((self.meet(a, c), c) for c in self.order.lower_covers[b])
            further = (c for c in members_of_mask(self.up[b]) if (b, c) in arrows)
            yield from (("the group", (image[a], image[b])) for image in self.generators)
            yield from (("restriction", (x, y)) for x, y in lower if x != y)
            yield from (("transitivity", (a, c)) for c in further)

    def axioms(self) -> Iterator[Demand]:
        """As clauses on the orbits. One pair of each orbit is enough, and some come twice."""
        orbit_of = self.orbit_of
        for i, (a, b) in enumerate(timed(self.firsts)):
            # Restriction to anything lower goes through the lower covers.
            for c in self.order.lower_covers[b]:
                if (low := self.meet(a, c)) != c:
                    yield Demand.clause([i], [orbit_of[low, c]])
            for c in members_of_mask((self.up[a] & self.down[b]) ^ 1 << a ^ 1 << b):
                yield Demand.clause([orbit_of[a, c], orbit_of[c, b]], [i])
