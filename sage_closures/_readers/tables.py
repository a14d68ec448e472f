"""Find a table of marks, such as 0 and 1 or crosses, in a text."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, product
from typing import NamedTuple

from .._support.deadline import timed
from .._support.spelling import option
from .edge_lists.cells import normalised, without_separator_hint
from .edge_lists.header import named_columns
from .literals import JULIAS_TYPE
from .relation import MOST_BYTES, Source
from .settings import Settings

_TICKS = {"✓", "✔"}
_CROSSES = ("x", "×", "✓", "✔", "*", "+", "•")
_MARKS = {
    **dict.fromkeys(
        ("1", "1.", "1.0", "1,0", "1.00", "true", "t", "yes", "y", "wahr", *_CROSSES), "1"
    ),
    **dict.fromkeys(("0", "0.", "0.0", "0,0", "0.00", "false", "f", "no", "n", "falsch"), "0"),
    **dict.fromkeys(("", ".", "-", "·", "⋅", "✗", "✘"), "0"),
    f"{1:.18e}": "1",  # as numpy.savetxt has them
    f"{0:.18e}": "0",
}
_BITS = {case(mark): bit for mark, bit in _MARKS.items() for case in (str, str.upper, str.title)}
_LETTERS = frozenset("tfynxTFYNX")
_PACKED_ROW = re.compile(r"[01]{2,}|[Xx.]{2,}")
_ROW_IN_BARS = re.compile(r" *[\[|] *([01](?:[01 ]*[01])?) *[\]|] *")
_NO_ROW = re.compile(rf"[|+ ]*[-=:]{{3}}[-=:|+ ]*|{JULIAS_TYPE}")
_QUOTED_OR_WORD = re.compile(r'"([^"]*)"|([(\[{][^)\]}]{0,200}[)\]}]|\S+)')
_POSITION = re.compile(r"\[,\d+\]|\[\d+,\]")  # R's way to say that there are no names
_LINES_TO_JUDGE_BY = 40
_MOST_TITLES = 3

_Row = tuple[int, list[str]]


class Table(NamedTuple):
    rows: list[str]  # of "0" and "1"
    lines: list[int]
    row_names: list[str] | None
    column_names: list[str] | None
    has_crosses: bool
    may_be_labels: bool
    has_title: bool
    has_mixed_marks: bool


class _Shape(NamedTuple):
    """``start`` is the first row of marks; the row before it, if any, names the columns."""

    separator: str
    start: int
    has_row_names: bool


def find_table(text: str, settings: Settings, source: Source) -> Table | None:
    """The table in a text, or ``None`` where it is not made of marks."""
    hinted, text = without_separator_hint(text)
    opening = list(islice(_content(text), _LINES_TO_JUDGE_BY))
    if not settings.format and all(re.fullmatch(r'\s*"[^"]*"\s*', line) for _, line in opening):
        return None  # quoted labels
    if len(opening) == 2 and all(map(_ROW_IN_BARS.fullmatch, text.strip().split("\n"))):
        settings = replace(settings, format=settings.format or "matrix")  # never two pairs
    cuts = {mark: _cut(opening, mark) for mark in settings.separator or hinted or "\t;,| "}
    # A table with a stray cell must be refused as one, and not pass for something else.
    for may_be_damaged, separator, start, has_row_names in product(
        (False, True), cuts, range(_MOST_TITLES + 2), (False, True)
    ):
        shape = _Shape(separator, start, has_row_names)
        if _is_of_marks(cuts[separator], shape, may_be_damaged) and (
            settings.format or _is_no_edge_list(cuts[separator], shape, settings)
        ):
            return _table(_cut(list(_content(text)), separator), shape, settings, source)
    return None


def _content(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(timed(re.finditer(r"(?m)^.*$", text)), 1):
        content = normalised(line[0])
        if "#" in content and not _has_hash_in_its_name(content):
            content = re.sub(r"(^|\s)#(\s.*|$)|^#.*", "", content)
        if content.strip() and not _NO_ROW.fullmatch(content):
            in_bars = _ROW_IN_BARS.fullmatch(content)
            yield number, in_bars[1] if in_bars else content


def _has_hash_in_its_name(row: str) -> bool:
    name, *marks = re.split(r"[,;\t]", row)
    return "#" in name and len(marks) > 1 and all(len(m) <= 5 and " " not in m for m in marks)


def _cut(lines: list[tuple[int, str]], separator: str) -> list[_Row]:
    rows = []
    for number, line in timed(lines):
        if separator != " ":
            line = line.strip().removeprefix("|") if separator == "|" else line
            cells = list(map(str.strip, _csv_cells(line, separator)))
        elif re.search(r'["(\[{]', line):
            cells = [quoted or word for quoted, word in _QUOTED_OR_WORD.findall(line)]
        else:
            cells = line.replace("|", " ").split()
        rows.append((number, cells))
    # A spreadsheet's table may start in any column, and have empty ones after it.
    used = [cells for _, cells in rows if any(cells)]
    indent = min((next(i for i, cell in enumerate(cells) if cell) for cells in used), default=0)
    end = max((len(cells) - _empty_at_end(cells) for cells in used), default=0)
    return [(number, cells[indent:end]) for number, cells in rows if any(cells)]


def _csv_cells(line: str, separator: str) -> list[str]:
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def _empty_at_end(cells: list[str]) -> int:
    return next(i for i, cell in enumerate(reversed(cells)) if cell)


def _marks(cells: list[str], has_row_names: bool) -> list[str]:
    marks = cells[has_row_names:]
    return list(marks[0]) if len(marks) == 1 and _PACKED_ROW.fullmatch(marks[0]) else marks


def _is_of_marks(rows: list[_Row], shape: _Shape, may_be_damaged: bool) -> bool:
    if shape.start >= len(rows) or not _starts_like_a_table(rows, shape):
        return False
    body = [_marks(cells, shape.has_row_names) for _, cells in rows[shape.start :]]
    marks = {mark.lower() for row in body for mark in row} - {""}
    width = max(map(len, body))
    is_clean = [all(mark in _BITS for mark in row) for row in body]
    if may_be_damaged:
        has_corner = shape.start > 0 and not rows[shape.start - 1][1][0]
        starts_well = (is_clean[0] or has_corner) and any(body[0])
        return width > 2 and starts_well and sum(is_clean) >= 0.6 * len(body)
    is_full = shape.separator == " " or any(_BITS.get(mark) == "0" for mark in marks)
    if not all(is_clean) or not marks or (is_full and len(list(filter(None, body[0]))) < width):
        return False
    return len(marks) == len(set(map(_BITS.__getitem__, marks)))  # one sign for yes, one for no


def _starts_like_a_table(rows: list[_Row], shape: _Shape) -> bool:
    """Only short titles stand above the header, and an empty corner announces names of rows."""
    *titles, header = [cells for _, cells in rows[: shape.start]] or [[]]
    if any(len(cells) - _empty_at_end(cells) > 2 for cells in titles):
        return False
    if shape.has_row_names:
        first = rows[shape.start][1]
        return bool(first[0] and (header or any(first[1:])))
    is_one_short = len(header) + 1 == len(rows[shape.start][1]) and shape.separator == " "
    return header[:1] != [""] and not (is_one_short and len(header) > 1 and header[0] == "0")


def _is_no_edge_list(rows: list[_Row], shape: _Shape, settings: Settings) -> bool:
    body = [_marks(cells, shape.has_row_names) for _, cells in rows[shape.start :]]
    marks = set(chain.from_iterable(body))
    width = max(map(len, body))
    header = rows[shape.start - 1][1] if shape.start else []
    if shape.separator == " " and len(header) > 2 and marks <= set("xX×") and len(body) > 1:
        return not settings.third_column  # crosses, lined up by spaces
    is_for_pairs = named_columns(header) and not any(mark.lower() in _CROSSES for mark in marks)
    if is_for_pairs or len(body) <= shape.start - 1 or width < 2 - (header[:1] == [""]):
        return False
    if shape.has_row_names and len(rows[shape.start][1]) == 2 and width > 1:
        return _has_named_bit_strings(rows[shape.start :], width)
    # Letters make good labels too, and so do 0 and 1 in a list of pairs.
    is_narrow = width < 3 and header[:1] != [""]
    if (is_narrow or marks <= _LETTERS) and (settings.third_column or settings.header is not None):
        return False
    if len(rows[shape.start][1]) == 1 and not shape.has_row_names:
        # Strings of bits make good labels too, so no line may look like a pair of them.
        runs = (re.findall("[01]+", " ".join(cells)) for _, cells in rows)
        if any(sum(len(run) >= width for run in line) > 1 for line in runs):
            return False
        return len(body) > 1 and len(set(map(len, body))) <= 1 + (width > 4)
    if width < 3 and not shape.has_row_names:
        return not header and _is_two_by_two(body)
    is_even = sum(len(row) == width for row in body) > len(body) / 2
    return (is_even or bool(header)) and len(body) > 1 - bool(header)


def _has_named_bit_strings(rows: list[_Row], width: int) -> bool:
    """'a 110' is a row of a matrix, but '100 110' is a pair."""
    if any(len(cells) != 2 or len(cells[1]) != width for _, cells in rows) or width < 3:
        return False
    if any(len(cells[0]) == width and _PACKED_ROW.fullmatch(cells[0]) for _, cells in rows):
        return False
    bits = [cells[1] for _, cells in rows]
    if not bits[0].isdigit():
        return len(rows) > 1
    is_square = width == len(rows) or width > len(rows) == _LINES_TO_JUDGE_BY
    return is_square and len({row[x] for x, row in enumerate(bits)}) == 1


def _is_two_by_two(body: list[list[str]]) -> bool:
    """Where the pairs and the matrix give the same order, the pairs are read."""
    if list(map(len, body)) != [2, 2] or any(mark in _LETTERS for row in body for mark in row):
        return False
    return [_BITS[mark] for row in body for mark in row] in (list("1001"), list("0000"))


def _table(rows: list[_Row], shape: _Shape, settings: Settings, source: Source) -> Table | None:
    body = [(number, _marks(cells, shape.has_row_names)) for number, cells in rows[shape.start :]]
    width = max(len(row) for _, row in body)
    marks = set(chain.from_iterable(row for _, row in body))
    if width < 3 and not settings.format and not marks <= _BITS.keys():
        return None
    _check_signs(marks & _BITS.keys(), source, body[0][0])
    has_zeros = any(_BITS.get(mark) == "0" for mark in marks - {""})
    names = _column_names(rows, shape, width, has_zeros, source)
    width = len(names) if names else width
    if width * len(body) > MOST_BYTES:
        raise source.error(f"a table may have at most {MOST_BYTES:,} cells")
    bits: list[str] = []
    for number, row in timed(body):
        if stray := min(set(row).difference(_BITS), default=None):
            raise source.error(
                f"this looks like a table of marks, such as 0 and 1, but it holds {stray[:30]!r}",
                number,
            )
        if (has_zeros or shape.separator == " ") and (len(row) != width or "" in row):
            raise source.error(
                f"this looks like a table of {width} columns, but a row has "
                f"{len(row) - row.count('')} marks",
                number,
            )
        if not any(row) and bits and number > body[len(bits) - 1][0] + 1:
            raise source.error("this row has no marks, and stands apart; is it a footer?", number)
        bits.append("".join(map(_BITS.__getitem__, row)).ljust(width, "0"))
    row_names = [cells[0] for _, cells in rows[shape.start :]] if shape.has_row_names else None
    return Table(
        bits,
        [number for number, _ in body],
        None if row_names and _POSITION.fullmatch(row_names[0]) else row_names,
        None if names and _POSITION.fullmatch(names[0]) else names,
        any(mark.lower() in _CROSSES for mark in marks),
        not names and not row_names and not settings.format,
        any(not all(map(str.isdigit, filter(None, cells))) for _, cells in rows[: shape.start]),
        len({mark.lower() for mark in marks if _BITS[mark] == "1"}) > 1,
    )


def _check_signs(marks: set[str], source: Source, line: int) -> None:
    """Beside a tick a cross says no, and alone it says yes."""
    yes = {mark for mark in marks if _BITS[mark] == "1"}
    if (yes & _TICKS and yes - _TICKS) or (not yes and marks & {"✗", "✘"}):
        shown = " ".join(sorted(marks)).strip()
        raise source.error(f"it is unclear which of the marks {shown} say yes; use 1 and 0", line)


def _column_names(
    rows: list[_Row], shape: _Shape, width: int, is_full: bool, source: Source
) -> list[str] | None:
    if not shape.start:
        return None
    number, header = rows[shape.start - 1]
    filled = header[: len(header) - _empty_at_end(header)]
    sizes = [str(len(rows) - shape.start), str(width)]
    if len(filled) < width and filled in (sizes, sizes[:1]):
        return None
    if shape.separator == " " and not is_full and len(header) > width:
        raise source.error("in a table with spaces between its cells, mark empty ones '.'", number)
    if shape.has_row_names and len(header) > width:
        if header[0] in (">=", "≥", ">"):
            raise source.error(
                f"the corner says {header[0]!r}, but a 1 is read as <=; clear the corner, and "
                f"reverse the order with {option('dual', True)}",
                number,
            )
        header = header[1:]
    if len(header) == width or (len(header) > width and not is_full):
        return header
    if len(filled) <= 2 < width and not filled[0].isdigit():
        return None  # a title
    raise source.error(
        f"this looks like a table of {sizes[0]} rows and {width} columns, but the line above it "
        "gives neither these sizes nor a name for each column",
        number,
    )
