"""Tell a header, and the title above it, from the relation. A mistake here doubles a count."""

import re
from itertools import islice
from typing import NamedTuple

from ..._support.spelling import option
from ..relation import ReadError, Source
from .cells import Row

_COLUMN_NAMES = [
    ("lower", "upper"),
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("tail", "head"),
    ("smaller", "larger"),
    ("lesser", "greater"),
    ("below", "above"),
    ("object", "attribute"),
    ("objects", "attributes"),
]
_STOCK_NAMES = {("x", "y"), ("u", "v"), ("i", "j"), ("v1", "v2"), ("node1", "node2")}
_MOST_TITLE_ROWS = 10
_MOST_SHAPES = 5000


class Header(NamedTuple):
    """``position`` is its index among the rows; ``columns`` hold the lower and upper element."""

    position: int
    columns: tuple[int, int] = (0, 1)
    is_named: bool = False


def find_header(rows: list[Row], wanted: bool | None) -> Header | None:
    if wanted is False or not rows:
        return None
    for position, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if columns := named_columns(row.cells):
            return Header(position, columns, is_named=True)
    if not wanted:
        return None
    position = next((i for i, row in enumerate(rows) if len(row.cells) > 1), 0)
    if position and rows[0].cells[0].isdecimal() and not _looks_like_header(rows, position, set()):
        return Header(0)  # the number of elements
    # pandas leaves the cell above its index empty.
    has_index = len(rows[position].cells) == 3 and not rows[position].cells[0]
    return Header(position, (1, 2), is_named=True) if has_index else Header(position)


def check_header(
    rows: list[Row], header: Header | None, wanted: bool | None, further: set[str], source: Source
) -> None:
    """``further`` holds the labels of the rows that are not in ``rows``."""
    if header and header.is_named and not wanted:
        _check_is_no_relation(rows, header.position, further, source)
    first_pair = next((i for i, row in enumerate(rows) if len(row.cells) > 1), None)
    if wanted is None and not header and first_pair is not None and len(rows) > 1:
        _check_is_no_header(rows, first_pair, further, source)


def _header_or_relation(row: Row, source: Source) -> ReadError:
    return source.error(
        f"{shown(row)} may be a header or a relation; pass {option('header', True)} to skip it, "
        f"or {option('header', False)} to read it",
        row.number,
    )


def named_columns(cells: list[str]) -> tuple[int, int] | None:
    names = [re.sub(r"[ _-]?(element|node|vertex|id)$", "", cell.casefold()) for cell in cells]
    for lower, upper in _COLUMN_NAMES:
        if lower in names and upper in names:
            return names.index(lower), names.index(upper)
    return None


def _check_is_no_relation(
    rows: list[Row], position: int, further: set[str], source: Source
) -> None:
    """Words such as 'source' and 'target' also make good elements."""
    header = rows[position]
    later = further | {
        cell for row in rows[position + 1 :] if row.cells != header.cells for cell in row.cells
    }
    titles = [row for row in rows[:position] if len(row.cells) > 1]
    shapes = set(map(_shape, later if titles else ()))
    in_doubt = (
        not later
        or not later.isdisjoint(filter(None, header.cells))
        or any(len(row.cells) == 2 and {*map(_shape, row.cells)} <= shapes for row in titles)
        or any(len(row.cells) == 2 and not later.isdisjoint(row.cells) for row in titles)
        or any(row.is_chain for row in titles)
    )
    if in_doubt:
        raise _header_or_relation(header, source)


def _stands_alone(rows: list[Row], position: int, further: set[str]) -> bool:
    first = rows[position]
    names = set(first.cells[:2])
    return (
        not first.is_chain
        and further.isdisjoint(names)
        and all(row is first or names.isdisjoint(row.cells) for row in rows)
    )


def _looks_like_header(rows: list[Row], position: int, further: set[str]) -> bool:
    """A header's words occur nowhere else, and do not look like the other labels."""
    if not _stands_alone(rows, position, further):
        return False
    first = rows[position]
    labels = (cell for row in rows if row is not first for cell in row.cells[:2])
    return not set(map(_shape, islice(labels, _MOST_SHAPES))) >= set(map(_shape, first.cells[:2]))


def _check_is_no_header(rows: list[Row], position: int, further: set[str], source: Source) -> None:
    first = rows[position]
    if _looks_like_header(rows, position, further):
        raise _header_or_relation(first, source)
    is_stock = tuple(cell.lower() for cell in first.cells[:2]) in _STOCK_NAMES
    if is_stock and _stands_alone(rows, position, further):
        source.note(
            f"read {shown(first)} as a relation; if it is a header, pass {option('header', True)}",
            first.number,
        )


def _shape(label: str) -> str:
    """Numbers and single letters are blurred; words stay."""
    label = re.sub(
        r"(?<![^\W\d_])[^\W\d_](?![^\W\d_])", lambda m: "A" if m[0].isupper() else "a", label
    )
    return re.sub(r"\d+", "9", label)


def shown(row: Row) -> str:
    return f"the row {', '.join(repr(cell[:30]) for cell in row.cells[:4])}"
