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
_NAME_FOR_UPPER = re.compile(r"(?i)parent|sup(er|$)|upper|above|larg|great|high|hi$|big|top|ancest")
_ROW_NUMBER = re.compile(r"\d+(\.\d+)?")  # R calls a second copy of row 1 '1.1'
_MOST_TITLE_ROWS = 10
_MOST_SHAPES = 5000


class Header(NamedTuple):
    """
    ``position`` is its index among the rows; ``columns`` hold the lower and upper element.

    ``has_index`` says that each row starts with a name of its own, before those columns.
    """

    position: int
    columns: tuple[int, int] = (0, 1)
    is_named: bool = False
    has_index: bool = False


def find_header(rows: list[Row], wanted: bool | None, third_column: str | None) -> Header | None:
    if wanted is False or not rows:
        return None
    for position, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        columns = named_columns(row.cells)
        if columns and len(row.cells) >= max(len(other.cells) for other in rows[position:]):
            return Header(position, columns, is_named=True)
        has_only_titles = all(len(title.cells) <= 2 for title in rows[:position])
        if has_only_titles and _is_above_an_index(row, rows[position + 1 :], wanted, third_column):
            columns = named_columns(column_names(row))
            return Header(position, columns or (0, 1), bool(columns), has_index=True)
        if columns:
            return Header(position, columns, is_named=True)
    if not wanted:
        return None
    position = next((i for i, row in enumerate(rows) if len(row.cells) > 1), 0)
    if position and rows[0].cells[0].isdecimal() and not _looks_like_header(rows, position, set()):
        return Header(0)  # the number of elements
    return Header(position, has_index=not rows[position].cells[0] and third_column != "element")


def column_names(header: Row) -> list[str]:
    """Without the cell above an index, which pandas names when it reads its own file."""
    return header.cells[header.cells[0] in ("", "Unnamed: 0") :]


def _is_above_an_index(
    header: Row, body: list[Row], wanted: bool | None, third_column: str | None
) -> bool:
    """pandas and R's write.csv leave the cell above their index empty; write.table omits it."""
    names = column_names(header)
    if third_column == "element" or header.is_chain or len(names) < 2 or not body:
        return False
    body = [row for row in body if row.cells != header.cells]
    index = [row.cells[0] for row in body]
    labels = {cell for row in body for cell in row.cells[1:]}
    is_full = all(len(row.cells) == len(names) + 1 and not row.is_chain for row in body)
    is_numbered = is_full and all(map(_ROW_NUMBER.fullmatch, index))
    if names != header.cells:
        # Each element with its upper covers has such a corner too, but rows of several lengths.
        return is_numbered or (all(index) and labels.isdisjoint(index))
    if not is_numbered or len(set(index)) < len(index) or (third_column and len(names) == 2):
        return False
    may_be_data = any(map(str.isdigit, names)) and any(map(str.isdigit, labels))
    return wanted or (labels.isdisjoint(names) and not may_be_data)


def check_header(
    rows: list[Row], header: Header | None, wanted: bool | None, further: set[str], source: Source
) -> None:
    """``further`` holds the labels of the rows that are not in ``rows``."""
    if header and not wanted and (header.is_named or header.position):
        _check_is_no_relation(rows, header.position, further, source)
    if header:
        _note_guesses(rows, header, wanted, source)
    first_pair = next((i for i, row in enumerate(rows) if len(row.cells) > 1), None)
    if wanted is None and not header and first_pair is not None and len(rows) > 1:
        _check_is_no_header(rows, first_pair, further, source)


def _note_guesses(rows: list[Row], header: Header, wanted: bool | None, source: Source) -> None:
    row, body = rows[header.position], rows[header.position + 1 :]
    names = column_names(row)
    if not header.is_named and len(names) > 1 and _NAME_FOR_UPPER.match(names[0]):
        source.note(
            f"read the column {names[0]!r} as the lower elements; to settle it, call the columns "
            "'lower' and 'upper'",
            row.number,
        )
    # Without a corner or R's quotes, rows of numbers may as well be pairs with a weight.
    if not header.has_index or names != row.cells or (row.is_quoted and body[0].is_quoted):
        return
    is_counted = all(other.cells[0] == str(i) for i, other in enumerate(body, 1))
    has_numbers = any(cell[:1].isdigit() for other in body for cell in other.cells[1:])
    if has_numbers and not (is_counted and (wanted or header.is_named)):
        source.note(
            f"read the first cell of each row as its number, since {shown(row)} is one cell "
            "shorter; to settle it, name each column, two of them 'lower' and 'upper'",
            row.number,
        )


def _header_or_relation(row: Row, source: Source) -> ReadError:
    return source.error(
        f"{shown(row)} may be a header or a relation; pass {option('header', True)} to skip it, "
        f"or {option('header', False)} to read it; either way the first column is the lower, "
        "unless a header calls two columns 'lower' and 'upper'",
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
    shapes = set(map(shape, later if titles else ()))
    in_doubt = (
        not later
        or (named_columns(header.cells) and not later.isdisjoint(filter(None, header.cells)))
        or any(len(row.cells) == 2 and {*map(shape, row.cells)} <= shapes for row in titles)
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
    return not set(map(shape, islice(labels, _MOST_SHAPES))) >= set(map(shape, first.cells[:2]))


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


def shape(label: str) -> str:
    """Numbers and single letters are blurred; words stay."""
    label = re.sub(
        r"(?<![^\W\d_])[^\W\d_](?![^\W\d_])", lambda m: "A" if m[0].isupper() else "a", label
    )
    return re.sub(r"\d+", "9", label)


def shown(row: Row) -> str:
    return f"the row {', '.join(repr(cell[:30]) for cell in row.cells[:4])}"
