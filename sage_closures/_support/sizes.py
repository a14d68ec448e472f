"""The argument ``size``."""

import operator
from typing import Any

from .text import counted, listed

Size = int | range | None


def sizes_in(given: Any, elements: int) -> range | None:
    """Those that a system on so many elements could have, upwards."""
    if given is None:
        return None
    if not isinstance(given, range):
        if isinstance(given, bool) or not hasattr(given, "__index__"):
            raise TypeError(
                f"size takes a whole number, or a range such as range(3, 6) for 3, 4 and 5; got "
                f"a value of type {type(given).__name__}"
            )
        if (size := operator.index(given)) < 0:
            raise ValueError(f"size is a number of fixed points, so it cannot be {size}")
        given = range(size, size + 1)
    sizes = [size for size in range(elements + 1) if size in given]
    return (
        range(sizes[0], sizes[-1] + 1, abs(given.step) if sizes[1:] else 1) if sizes else range(0)
    )


def sizes_text(sizes: range) -> str:
    if len(sizes) < 2:
        return counted(sizes[0], "fixed point") if sizes else "a size that none can have"
    if sizes.step == 1:
        return f"{sizes[0]} to {sizes[-1]} fixed points"
    return f"{listed(sizes[:-1], len(sizes) - 1)} or {sizes[-1]} fixed points"
