"""Groups of automorphisms of an order, given by generators."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._support.deadline import check_time, timed
from .._support.features import compiled_kernel
from .order import Adjacency, reverse

Permutation = Sequence[int]
# The least member of each element's orbit, or some other name that the orbit shares.
Orbits = Sequence[int]

# Burnside's lemma visits each member of a group once; this many take a second or two.
LARGEST_GROUP = 2_000_000


class Partition:
    def __init__(self, size: int) -> None:
        self._parent = list(range(size))

    def least(self, x: int) -> int:
        parent = self._parent
        while parent[x] != x:
            parent[x] = parent[parent[x]]
            x = parent[x]
        return x

    def join(self, x: int, y: int) -> bool:
        """Whether they were apart."""
        x, y = self.least(x), self.least(y)
        self._parent[max(x, y)] = min(x, y)
        return x != y

    def names(self) -> list[int]:
        return list(map(self.least, range(len(self._parent))))


def orbits_of(size: int, generators: Iterable[Permutation]) -> list[int]:
    partition = Partition(size)
    for image in timed(generators):
        for x, y in enumerate(image):
            if x != y:
                partition.join(x, y)
    return partition.names()


def twins(covers: Adjacency, colours: Sequence[int]) -> list[int]:
    """The least element with each one's colour, upper covers and lower covers."""
    first: dict[tuple[int, frozenset[int], tuple[int, ...]], int] = {}
    rows = zip(colours, covers, reverse(covers), strict=True)
    return [
        first.setdefault((colour, frozenset(upper), tuple(lower)), x)
        for x, (colour, upper, lower) in enumerate(timed(rows))
    ]


def freely_exchanged(size: int, generators: Sequence[Permutation]) -> list[int]:
    """The classes that the conjugates of those generators that swap just two permute at will."""
    partition = Partition(size)
    moved = ([x for x, y in enumerate(image) if x != y] for image in generators)
    pairs = [points for points in moved if len(points) == 2]
    for x, y in timed(pairs):
        if partition.join(x, y):
            pairs += ([image[x], image[y]] for image in generators)
    return partition.names()


def _kernel() -> Any:
    if (kernel := compiled_kernel()) is None:
        raise RuntimeError("up_to, and the search for automorphisms, need the compiled kernel")
    return kernel


def _too_large() -> ValueError:
    return ValueError(
        f"the group is too large: apart from what exchanges twins it may have at most "
        f"{LARGEST_GROUP:,} elements; give up_to the generators of a smaller group"
    )


def automorphisms(
    covers: Adjacency, colours: Sequence[int], is_limited: bool = False
) -> list[Permutation]:
    """With the permutations of twins, these generate all automorphisms that keep the colours."""
    found: list[Permutation] | None = _kernel().automorphisms(
        covers,
        [(colour, 0, 0) for colour in colours],
        LARGEST_GROUP if is_limited else math.inf,
        lambda _: check_time(),
    )
    if found is None:
        raise (
            _too_large()
            if is_limited
            else ValueError("the order has too many automorphisms to find")
        )
    return found


def all_generators(covers: Adjacency, colours: Sequence[int]) -> list[Permutation]:
    generators = automorphisms(covers, colours)
    classes: dict[int, list[int]] = {}
    for x, least in enumerate(twins(covers, colours)):
        classes.setdefault(least, []).append(x)
    for members in timed(classes.values()):
        for length in {2, len(members)} if len(members) > 1 else ():
            cycle = dict(zip(members[:length], [*members[1:length], members[0]], strict=True))
            generators.append([cycle.get(x, x) for x in range(len(covers))])
    return generators


def mean_over_group(
    size: int,
    generators: Sequence[Permutation],
    fixed: Callable[[Orbits], int],
    room: int,
    is_exact: bool = True,
) -> int:
    """Burnside's lemma, where ``fixed`` counts what is constant on the cycles of one member."""
    if not generators:
        return fixed(range(size))
    classes = _kernel().conjugacy_classes(
        size, generators, LARGEST_GROUP, room, lambda _: check_time()
    )
    if not classes:
        raise _too_large()
    members: dict[tuple[int, ...], int] = {}
    for image, count in timed(classes):
        cycles = tuple(orbits_of(size, [image]))
        members[cycles] = members.get(cycles, 0) + count
    total = sum(count * fixed(cycles) for cycles, count in timed(members.items()))
    mean, remainder = divmod(total, sum(members.values()))
    if remainder and is_exact:
        raise AssertionError("internal error: Burnside's sum is no multiple of the group's order")
    return int(mean)
