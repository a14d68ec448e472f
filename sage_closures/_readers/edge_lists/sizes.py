"""A first line that gives the number of elements, or of elements and pairs, is no relation."""

import re
from collections.abc import Callable

from ..relation import Source
from .cells import Row
from .header import shown

_SIZE = re.compile(r"[1-9][0-9]{0,8}")


def elements_announced(
    row: Row, other_labels: Callable[[], set[str]], pairs: int, source: Source
) -> list[str] | None:
    """
    ``None`` if the row gives no sizes; else the elements that it announces and no other row has.

    ``pairs`` is the number of pairs in the other rows.
    """
    if row.is_chain or row.is_quoted or len(row.cells) > 3 or not pairs:
        return None
    if len(row.cells) == 1 and re.fullmatch(r"[nN] ?[=:] ?\d+", row.cells[0]):
        row = row._replace(cells=[re.sub(r"\D", "", row.cells[0])])
    if not all(map(_SIZE.fullmatch, row.cells)):
        return None
    sizes = list(map(int, row.cells))
    labels = other_labels()
    numbers = [int(label) for label in labels if label == "0" or _SIZE.fullmatch(label)]
    are_numbered = len(numbers) == len(labels)

    def can_count_elements(size: int) -> bool:
        if {"0", str(size)} <= labels and max(numbers) == size:
            return False  # numbers from 0 would stop short of it
        return size == len(labels) or (size > len(labels) and (not numbers or size >= max(numbers)))

    def unused(size: int) -> list[str]:
        first = 0 if "0" in labels else 1
        if not are_numbered or max(numbers) >= first + size:
            return []
        source.check_size(size, row.number)
        return [name for x in range(first, first + size) if (name := str(x)) not in labels]

    is_new = [cell not in labels for cell in row.cells]
    if len(sizes) == 1 or sizes == [sizes[0]] * 2:
        counts_elements = sizes[0] == len(labels) or (are_numbered and sizes[0] > max(numbers))
        counts_pairs = sizes == [pairs] and pairs > max(numbers, default=0)
        if not is_new[0] or not (counts_elements or counts_pairs):
            return None
        source.note(f"read {sizes[0]} as a size, not as an element", row.number)
        return [] if counts_pairs else unused(sizes[0])
    size = sizes[0]
    fits = can_count_elements(size) and sizes[-1] == pairs and sizes[:-1] in ([size], [size] * 2)
    # A pair of the same numbering would leave no gap.
    if fits and (not numbers or (are_numbered and pairs > size + 1)):
        source.note(f"read {shown(row)} as the numbers of elements and pairs", row.number)
        return unused(size)
    is_swapped = sizes == [pairs, len(labels)] and is_new[0] and pairs > len(labels) + 1
    is_cut_off = (
        len(sizes) == 2 and size == len(labels) and is_new[1] and size + 1 < sizes[1] < size * size
    )
    if fits or is_swapped or is_cut_off:
        raise source.error(
            f"{shown(row)} may give the numbers of elements and pairs; if it is a pair, quote "
            "its labels; else remove it, and give each element in no pair a line of its own",
            row.number,
        )
    return None
