"""Which system of a class is listed first."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import itemgetter

from .._cores.machine.machine import MODEST_BYTES, Machine
from .._orders import groups
from .._orders.groups import Permutation
from .._support.caching import cached_property
from .._support.deadline import check_time, timed
from .._support.features import kernel
from .listing import is_listed_by_the_kernel
from .question import Question

# The listing prunes with so many automorphisms. Listing more takes up to a second, which a class
# repays only if it has so many images.
_FEW_MEMBERS, _MANY_MEMBERS, _MANY_IMAGES = 5040, 400_000, 1000

# A table takes so many bytes for each member and element, and may take this share of the memory.
_BYTES_OF_AN_ENTRY, _SHARE_FOR_A_TABLE, _MOST_BYTES_OF_A_TABLE = 5, 0.25, 160 << 20
_BYTES_OF_AN_IMAGE = 150  # beside one for each element


class Group:
    """All permutations of each class of twins, and what the generators do beyond that."""

    def __init__(self, question: Question, machine: Machine) -> None:
        order, constraints, symmetry = question.order, question.constraints, question.symmetry
        assert symmetry is not None
        self._order, self._machine, size = order, machine, len(order)
        if symmetry.generators is None:
            colours = constraints.colours(size)
            self.twins = groups.twins(order.covers, colours)
            self.generators: Sequence[Permutation] = groups.automorphisms(order.covers, colours)
        else:
            self.generators = symmetry.generators
            self.twins = groups.freely_exchanged(size, self.generators)
        self.crowds = [members for members in groups.classes(self.twins) if len(members) > 1]

    def _table(self, most: int) -> "kernel.GroupTable | None":
        if not is_listed_by_the_kernel(self._order):
            return None
        size = len(self._order)
        higher = dict(pair for crowd in self.crowds for pair in pairwise(crowd))
        if most * size * _BYTES_OF_AN_ENTRY > MODEST_BYTES:
            room = min(_SHARE_FOR_A_TABLE * self._machine.memory_limit, _MOST_BYTES_OF_A_TABLE)
            most = min(most, int(max(room, MODEST_BYTES)) // (size * _BYTES_OF_AN_ENTRY))
        twins = [higher.get(x, -1) for x in range(size)]
        return kernel.GroupTable(twins, self.generators, most, lambda _: check_time())

    @cached_property
    def table(self) -> "kernel.GroupTable | None":
        """The kernel's list of its members, or of some."""
        return self._table(_FEW_MEMBERS)

    @property
    def is_listed(self) -> bool:
        return self.table is not None and self.table.is_complete

    @cached_property
    def _whole_table(self) -> "kernel.GroupTable | None":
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
            fresh = {self._lowered(move(known)) for move in timed(moves)} - seen
            seen |= fresh
            found += fresh
            needed = len(found) * (len(system) + _BYTES_OF_AN_IMAGE)
            self._machine.require_memory(needed, "going through the images of an operator")

    def first_image(self, system: bytes) -> bytes:
        """The listing is lexicographic, from the highest element down."""
        return min(self._images(system), key=lambda image: image[::-1])

    def is_first(self, system: bytes) -> bool:
        return all(image[::-1] >= system[::-1] for image in self._images(system))
