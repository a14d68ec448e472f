"""The quick way through a long file: thousands of rows at once, where all are plainly alike."""

import re
from itertools import chain

from .cells import ARROW, DOWNWARD, Line, Row
from .columns import EDGE_DATA, Columns

_WORD = r"""[^\s"'“„‘()\[\]{}#%/<>=→≤≥,;:|]{1,100}"""
_BRACKETED = r"""[(\[{][\w, .-]{0,200}[)\]}]"""
_QUOTED = r'"(?! )[^"\n#\t]{1,200}(?<! )"'
_SIMPLE = r"[A-Za-z0-9_.-]{1,100}"
_MOST_COLUMNS = 100
_WORDS = re.compile(r"(?:\w{1,100}\n)*")


def lone_words(text: str) -> list[str] | None:
    return text.split() if _WORDS.fullmatch(text) else None


class PlainRows:
    """Knows rows by an example: a line with a pair, and the cells that it was cut into."""

    def __init__(self, line: Line, row: Row, delimiter: str, columns: Columns) -> None:
        self._pattern: re.Pattern[str] | None = None
        self._planner: re.Pattern[str] | None = None
        width, arrow = len(row.cells), re.search(rf" (?:{ARROW}) ", line.mask)
        if width > _MOST_COLUMNS:
            return
        if row.is_chain:
            if width != 2 or not arrow:
                return
            gap, self._picked = arrow[0], [1, 0] if arrow[0].strip() in DOWNWARD else [0, 1]
        else:
            gap = delimiter + " " * (delimiter + " " in line.mask)
            cells = [str(i) if cell else "" for i, cell in enumerate(row.cells)]
            if columns.has_edge_data and width == 3:
                cells[-1] = "{}"
            probe = columns.elements(row._replace(cells=cells))
            if not probe or len(probe.cells) != 2 or not all(probe.cells):
                return
            self._picked = list(map(int, probe.cells))
        label = _WORD if " " in gap or gap == "\t" else f"{_WORD}(?: {_WORD}){{0,20}}"
        other = EDGE_DATA.pattern if columns.has_edge_data else f"(?:{label}|{_QUOTED})"
        shapes = [
            f"({label}|{_BRACKETED}|{_QUOTED})" if i in self._picked else other if cell else ""
            for i, cell in enumerate(row.cells)
        ]
        self._gap = gap
        self._pattern = re.compile(f"^{re.escape(gap).join(shapes)}$", re.MULTILINE)
        if len(gap) == 1 and width == 2:
            self._planner = re.compile(rf"(?:{_SIMPLE}{re.escape(gap)}{_SIMPLE}\n)*")

    def pairs(self, text: str) -> list[str] | None:
        """The lower and the upper label of each line in turn, or ``None`` if a line is unusual."""
        if self._pattern is None:
            return None
        if self._planner and self._planner.fullmatch(text):
            cells = text.replace(self._gap, "\n").split()
        else:
            found = self._pattern.findall(text)
            if len(found) != text.count("\n"):
                return None
            cells = list(chain.from_iterable(found))
            if '"' in text:
                cells = [cell.strip('"') for cell in cells]
        if self._picked[0] > self._picked[1]:
            cells[::2], cells[1::2] = cells[1::2], cells[::2]
        return cells
