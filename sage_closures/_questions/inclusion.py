"""Some closure systems, ordered by inclusion."""

from collections.abc import Callable, Iterator
from itertools import islice

from .._orders.order import Order, members_of_mask
from .._support.deadline import timed

_AS_DIGITS = bytes.maketrans(b"\0\1", b"01")


def under_inclusion(
    listing: Callable[[], Iterator[bytes]], most: int
) -> tuple[list[bytes], Order] | None:
    """``None`` if there are more than ``most``."""
    # Listing up to the limit always ends quickly; counting first might not.
    if next(islice(listing(), most, None), None) is not None:
        return None
    systems = sorted(listing(), key=sum)
    table, size = b"".join(systems), len(systems[0]) if systems else 0
    # For each element, a bit for each system that holds it. Many elements have the same.
    columns = {int(table[x::size][::-1].translate(_AS_DIGITS), 2) for x in timed(range(size))}
    above = [(1 << len(systems)) - 1] * len(systems)
    for column in columns:
        for i in timed(members_of_mask(column)):
            above[i] &= column
    covers: list[list[int]] = [[] for _ in systems]
    for i, own in enumerate(timed(covers)):
        rest = above[i] ^ 1 << i
        while rest:  # the smallest that is left is minimal
            own.append((rest & -rest).bit_length() - 1)
            rest &= ~above[own[-1]]
    return systems, Order(covers)
