"""The argument ``size``."""

import operator
from collections.abc import Collection, Mapping
from typing import Any

from .text import counted, listed

Size = int | Collection[int] | None


def sizes_in(given: Any, elements: int) -> range | None:
    """Those that a system on so many elements could have, upwards."""
    if given is None:
        return None
    if not isinstance(given, range):
        is_several = isinstance(given, Collection) and not isinstance(given, str | bytes | Mapping)
        given = set(map(_whole, given if is_several else [given]))
    sizes = [size for size in range(elements + 1) if size in given]
    step = sizes[1] - sizes[0] if sizes[1:] else 1
    if sizes and sizes != list(found := range(sizes[0], sizes[-1] + 1, step)):
        raise ValueError(
            f"the sizes must be evenly spaced, as in a range, but they are "
            f"{listed(sizes, len(sizes))}; ask for one range at a time"
        )
    return found if sizes else range(0)


def _whole(size: Any) -> int:
    if isinstance(size, bool) or not hasattr(size, "__index__"):
        raise TypeError(
            f"size takes a whole number, or a range such as range(3, 6) for 3, 4 and 5; got "
            f"a value of type {type(size).__name__}"
        )
    if size < 0:
        raise ValueError(f"size is a number of fixed points, so it cannot be {size}")
    return operator.index(size)


def sizes_text(sizes: range) -> str:
    if len(sizes) < 2:
        return counted(sizes[0], "fixed point") if sizes else "a size that none can have"
    if sizes.step == 1:
        return f"{sizes[0]} to {sizes[-1]} fixed points"
    return f"{listed(sizes[:-1], len(sizes) - 1)} or {sizes[-1]} fixed points"
