"""Tell a header, and the title above it, from the relation. A mistake here doubles a count."""

import re
from typing import NamedTuple

from .cells import Row
from .relation import Source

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
]
_STOCK_NAMES = {("x", "y"), ("u", "v"), ("i", "j"), ("v1", "v2"), ("node1", "node2")}
_MOST_TITLE_ROWS = 10
_CHOOSE = "pass --header to skip it, or --no-header to read it"


class Header(NamedTuple):
    """``position`` is its index among the rows; ``columns`` hold the lower and upper element."""

    position: int
    columns: tuple[int, int] = (0, 1)
    is_named: bool = False


def find_header(rows: list[Row], wanted: bool | None, source: Source) -> Header | None:
    if wanted is False or not rows:
        return None
    for position, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if columns := _named_columns(row):
            if not wanted:
                _check_is_no_relation(rows, position, source)
            return Header(position, columns, is_named=True)
    pairs = [position for position, row in enumerate(rows) if len(row.cells) > 1]
    if not wanted:
        if pairs and len(rows) > 1:
            _check_is_no_header(rows, pairs[0], source)
        return None
    position = pairs[0] if pairs else 0
    if len(pairs) > 2 and _looks_like_header(rows[position + 1 :], pairs[1] - position - 1):
        second = rows[pairs[1]]
        source.note(
            f"read {_shown(second)} as a relation; if it is the header, remove the title above it",
            second.number,
        )
    # pandas leaves the cell above its index empty.
    has_index = len(rows[position].cells) == 3 and not rows[position].cells[0]
    return Header(position, (1, 2), is_named=True) if has_index else Header(position)


def _named_columns(row: Row) -> tuple[int, int] | None:
    names = [re.sub(r"[ _-]?(element|node|vertex|id)$", "", cell.casefold()) for cell in row.cells]
    for lower, upper in _COLUMN_NAMES:
        if lower in names and upper in names:
            return names.index(lower), names.index(upper)
    return None


def _check_is_no_relation(rows: list[Row], position: int, source: Source) -> None:
    """Words such as 'source' and 'target' also make good elements."""
    header = rows[position]
    later = {
        cell for row in rows[position + 1 :] if row.cells != header.cells for cell in row.cells
    }
    titles = [row for row in rows[:position] if len(row.cells) > 1]
    shapes = set(map(_shape, later))
    in_doubt = (
        not later
        or not later.isdisjoint(header.cells)
        or any(len(row.cells) == 2 and {*map(_shape, row.cells)} <= shapes for row in titles)
        or any(len(row.cells) == 2 and not later.isdisjoint(row.cells) for row in titles)
        or any(row.is_chain for row in titles)
    )
    if in_doubt:
        raise source.error(
            f"{_shown(header)} may be a header or a relation; {_CHOOSE}", header.number
        )


def _stands_alone(rows: list[Row], position: int) -> bool:
    first = rows[position]
    others = {cell for row in rows if row is not first for cell in row.cells}
    return not first.is_chain and others.isdisjoint(first.cells[:2])


def _looks_like_header(rows: list[Row], position: int) -> bool:
    """A header's words occur nowhere else, and do not look like the other labels."""
    if not _stands_alone(rows, position):
        return False
    first = rows[position]
    shapes = {_shape(cell) for row in rows if row is not first for cell in row.cells[:2]}
    return not shapes.issuperset(map(_shape, first.cells[:2]))


def _check_is_no_header(rows: list[Row], position: int, source: Source) -> None:
    first = rows[position]
    if _looks_like_header(rows, position):
        raise source.error(
            f"{_shown(first)} may be a header or a relation; {_CHOOSE}", first.number
        )
    if tuple(cell.lower() for cell in first.cells[:2]) in _STOCK_NAMES and _stands_alone(
        rows, position
    ):
        source.note(
            f"read {_shown(first)} as a relation; if it is a header, pass --header", first.number
        )


def _shape(label: str) -> str:
    """Numbers and single letters are blurred; words stay."""
    label = re.sub(
        r"(?<![^\W\d_])[^\W\d_](?![^\W\d_])", lambda m: "A" if m[0].isupper() else "a", label
    )
    return re.sub(r"\d+", "9", label)


def _shown(row: Row) -> str:
    return f"the row {', '.join(repr(cell[:30]) for cell in row.cells[:4])}"
