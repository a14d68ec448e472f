"""Pairs with the number of elements: FindStat's ``([(0,1)],2)`` and Maple's ``{[1,2]}, 2``."""

import re
from collections.abc import Iterable
from typing import Any

from .._orders.hasse import Edges
from .literals import Braces
from .relation import Relation, Source

_SIZED_LINE = re.compile(
    r"(?:\(\[\]|\{\}|\(?[\[{](?:[(\[]\d+,\d+[)\]],?)+[\]}]),\d+\)?(?:=>.*|[;:,])?"
)
# FindStat writes the value of a statistic or of a map after each order.
_VALUE = re.compile(r"^([^\S\n]*\([^\n=]*\))[^\S\n]*=>.*", re.MULTILINE)
_MAPLES_END = re.compile(r"(\}, ?\d{1,9} ?):$", re.MULTILINE)


def look_like_sized_pairs(lines: Iterable[str]) -> bool:
    """'{},1' may be a pair of labels in a CSV file, so the first line of another kind decides."""
    is_spaced, sure = False, 0
    for line in lines:
        if not _SIZED_LINE.fullmatch("".join(line.partition("#")[0].split())):
            return False
        is_spaced |= " " in line
        if (sure := sure + (not line.startswith("{},"))) == 2:
            break
    return is_spaced or sure > 0


def without_values(text: str) -> str:
    text = _MAPLES_END.sub(r"\1;", text)
    return _VALUE.sub(r"\1", text) if "=>" in text else text


def is_sized(value: Any) -> bool:
    return (
        type(value) in (tuple, list)
        and len(value) == 2
        and type(value[1]) is int
        and type(value[0]) in (list, Braces)
        and all(_is_pair_of_numbers(pair) for pair in value[0])
    )


def _is_pair_of_numbers(pair: Any) -> bool:
    return type(pair) in (tuple, list) and list(map(type, pair)) == [int, int]


def sized_relation(value: Any, source: Source, line: int | None) -> Relation:
    pairs, size = value
    first = int(isinstance(pairs, Braces))
    if size < 0:
        raise source.error(f"{size} is no number of elements", line)
    source.check_size(size, line)
    elements = range(first, first + size)
    for stranger in (end for pair in pairs for end in pair if end not in elements):
        raise source.error(
            f"a pair holds {stranger}, but in this layout the {size:,} elements are numbered from "
            f"{first}; pairs in [ ] count from 0, and pairs in {{ }} from 1",
            line,
        )
    edges = Edges(size, [a - first for a, _ in pairs], [b - first for _, b in pairs])
    return Relation(source, list(elements), edges, line, read_as="pairs with a size")
