"""Which system of a class is listed first."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from operator import itemgetter
from typing import Any

from .._cores.rule.weights import Constraints
from .._orders import groups
from .._orders.groups import Permutation
from .._orders.order import Order
from .._support.deadline import check_time, timed
from .._support.features import required_kernel
from .listing import is_listed_by_the_kernel
from .symmetry import Symmetry

# The listing prunes with so many automorphisms. Listing more takes up to a second, which a class
# repays only if it has so many images.
_FEW_MEMBERS, _MANY_MEMBERS, _MANY_IMAGES = 5040, 400_000, 1000


class Group:
    """All permutations of each class of twins, and what the generators do beyond that."""

    def __init__(self, order: Order, constraints: Constraints, symmetry: Symmetry) -> None:
        self._order, size = order, len(order)
        if symmetry.generators is None:
            colours = constraints.colours(size)
            self.twins = groups.twins(order.covers, colours)
            self.generators: Sequence[Permutation] = groups.automorphisms(order.covers, colours)
        else:
            self.generators = symmetry.generators
            self.twins = groups.freely_exchanged(size, self.generators)
        self.crowds = [members for members in groups.classes(self.twins) if len(members) > 1]

    def _table(self, most: int) -> Any:
        if not is_listed_by_the_kernel(self._order):
            return None
        size, pairs = len(self._order), (pair for crowd in self.crowds for pair in pairwise(crowd))
        swaps = [[*range(x), y, *range(x + 1, y), x, *range(y + 1, size)] for x, y in timed(pairs)]
        generators = [*self.generators, *swaps]
        return required_kernel().GroupTable(size, generators, most, lambda _: check_time())

    @cached_property
    def table(self) -> Any:
        """The kernel's list of its members, or of some."""
        return self._table(_FEW_MEMBERS)

    @property
    def is_listed(self) -> bool:
        return self.table is not None and self.table.is_complete

    @cached_property
    def _whole_table(self) -> Any:
        table = self.table if self.is_listed else self._table(_MANY_MEMBERS)
        return table if table is not None and table.is_complete else None

    def _lowered(self, system: Sequence[int]) -> bytes:
        """The first image under the permutations of twins."""
        image = bytearray(system)
        for crowd in self.crowds:
            chosen = sum(system[x] for x in crowd)
            for i, x in enumerate(crowd):
                image[x] = i < chosen
        return bytes(image)

    def _images(self, system: bytes) -> Iterator[bytes]:
        """Some of them, with the first among these."""
        moves = [itemgetter(*image) for image in self.generators if len(image) > 1]
        found = [self._lowered(system)]
        seen, is_table_due = set(found), self.is_listed or "_whole_table" in vars(self)
        for known in timed(found):
            if (is_table_due or len(found) > _MANY_IMAGES) and self._whole_table is not None:
                yield self._whole_table.first_image(system)
                return
            yield known
            fresh = {self._lowered(move(known)) for move in moves} - seen
            seen |= fresh
            found += fresh

    def first_image(self, system: bytes) -> bytes:
        """The listing is lexicographic, from the highest element down."""
        return min(self._images(system), key=lambda image: image[::-1])

    def is_first(self, system: bytes) -> bool:
        return all(image[::-1] >= system[::-1] for image in self._images(system))
