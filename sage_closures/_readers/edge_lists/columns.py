"""Which cells of a row are its elements. The opening rows of a file decide it for all."""

import re

from ..relation import Source
from ..settings import Settings
from .cells import Row
from .header import column_names, find_header

EDGE_DATA = re.compile(r"\{(?:['\"][^:\n]*:.*)?\}")


class Columns:
    """``opening`` holds those rows without empty columns, and ``body`` those below a header."""

    def __init__(
        self, rows: list[Row], delimiter: str, settings: Settings, is_adjlist: bool, source: Source
    ) -> None:
        self._source = source
        # A table may start in any column of a spreadsheet, and tabs may merely align it.
        self._is_aligned = delimiter == "\t" and all(sum(map(bool, row.cells)) <= 2 for row in rows)
        indents = (
            next(i for i, cell in enumerate(row.cells) if cell)
            for row in rows
            if len(row.cells) > 1
        )
        self._indent = 0 if delimiter == " " else min(indents, default=0)
        self.opening = list(map(self._without_empty_columns, rows))
        self.has_edge_data = settings.third_column != "element" and any(
            len(row.cells) == 3 and EDGE_DATA.fullmatch(row.cells[2]) for row in self.opening
        )
        self.third_column = settings.third_column or ("element" if is_adjlist else None)
        self.wants_header = settings.header
        if is_adjlist or self.has_edge_data:
            self.wants_header = settings.header or False
        self.header = find_header(self.opening, self.wants_header, self.third_column)
        self._names = self.opening[self.header.position].cells if self.header else []
        self._folded_header = [name.casefold() for name in self._names]
        self._has_index = bool(self.header and self.header.has_index)
        if self.header and self._has_index:
            self._names = column_names(self.opening[self.header.position])
        is_context = settings.format == "context" and not settings.third_column
        if is_context and len(list(filter(None, self._names))) > 2:
            raise source.error(
                "a third column may say that an object lacks an attribute; write a table with a "
                "row for each object and a column for each attribute"
            )
        self.body = rows[self.header.position + 1 :] if self.header else rows

    def table(self) -> list[list[str]]:
        """The opening rows below the header, with all their cells but an index."""
        rows = self.opening[self.header.position + 1 :] if self.header else self.opening
        return [row.cells[self._has_index :] for row in rows if not row.is_chain]

    def _without_empty_columns(self, row: Row) -> Row:
        if self._is_aligned:
            return row._replace(cells=list(filter(None, row.cells)))
        if not self._indent or (len(row.cells) > 1 and any(row.cells[: self._indent])):
            return row
        return row._replace(cells=row.cells[self._indent :] or list(filter(None, row.cells)))

    def elements(self, row: Row) -> Row | None:
        """The row without its other cells; ``None`` for a header that joined files repeat."""
        row = self._without_empty_columns(row)
        cells = row.cells
        if row.is_chain:
            return row
        is_sure = self.header and (self.header.is_named or self._has_index)
        if is_sure and [cell.casefold() for cell in cells] == self._folded_header:
            return None
        if self._has_index:
            cells = cells[1:] or [""]
            row = row._replace(cells=cells, lacks_partner=len(cells) == 1)
        # Columns that the header names as something else are no elements.
        are_named = 1 < len(cells) <= len(self._names) and self.third_column != "element"
        if self.header and self.header.is_named and are_named:
            cells = [cells[i] if i < len(cells) else "" for i in self.header.columns]
        is_edge_data = self.has_edge_data and len(cells) == 3 and EDGE_DATA.fullmatch(cells[2])
        if is_edge_data or self.third_column == "weight":
            cells = cells[:2]
        if not cells[0] and any(cells):
            raise self._source.error("the first cell is empty", row.number)
        if not cells[0]:
            raise self._source.error("the cells for the two elements are empty", row.number)
        return row if cells is row.cells else row._replace(cells=cells)
