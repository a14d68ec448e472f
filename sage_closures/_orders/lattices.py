"""Whether an order is a lattice."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from operator import or_

from .._support.deadline import timed
from .groups import classes
from .order import Order, up_sets

_MOST_ELEMENTS, _MOST_PAIRS = 5000, 200_000
# Joins and meets take a bit for each pair of elements.
LARGEST_LATTICE = 20_000


class MisfitError(Exception):
    """Its arguments are what a question needs, why the order lacks it, and the elements named."""


def pair_without_join(order: Order, up: Sequence[int]) -> tuple[int, int] | None:
    """
    In an order with a least element, given its up-sets; there is none just in a lattice.

    It is enough to try the upper covers of each element (Björner, Edelman and Ziegler, Discrete
    Comput. Geom. 5, 1990, Lemma 2.1). Of twins, two are enough.
    """
    principal = set(up)
    for upper in order.covers:
        tried = upper
        if len(upper) > 2:
            alike = classes([up[x] & ~(1 << x) for x in upper])
            tried = [upper[i] for own in alike for i in own[:2]]
        for a, b in timed(combinations(tried, 2)):
            if up[a] & up[b] not in principal:
                return a, b
    return None


def lattice_masks(order: Order) -> tuple[list[int], list[int]]:
    """What is at or above each element, and what is at or below it, if the order is a lattice."""
    if len(minimal := order.minimal()) > 1:
        raise MisfitError("a lattice", "{0!r} and {1!r} have no {meet}", *minimal[:2])
    if len(order) > LARGEST_LATTICE:
        raise MisfitError(f"a lattice of at most {LARGEST_LATTICE:,} elements", "this is larger")
    up = up_sets(order.covers)
    if pair := pair_without_join(order, up):
        raise MisfitError("a lattice", "{0!r} and {1!r} have no {join}", *pair)
    down = [1 << x for x in range(len(order))]
    for x, lower in enumerate(timed(order.lower_covers)):
        down[x] = reduce(or_, (down[d] for d in lower), down[x])
    return up, down


def is_lattice_if_cheap(order: Order) -> bool | None:
    """``None`` where finding out would take long."""
    has_least = len(set().union(*order.covers)) == len(order) - 1
    if order.greatest() is None or not has_least:
        return False
    pairs = sum(len(upper) * (len(upper) - 1) // 2 for upper in order.covers)
    if not pairs:
        return True
    if len(order) > _MOST_ELEMENTS or pairs > _MOST_PAIRS:
        return None
    return pair_without_join(order, up_sets(order.covers)) is None
