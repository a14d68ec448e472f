"""Edge lists and adjacency lists as text, CSV or TSV."""

import re
from collections.abc import Hashable, Iterator
from itertools import pairwise

from . import doubts
from .cells import Row, content_lines, find_delimiter, split_row
from .header import Header, find_header
from .relation import MOST_ELEMENTS, Relation, Source
from .settings import DELIMITERS, Settings

# The comment lines that networkx's write_adjlist puts first, and Excel's hint for its separator.
_ADJLIST_BANNER = re.compile(r"(?:#.*\n)*?#\s?GMT\s\w{3}\s\w{3}\s")
_SEPARATOR_HINT = re.compile(r'"?sep=([,;\t|])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_EDGE_DATA = re.compile(r"\{(['\"].*:.*)?\}")


def read_edge_list(text: str, settings: Settings, source: Source) -> Relation:
    delimiter = DELIMITERS.get(settings.delimiter or "", settings.delimiter)
    if hint := _SEPARATOR_HINT.match(text):
        delimiter, text = delimiter or hint[1], text[hint.end() :]
    lines = content_lines(text)
    is_guessed = delimiter is None and settings.format not in ("csv", "tsv")
    if settings.format == "csv":
        delimiter = delimiter or find_delimiter(lines, ";,").replace(" ", ",")
    delimiter = delimiter or ("\t" if settings.format == "tsv" else find_delimiter(lines))
    doubts.check_comments(text, lines, delimiter, source)
    rows = [row for line in lines if (row := split_row(line, delimiter, source)).cells]
    if not rows and settings.format is None and not _ADJLIST_BANNER.match(text):
        raise source.error("there is no order in it; for the empty order, pass --format edgelist")
    if delimiter != " ":
        rows = _without_empty_columns(rows, delimiter)

    third_column, wants_header = settings.third_column, settings.header
    if settings.format == "adjlist" or _ADJLIST_BANNER.match(text):
        if _is_multiline_adjlist(rows):
            raise source.error("multiline adjacency lists are not read; use write_adjlist")
        third_column, wants_header = third_column or "element", wants_header or False
    elif rows and all(len(row.cells) == 3 and _EDGE_DATA.fullmatch(row.cells[2]) for row in rows):
        third_column, wants_header = third_column or "weight", wants_header or False
    if header := find_header(rows, wants_header, source):
        rows = list(_below(header, rows, third_column))
    if is_guessed:
        doubts.check_lone_labels(rows, source)
    relation = _relation(rows, third_column, source)
    doubts.check_spellings(rows, source)
    doubts.check_footer(rows, source)
    if not relation.edge_lines:
        doubts.check_antichain(rows, source)
    return relation


def _is_multiline_adjlist(rows: list[Row]) -> bool:
    """Its rows are an element with a number of neighbours, or a neighbour with edge data."""
    seconds = [row.cells[1] if len(row.cells) == 2 else "" for row in rows]
    return (
        bool(rows)
        and all(s.isdigit() or _EDGE_DATA.fullmatch(s) for s in seconds)
        and not all(map(str.isdigit, seconds))
    )


def _without_empty_columns(rows: list[Row], delimiter: str) -> list[Row]:
    """A table may start in any column of a spreadsheet, and tabs may merely align it."""
    if delimiter == "\t" and all(sum(map(bool, row.cells)) <= 2 for row in rows):
        return [row._replace(cells=list(filter(None, row.cells))) for row in rows]
    indents = [
        next(i for i, cell in enumerate(row.cells) if cell) for row in rows if len(row.cells) > 1
    ]
    empty = min(indents, default=0)
    if not empty:
        return rows
    return [row._replace(cells=row.cells[empty:] or row.cells) for row in rows]


def _below(header: Header, rows: list[Row], third_column: str | None) -> Iterator[Row]:
    names = rows[header.position].cells
    folded_names = [name.casefold() for name in names]
    body = rows[header.position + 1 :]
    # R numbers its rows, and gives that column no name.
    if (
        all(
            len(row.cells) == len(names) + 1 and row.cells[0] == str(i)
            for i, row in enumerate(body, 1)
        )
        and third_column is None
    ):
        body = [row._replace(cells=row.cells[1:]) for row in body]
    for row in body:
        if header.is_named and [cell.casefold() for cell in row.cells] == folded_names:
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
