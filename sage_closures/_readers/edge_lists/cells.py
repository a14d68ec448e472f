"""Cut the lines of an edge list into cells."""

import re
import unicodedata
from typing import NamedTuple

from ..._support.deadline import timed
from ..relation import LONGEST_LABEL, Source

# A quote counts only around a whole cell, so that primes (a') and inches stay what they are.
_QUOTED = re.compile(
    r"""(?<![^\s,;|<>])(?:"((?:[^"]|"")*)"|'([^']+)'|[“„]([^“”„]*)[”“]|‘([^‘’]*)’)(?=$|[\s,;|<>#→≤≥]|->)"""
)
_QUOTES = frozenset("\"'“„‘”’")
_BRACKET = re.compile(r"[()\[\]{}]")
ARROW = r"--?>|<--?|=>|<=|>=|[<>→≤≥]"
DOWNWARD = {">", ">=", "≥", "<-", "<--"}
_SPACED_ARROW = re.compile(rf"\s({ARROW})\s")
_ANY_ARROW = re.compile(rf"({ARROW})")
_COMMENT = re.compile(r"(?:^|\s)#")
_SPECIAL = re.compile(r"""["'“„‘()\[\]{}#]""")
# Stands in for whatever is quoted or bracketed, while separators are looked for.
HIDDEN = "\0"
_CANDIDATES = "\t;,|"
_SEPARATOR_HINT = re.compile(r'"?sep=([,;\t|])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_NEEDS_CARE = re.compile(r"""[<>→≤≥"'“„‘()\[\]{}#]""")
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
    lacks_partner: bool = False  # a single cell, and then an empty one
    is_quoted: bool = False


def without_separator_hint(text: str) -> tuple[str | None, str]:
    """Excel may name its separator in the first line."""
    hint = _SEPARATOR_HINT.match(text)
    return (hint[1], text[hint.end() :]) if hint else (None, text)


def normalised(text: str) -> str:
    """What looks alike must not tell two labels apart: spaces of any kind or number, say."""
    if not text.isascii() or "\f" in text or "\v" in text:
        text = unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\u2060]", "", text))
        text = re.sub(r"[^\S\t\n ]", " ", text)
    return re.sub("  +", " ", text) if "  " in text else text


def _line(number: int, text: str) -> Line:
    if not _SPECIAL.search(text):
        return Line(number, text, text)
    mask, remark = _QUOTED.sub(lambda quoted: HIDDEN * len(quoted[0]), text), ""
    if comment := _COMMENT.search(mask):
        remark = text[comment.end() - 1 :]
        text, mask = text[: comment.start()], mask[: comment.start()]
    return Line(number, text, _without_brackets(mask), remark)


def masked(text: str) -> str:
    """A line without its comment, and with what is quoted or bracketed blanked out."""
    return _line(0, text).mask


def content_lines(text: str, first_number: int) -> list[Line]:
    """The lines of a normalised text that hold anything but a comment."""
    lines = (_line(*numbered) for numbered in timed(enumerate(text.split("\n"), first_number)))
    return [line for line in lines if line.mask.strip(_CANDIDATES + " ")]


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
                pieces.append(HIDDEN * (bracket.end() - start))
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
    is_divided = delimiter != " " and delimiter in line.mask
    if len(mask) <= LONGEST_LABEL and not _NEEDS_CARE.search(line.text):
        cells = mask.split() if delimiter == " " else list(map(str.strip, mask.split(delimiter)))
    elif not is_divided and (row := _chain(line, mask, source)):
        return row
    else:
        mark = re.escape(delimiter)
        pattern = r"\S+" if delimiter == " " else f"(?:^|(?<={mark}))[^{mark}]*"
        cells = [_cell(line, *found.span(), source) for found in re.finditer(pattern, mask)]
    written = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    is_quoted = not _QUOTES.isdisjoint(line.text[:2] + line.text[-2:])
    if len(cells) != 1:
        return Row(line.number, cells, is_quoted=is_quoted)
    return Row(
        line.number,
        cells,
        is_bare=not is_divided and bool(ANY_SEPARATOR.search(mask.strip())),
        lacks_partner=written > 1 or is_divided or line.mask.rstrip().endswith(","),
        is_quoted=is_quoted and line.text.strip()[0] in _QUOTES,
    )


def _chain(line: Line, mask: str, source: Source) -> Row | None:
    arrows = _SPACED_ARROW if _SPACED_ARROW.search(mask) else _ANY_ARROW
    if arrows is _ANY_ARROW and len(mask.split()) != 1:
        return None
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
    downward = {arrow[1] in DOWNWARD for arrow in found}
    if len(downward) > 1:
        raise source.error("the arrows of one line must all point the same way", line.number)
    rising = cells[::-1] if True in downward else cells
    is_quoted = bool(_QUOTED.search(line.text))
    return Row(line.number, rising, is_chain=True, is_quoted=is_quoted)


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
