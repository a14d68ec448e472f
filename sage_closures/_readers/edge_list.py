"""Edge lists and adjacency lists as text, CSV or TSV."""

import re
from collections.abc import Hashable, Iterator
from decimal import Decimal
from itertools import pairwise

from .cells import Line, Row, content_lines, find_delimiter, split_row
from .header import Header, find_header
from .relation import MOST_ELEMENTS, Relation, Source
from .settings import DELIMITERS, Settings

# The comment lines that networkx's write_adjlist puts first, and Excel's hint for its separator.
_ADJLIST_BANNER = re.compile(r"(?:#.*\n)*?#\s?GMT\s\w{3}\s\w{3}\s")
_SEPARATOR_HINT = re.compile(r'"?sep=([,;\t|])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_NUMBER = re.compile(r"-?[^\D0]\d{0,30}([.,]\d{1,30})?([eE][+-]\d\d?)?|0[.,]0+([eE][+-]0+)?")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")
_EDGE_DATA = re.compile(r"\{(['\"].*:.*)?\}")


def read_edge_list(text: str, settings: Settings, source: Source) -> Relation:
    delimiter = DELIMITERS.get(settings.delimiter or "", settings.delimiter)
    if hint := _SEPARATOR_HINT.match(text):
        delimiter, text = delimiter or hint[1], text[hint.end() :]
    # Its '#' would turn a damaged row into a comment.
    if damaged := _SPREADSHEET_ERROR.search(text):
        line = text.count("\n", 0, damaged.start()) + 1
        raise source.error(f"{damaged[0]} is a spreadsheet's error, not a label", line)
    lines = content_lines(text)
    is_guessed = delimiter is None and settings.format not in ("csv", "tsv")
    if settings.format == "csv":
        delimiter = delimiter or find_delimiter(lines, ";,").replace(" ", ",")
    delimiter = delimiter or ("\t" if settings.format == "tsv" else find_delimiter(lines))
    rows = [row for line in lines if (row := split_row(line, delimiter, source)).cells]
    if not rows and settings.format is None and not _ADJLIST_BANNER.match(text):
        raise source.error("there is no order in it; for the empty order, pass --format edgelist")
    if delimiter != " ":
        rows = _without_empty_columns(rows)

    third_column, wants_header = settings.third_column, settings.header
    if settings.format == "adjlist" or _ADJLIST_BANNER.match(text):
        third_column, wants_header = third_column or "element", wants_header or False
    elif rows and all(len(row.cells) == 3 and _EDGE_DATA.fullmatch(row.cells[2]) for row in rows):
        third_column, wants_header = third_column or "weight", wants_header or False
    if header := find_header(rows, wants_header, source):
        rows = list(_below(header, rows, third_column))
    if is_guessed:
        _check_lone_labels(rows, source)
    relation = _relation(rows, third_column, source)
    _check_spellings(rows, relation, source)
    _check_hashes(lines, source)
    return relation


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    """A table may start in any column of a spreadsheet."""
    indents = [
        next(i for i, cell in enumerate(row.cells) if cell) for row in rows if len(row.cells) > 1
    ]
    empty = min(indents, default=0)
    if not empty:
        return rows
    return [row._replace(cells=row.cells[empty:] or row.cells) for row in rows]


def _below(header: Header, rows: list[Row], third_column: str | None) -> Iterator[Row]:
    names = rows[header.position].cells
    for row in rows[header.position + 1 :]:
        if row.cells == names and header.is_named:
            continue  # repeated where two files were joined
        # Columns that the header names as something else are no elements.
        if (
            header.is_named
            and len(row.cells) <= len(names)
            and not row.is_chain
            and third_column != "element"
        ):
            padded = row.cells + [""] * len(names)
            row = row._replace(cells=[padded[column] for column in header.columns])
        yield row


def _check_lone_labels(rows: list[Row], source: Source) -> None:
    """Among comma-separated rows, 'a b' is a lone label, or a pair with the wrong separator."""
    bare = [row for row in rows if row.is_bare]
    labels = {cell for row in rows if not row.is_bare for cell in row.cells} if bare else set()
    for row in bare:
        text = max(row.cells)
        if text in labels:
            continue
        if len(text.split()) == 2 and not labels.isdisjoint(text.split()):
            raise source.error(
                f"{text[:60]!r} may be one label or two; separate it as elsewhere, or quote it",
                row.number,
            )
        source.note(f"read {text[:60]!r} as one isolated element", row.number)


def _relation(rows: list[Row], third_column: str | None, source: Source) -> Relation:
    numbers: dict[Hashable, int] = {}
    edge_lines: dict[tuple[int, int], int] = {}
    for row in rows:
        cells = row.cells
        if len(cells) > 2 and not row.is_chain:
            if third_column is None:
                raise source.error(
                    f"the third column ({cells[2][:30]!r}) may be a weight or an element; pass "
                    "--third-column weight to ignore it, or --third-column element if it lies "
                    "above the first",
                    row.number,
                )
            cells = cells[:2] if third_column == "weight" else cells
        if not cells[0] and any(cells):
            raise source.error("the first cell is empty", row.number)
        members = [numbers.setdefault(cell, len(numbers)) for cell in cells if cell]
        for edge in pairwise(members) if row.is_chain else ((members[0], u) for u in members[1:]):
            edge_lines.setdefault(edge, row.number)
        if len(numbers) > MOST_ELEMENTS:
            raise source.error(
                f"there are more than {MOST_ELEMENTS:,} elements, the limit", row.number
            )
    successors: list[list[int]] = [[] for _ in numbers]
    for x, u in edge_lines:
        successors[x].append(u)
    return Relation(source, list(numbers), successors, edge_lines=edge_lines)


def _as_plain_integer(label: str) -> str:
    """'2.0' and '2E+00' as '2'. Leading zeros stay, since bit strings make good labels."""
    if (label.isascii() and label.isdigit()) or not _NUMBER.fullmatch(label):
        return label
    number = Decimal(label.replace(",", "."))
    return str(int(number)) if number == int(number) else label


def _check_spellings(rows: list[Row], relation: Relation, source: Source) -> None:
    """Catch one element that is written in two ways, and so would count as two."""
    labels = {str(label) for label in relation.labels}

    def first_line(label: str) -> int:
        return next(row.number for row in rows if label in row.cells)

    for label in map(str, relation.labels):
        plain = _as_plain_integer(label)
        if plain != label and plain in labels:
            raise source.error(
                f"{label!r} and {plain!r} may be one element or two; spell each in one way",
                first_line(label),
            )


def _check_hashes(lines: list[Line], source: Source) -> None:
    """A final '#' is a sharp; one inside a word may have been meant to start a comment."""
    for line in lines:
        if re.search(r"#[^\s#,;|]", line.mask):
            source.note("read '#' as part of a label; a comment needs a space first", line.number)
            return
