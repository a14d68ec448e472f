"""Groups of automorphisms of an order, given by generators."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import chain, pairwise

from .._support.deadline import check_time, timed
from .._support.features import compiled_kernel, kernel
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


def classes(names: Iterable[Hashable]) -> list[list[int]]:
    """The elements with each name, in rising order."""
    found: dict[Hashable, list[int]] = {}
    for x, name in enumerate(names):
        found.setdefault(name, []).append(x)
    return list(found.values())


@lru_cache(maxsize=1)
def _points(size: int) -> tuple[int, ...]:
    """Permutations that share these numbers take a fifth of the room."""
    return tuple(range(size))


def symmetric_group_on(members: Sequence[int], size: int) -> list[Permutation]:
    """A swap and a cycle."""
    cycles = (dict(pairwise([*members[:length], members[0]])) for length in {2, len(members)})
    return [[cycle.get(x, x) for x in _points(size)] for cycle in cycles]


def lifted(twins: Sequence[int], generators: Sequence[Permutation]) -> list[Permutation]:
    """From the classes of twins to their members."""
    members, found = classes(twins), list[Permutation]()
    for image in timed(generators):
        pairs = (zip(own, members[image[i]], strict=True) for i, own in enumerate(members))
        found.append([y for _, y in sorted(chain.from_iterable(pairs))])
    return found


def transversal(size: int, x: int, generators: Sequence[Permutation]) -> list[Permutation]:
    """One member of the group for each image of ``x``, the identity first."""
    found: list[Permutation] = [range(size)]
    seen = {x}
    for known in timed(found):
        for image in generators:
            if image[known[x]] not in seen:
                seen.add(image[known[x]])
                found.append([image[y] for y in known])
    return found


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


def _require_the_kernel() -> None:
    if compiled_kernel() is None:
        raise RuntimeError("up_to, and the search for automorphisms, need the compiled kernel")


class GroupTooLargeError(ValueError):
    pass


def _too_large() -> ValueError:
    return GroupTooLargeError(
        f"the group is too large: apart from exchanging twins, it may have at most "
        f"{LARGEST_GROUP:,} elements; give up_to the generators of a smaller group"
    )


def automorphisms(
    covers: Adjacency, colours: Sequence[int], is_limited: bool = False
) -> list[Permutation]:
    """With the permutations of twins, these generate all automorphisms that keep the colours."""
    _require_the_kernel()
    found = kernel.automorphisms(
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
    return [*found]


def kinds_of_members(
    size: int, generators: Sequence[Permutation], room: int
) -> Counter[tuple[int, ...]]:
    """The cycles of some members, each with the number of those that keep equally many systems."""
    if not generators:
        return Counter([tuple(range(size))])
    _require_the_kernel()
    conjugates = kernel.conjugacy_classes(
        size, generators, LARGEST_GROUP, room, lambda _: check_time()
    )
    if not conjugates:
        raise _too_large()
    members: Counter[tuple[int, ...]] = Counter()
    for image, count in timed(conjugates):
        members[tuple(orbits_of(size, [image]))] += count
    return members
