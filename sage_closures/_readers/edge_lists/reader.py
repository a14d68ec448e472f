"""From the text of an edge list to its relation."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, pairwise, takewhile

from ..._orders.hasse import Edges
from ..._support.deadline import timed
from ..._support.spelling import option
from ..plausibility import FLAT
from ..relation import Relation, Source
from ..settings import Settings
from . import doubts
from .cells import (
    Line,
    Row,
    content_lines,
    find_delimiter,
    normalised,
    split_row,
    without_separator_hint,
)
from .columns import EDGE_DATA, Columns
from .header import check_header
from .plain_rows import PlainRows, lone_words
from .sizes import elements_announced
from .third_column import note_ignored_cells, third_column_error

# The comment lines that networkx's write_adjlist puts first.
ADJLIST_BANNER = re.compile(r"(?:#.*\n)*?#\s?GMT\s\w{3}\s\w{3}\s")

# A long file is read in pieces. Its opening, its last piece and unusual pieces go row by row.
_PIECE = 1 << 14
_ROWS_OF_AN_OPENING = 50
# The numbers of orders, of elements and of pairs may each have a line.
_MOST_LINES_OF_SIZES = 3


def read_edge_list(text: str, settings: Settings, source: Source) -> Relation:
    hinted, text = without_separator_hint(text)
    text = normalised(text)
    reader = _Reader(text, settings.separator or hinted, settings, source)
    announced: list[str] = []
    for _ in range(_MOST_LINES_OF_SIZES):
        if (sizes := reader.sizes()) is None:
            break
        lines = text.split("\n", sizes[0])
        lines[sizes[0] - 1] = ""
        text, announced = "\n".join(lines), announced + sizes[1]
        reader = _Reader(text, settings.separator or hinted, settings, source)
    reader.check()
    return reader.relation(announced)


def _pieces(text: str) -> Iterator[tuple[int, str, bool]]:
    """Whole lines, with the number of the first, and whether they are the last."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield number, text[start:end], end == len(text)
        start, number = end, number + text.count("\n", start, end)


class _Reader:
    """``rows`` are those that were read one by one; ``further`` has the labels of all others."""

    def __init__(
        self, text: str, delimiter: str | None, settings: Settings, source: Source
    ) -> None:
        self._text, self._settings, self._source = text, settings, source
        self._is_guessed = delimiter is None and settings.format not in ("csv", "tsv")
        self._is_adjlist = settings.format == "adjlist" or bool(ADJLIST_BANNER.match(text))
        self._numbers: defaultdict[str, int] = defaultdict(count().__next__)
        self._ends: list[int] = []
        self._edge_lines = array("i")
        self._lines: list[Line] = []
        self._rows: list[Row] = []
        self._further: set[str] = set()
        pieces = iter(timed(_pieces(text)))
        self._read_opening(pieces)
        self._delimiter = delimiter or self._guess_delimiter()
        rows = self._split(self._lines)
        self._columns = Columns(rows, self._delimiter, settings, self._is_adjlist, source)
        self._add_rows(self._columns.body)
        self._number(self._early_words)
        self._read_rest(pieces, rows)

    def _read_opening(self, pieces: Iterator[tuple[int, str, bool]]) -> None:
        self._early_words: list[str] = []
        with_pairs = 0
        for number, piece, is_last in pieces:
            if self._lines and not is_last and (words := lone_words(piece)):
                self._early_words += words
                self._further.update(words)
                self._source.check_size(len(self._further), number)
                continue
            lines = content_lines(piece, number)
            self._lines += lines
            with_pairs += sum(not line.mask.isalnum() for line in lines)
            if with_pairs >= _ROWS_OF_AN_OPENING:
                return

    def _guess_delimiter(self) -> str:
        if self._settings.format == "csv":
            return find_delimiter(self._lines, ";,").replace(" ", ",")
        if self._settings.format == "tsv":
            return "\t"
        # A long file may start with lone labels, so its end has a say too.
        end = self._text[-_PIECE:].partition("\n")[2] if len(self._text) > 2 * _PIECE else ""
        return find_delimiter(self._lines + content_lines(end, 0))

    def _split(self, lines: list[Line]) -> list[Row]:
        rows = (split_row(line, self._delimiter, self._source) for line in timed(lines))
        return [row for row in rows if row.cells]

    def _read_rest(self, pieces: Iterator[tuple[int, str, bool]], rows: list[Row]) -> None:
        plain = None
        lines = self._lines
        for number, piece, is_last in pieces:
            if plain is None and rows and len(rows[-1].cells) > 1:
                example = next(line for line in reversed(lines) if line.number == rows[-1].number)
                plain = PlainRows(example, rows[-1], self._delimiter, self._columns)
            cells = plain.pairs(piece) if plain and not is_last else None
            # Joined files repeat their header.
            if cells and not self._repeats_header(piece):
                self._further.update(cells)
                self._ends += self._number(cells, number)
                self._edge_lines.extend(range(number, number + len(cells) // 2))
            elif not is_last and (words := lone_words(piece)):
                self._further.update(words)
                self._number(words, number)
            else:
                lines, plain = content_lines(piece, number), None
                self._lines += lines
                self._add_rows(rows := self._split(lines))

    def _repeats_header(self, piece: str) -> bool:
        header = self._columns.header
        if not header or not (header.is_named or header.has_index):
            return False
        row = self._columns.opening[header.position]
        if header.is_named:
            return all(name.casefold() in piece.casefold() for name in row.cells)
        # Other names may be as short as 0 and 1, so the whole line is looked for.
        text = next(line.text for line in self._lines if line.number == row.number)
        return f"\n{text}\n" in f"\n{piece}"

    def _number(self, labels: list[str], line: int | None = None) -> list[int]:
        numbers = list(map(self._numbers.__getitem__, labels))
        self._source.check_size(len(self._numbers), line)
        return numbers

    def _add_rows(self, rows: list[Row]) -> None:
        for row in filter(None, map(self._columns.elements, timed(rows))):
            self._rows.append(row)
            cells = row.cells
            # An unexplained third column is an error later, once more telling ones have had a turn.
            if not row.is_chain and self._columns.third_column is None:
                cells = cells[:2]
            first, *others = members = self._number(list(filter(None, cells)), row.number)
            for edge in pairwise(members) if row.is_chain else ((first, u) for u in others):
                self._ends += edge
                self._edge_lines.append(row.number)

    def sizes(self) -> tuple[int, list[str]] | None:
        """The line that gives sizes, if there is one, and the elements that only it announces."""
        has_index = self._columns.header and self._columns.header.has_index
        if not self._rows or self._settings.header is False or self._is_adjlist or has_index:
            return None
        # Lone numbers may follow one another; the last of them is judged first.
        opening = list(
            takewhile(lambda row: len(row.cells) == 1, self._rows[:_MOST_LINES_OF_SIZES])
        )
        for position in reversed(range(min(len(opening) + 1, len(self._rows)))):
            if all(row.cells[0].isdigit() for row in opening[:position]) and (
                found := self._sizes_at(position)
            ):
                return found
        return None

    def _sizes_at(self, position: int) -> tuple[int, list[str]] | None:
        first, *rest = self._rows[position:]
        width = None if self._columns.third_column == "element" else 2

        def other_labels() -> set[str]:
            return self._further | {cell for row in rest for cell in row.cells[:width] if cell}

        pairs = len(self._edge_lines) - self._edge_lines[:3].count(first.number)
        announced = elements_announced(first, other_labels, pairs, self._source)
        return None if announced is None else (first.number, announced)

    def check(self) -> None:
        rows, further, source, columns = self._rows, self._further, self._source, self._columns
        doubts.check_comments(self._text, self._lines, self._delimiter, source)
        if not columns.opening and self._settings.format is None and not self._is_adjlist:
            raise source.error(
                f"there is no order in it; the empty order needs {option('format', 'edgelist')}"
            )
        if _is_multiline_adjlist(rows) and all(row.cells[0] != "{}" for row in rows):
            raise source.error("multiline adjacency lists are not read; use write_adjlist")
        wide = (row for row in rows if len(row.cells) > 2 and not row.is_chain)
        if columns.third_column is None and (row := next(wide, None)):
            raise third_column_error(row, rows, source)
        if columns.third_column != "element" and not columns.has_edge_data:
            note_ignored_cells(columns.table(), columns.header, source)
        later = [row for row in rows if row.number > columns.opening[-1].number]
        check_header(columns.opening + later, columns.header, columns.wants_header, further, source)
        if self._is_guessed:
            doubts.check_lone_labels(rows, further, source)
        if columns.third_column != "element":
            doubts.check_empty_cells(rows, further, source)
        if self._settings.format is None:
            doubts.check_joined_labels(self._numbers, rows, source)
        doubts.check_spellings(self._numbers, rows, self._line_of, source)
        doubts.check_footer(rows, further, source)

    def _line_of(self, label: str) -> int:
        if (row := next((row for row in self._rows if label in row.cells), None)) is not None:
            return row.number
        return self._edge_lines[self._ends.index(self._numbers[label]) // 2]

    def relation(self, announced: list[str]) -> Relation:
        self._number(announced)
        edges = Edges(len(self._numbers), self._ends[::2], self._ends[1::2])
        is_sure = self._is_adjlist or self._settings.format == "edgelist"
        # Under 'csv' or 'tsv' only the separator can be wrong, and then no pair is found.
        is_sure |= self._settings.format is not None and bool(self._ends)
        return Relation(
            self._source,
            list(self._numbers),
            edges,
            edge_lines=self._edge_lines,
            read_as="an adjacency list" if self._is_adjlist else "an edge list",
            how_to_confirm=None if is_sure else self._how_to_confirm,
        )

    def _how_to_confirm(self, oddity: str) -> str:
        advice = f"pass {option('format', 'edgelist')} if it is right"
        lower = self._ends[::2]
        if oddity == FLAT and len(set(lower)) < len(lower):
            advice += f", {option('format', 'context')} if each line is an object and its attribute"
        if oddity == FLAT and lower and not self._columns.header:
            advice += f", {option('format', 'sets')} if each line is a set"
        return advice


def _is_multiline_adjlist(rows: list[Row]) -> bool:
    """Its rows are an element with a number of neighbours, or a neighbour with edge data."""
    seconds = [row.cells[1] if len(row.cells) == 2 else "" for row in rows]
    are_numbers = all(map(str.isdigit, seconds))
    return not are_numbers and all(s.isdigit() or EDGE_DATA.fullmatch(s) for s in seconds)
