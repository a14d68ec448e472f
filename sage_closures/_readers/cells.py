"""Cut the lines of an edge list into cells."""

import re
import unicodedata
from typing import NamedTuple

from .relation import LONGEST_LABEL, Source

# A quote counts only around a whole cell, so that primes (a') and inches stay what they are.
_QUOTED = re.compile(
    r"""(?<![^\s,;|<>])(?:"((?:[^"]|"")*)"|'([^']+)'|[“„]([^“”]*)[”“]|‘([^’]*)’)(?=$|[\s,;|<>#→≤≥]|->)"""
)
_BRACKET = re.compile(r"[()\[\]{}]")
_ARROW = r"--?>|<--?|=>|<=|>=|[<>→≤≥]"
_DOWNWARD = {">", ">=", "≥", "<-", "<--"}
_SPACED_ARROW = re.compile(rf"\s({_ARROW})\s")
_ANY_ARROW = re.compile(rf"({_ARROW})")
_COMMENT = re.compile(r"(?:^|\s)#")
_SPECIAL = re.compile(r"""["'“„‘()\[\]{}#]""")
# Stands in for whatever is quoted or bracketed, while separators are looked for.
_HIDDEN = "\0"
_CANDIDATES = "\t;,|"
ANY_SEPARATOR = re.compile(r"[\s;,|]+")


class Line(NamedTuple):
    """``mask`` is ``text`` with all that cannot be a separator blanked out."""

    number: int
    text: str
    mask: str
    comment: str = ""


class Row(NamedTuple):
    """``is_chain`` says that the cells were joined by arrows; they then run upwards."""

    number: int
    cells: list[str]
    is_chain: bool = False
    is_bare: bool = False  # neither a separator nor a quote vouches for this single cell


def content_lines(text: str) -> list[Line]:
    """The lines that hold anything but a comment."""
    text = unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\u2060]", "", text))
    # Spaces of any kind or number look alike, so they must not tell two labels apart.
    text = re.sub(r"[^\S\t\n]+", " ", text)
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        mask, remark = line, ""
        if _SPECIAL.search(line):
            mask = _QUOTED.sub(lambda quoted: _HIDDEN * len(quoted[0]), line)
            if comment := _COMMENT.search(mask):
                remark = line[comment.end() - 1 :]
                line, mask = line[: comment.start()], mask[: comment.start()]
            mask = _without_brackets(mask)
        if mask.strip().strip(_CANDIDATES + " "):
            lines.append(Line(number, line, mask, remark))
    return lines


def _without_brackets(mask: str) -> str:
    """Labels such as ``(0, 1)`` and ``{a,b}`` keep their commas and spaces."""
    depth = start = 0
    pieces = []
    for bracket in _BRACKET.finditer(mask):
        if bracket[0] in "([{":
            if depth == 0:
                pieces.append(mask[start : bracket.start()])
                start = bracket.start()
            depth += 1
        elif depth > 0:
            depth -= 1
            if depth == 0:
                pieces.append(_HIDDEN * (bracket.end() - start))
                start = bracket.end()
    return "".join(pieces) + mask[start:]


def find_delimiter(lines: list[Line], candidates: str = _CANDIDATES) -> str:
    """The mark that divides most lines, or else a space."""
    masks = [line.mask.strip().rstrip(_CANDIDATES + " ") for line in lines]
    masks = [mask for mask in masks if not _SPACED_ARROW.search(mask)]
    divided = {mark: sum(mark in mask for mask in masks) for mark in candidates}
    best = max(divided, key=divided.__getitem__)
    only_spaced = sum(best not in mask and len(mask.split()) > 1 for mask in masks)
    return best if divided[best] and divided[best] >= only_spaced else " "


def split_row(line: Line, delimiter: str, source: Source) -> Row:
    mask = line.mask.rstrip(",; \t")
    words = len(mask.split())
    is_divided = delimiter != " " and delimiter in line.mask
    arrows = _SPACED_ARROW if _SPACED_ARROW.search(mask) else _ANY_ARROW if words == 1 else None
    if arrows and not is_divided and (row := _chain(line, mask, arrows, source)):
        return row
    pattern = (
        r"\S+"
        if delimiter == " "
        else f"(?:^|(?<={re.escape(delimiter)}))[^{re.escape(delimiter)}]*"
    )
    cells = [
        _cell(line, found.start(), found.end(), source) for found in re.finditer(pattern, mask)
    ]
    while cells and not cells[-1]:
        cells.pop()
    is_bare = len(cells) == 1 and not is_divided and bool(ANY_SEPARATOR.search(mask.strip()))
    return Row(line.number, cells, is_bare=is_bare)


def _chain(line: Line, mask: str, arrows: re.Pattern[str], source: Source) -> Row | None:
    found = list(arrows.finditer(mask))
    starts, ends = (
        [0, *(arrow.end() for arrow in found)],
        [*(arrow.start() for arrow in found), len(mask)],
    )
    cells = [_cell(line, start, end, source) for start, end in zip(starts, ends, strict=True)]
    if not found or not all(cells):
        return None
    if any(re.search(r"[,;]", mask[start:end]) for start, end in zip(starts, ends, strict=True)):
        raise source.error(
            "write one chain a line, and quote labels that hold ',' or ';'", line.number
        )
    downward = {arrow[1] in _DOWNWARD for arrow in found}
    if len(downward) > 1:
        raise source.error("the arrows of one line must all point the same way", line.number)
    return Row(line.number, cells[::-1] if True in downward else cells, is_chain=True)


def _cell(line: Line, start: int, end: int, source: Source) -> str:
    cell = line.text[start:end].strip()
    if len(cell) > LONGEST_LABEL:
        raise source.error(f"a label may have at most {LONGEST_LABEL:,} characters", line.number)
    if cell and cell[0] in "\"'“„‘":
        if quoted := _QUOTED.fullmatch(cell):
            inside = quoted[quoted.lastindex or 0]
            return (inside.replace('""', '"') if cell[0] == '"' else inside).strip()
        if cell[0] == '"':
            raise source.error(
                f"the quotes in {cell[:40]} do not enclose the whole label", line.number
            )
    return cell
