"""Content that could be read in two ways. Each case ends in an error or a note, never silence."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from decimal import Decimal
from itertools import filterfalse

from ..._support.deadline import timed
from ..relation import Source, line_at
from .cells import ARROW, Line, Row
from .header import shape

_NUMBER = re.compile(r"-?[^\D0]\d{0,30}([.,]\d{1,30})?([eE][+-]\d\d?)?|0[.,]0+([eE][+-]0+)?")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")
_ROW_OF_HASHES = re.compile(r"^#\w+[ \t,;|]+#\w", re.MULTILINE)
_MISSING = ("NA", "N/A", "NULL", "NaN", "nan", "None", "null", "\\N")
_JOINER = re.compile(r"[-–—‐−:=/~\s,;|]+|\.\.+")
_FOOTERS = {"total", "sum", "count"}
_GAP = re.compile(rf"(?:\s(?:and|or)\s|{ARROW}|[\s,|&])+")
_MOST_SHAPES = 5000


def check_comments(text: str, lines: list[Line], delimiter: str, source: Source) -> None:
    """A '#' that was meant as part of a label would silently remove data, and the reverse."""
    if "#" in text and (damaged := _SPREADSHEET_ERROR.search(text)):
        raise source.error(
            f"{damaged[0]} is a spreadsheet's error, not a label", line_at(text, damaged.start())
        )
    ambiguous = (
        "'#' may start a comment or belong to a label; add a space after it, or quote the label"
    )
    if "#" in text and (hashes := _ROW_OF_HASHES.search(text)):
        raise source.error(ambiguous, line_at(text, hashes.start()))
    for line in lines:
        if line.comment and re.match(r"#\d" if delimiter == " " else r"#\S", line.comment):
            raise source.error(ambiguous, line.number)
        if line.mask.lstrip().startswith(("%", "//")):
            raise source.error(
                "a comment starts with '#'; if this is a label, quote it", line.number
            )
    # A final '#' is a sharp.
    if inside := next(
        (line for line in lines if "#" in line.mask and re.search(r"#[^\s#,;|]", line.mask)), None
    ):
        source.note("read '#' as part of a label; a comment needs a space first", inside.number)


def check_lone_labels(rows: list[Row], further: set[str], source: Source) -> None:
    """'0-1' or 'a b' is a pair with another separator, if its halves are elements elsewhere."""
    lone = [row for row in rows if len(row.cells) == 1 and not row.is_quoted]
    halved = [(row, _JOINER.split(row.cells[0])) for row in lone]
    halved = [(row, halves) for row, halves in halved if len(halves) == 2 and all(halves)]
    if not halved:
        return
    paired = further | {cell for row in rows if len(row.cells) > 1 for cell in row.cells}
    known = paired or {halves[0] for _, halves in halved} & {halves[1] for _, halves in halved}
    for row, halves in halved:
        # 'v-1' is a usual label beside 'v', but 'v,1' is not.
        needed = all if paired and not row.is_bare else any
        if row.cells[0] not in paired and needed(half in known for half in halves):
            raise source.error(
                f"{row.cells[0][:60]!r} may be one label, or two joined by "
                f"{_JOINER.findall(row.cells[0])[0]!r}; write each pair with the same separator, "
                "as in 'a b', or quote the label",
                row.number,
            )


def check_joined_labels(labels: Collection[str], rows: list[Row], source: Source) -> None:
    """In 'd -> e f' the last label may be two, if most are single words like 'e' and 'f'."""
    plain = list(filter(str.isalnum, labels))
    if not len(plain) < len(labels) <= 2 * len(plain):
        return
    samples = plain[:_MOST_SHAPES]
    shapes, cases = set(map(shape, samples)), set(map(_case, samples))
    for row in timed(row for row in rows if len(row.cells) > 1 and not row.is_quoted):
        for cell in filterfalse(str.isalnum, row.cells):
            words = _GAP.split(cell.strip("{} "))
            # 'x v y' is a usual label beside 'x', and 'New York' between commas.
            if len(words) == 1 or words[0] in labels or not all(map(str.isalnum, words)):
                continue
            if all(shape(w) in shapes or (row.is_chain and _case(w) in cases) for w in words):
                source.note(
                    f"read {cell[:60]!r} as one element; if it is several, write one pair a line, "
                    "and else quote it",
                    row.number,
                )
                return


def _case(word: str) -> str:
    """All words in small letters are alike, and so are all that start with a capital."""
    return re.sub("[a-z]{2,}", "aa", re.sub("[A-Z]", "A", shape(word)))


def check_spellings(
    labels: Collection[str], rows: list[Row], line_of: Callable[[str], int], source: Source
) -> None:
    """One element that is written in two ways would count as two."""
    for label in labels:
        if label.isalnum() and label.isascii():
            continue
        for other in (_as_plain_integer(label), label.rstrip(":;,.")):
            if other != label and other in labels:
                raise source.error(
                    f"{label[:60]!r} and {other[:60]!r} may be one element or two; spell each in "
                    "one way, or rename one",
                    line_of(label),
                )
    if "-" in labels and not any("-" in row.cells[:1] for row in rows):
        source.note("read '-' as an element, not as a missing value", line_of("-"))
    for label in filter(labels.__contains__, _MISSING):
        source.note(f"read {label!r} as an element, not as a missing value", line_of(label))


def _as_plain_integer(label: str) -> str:
    """'2.0' and '2E+00' as '2'. Leading zeros stay, since bit strings make good labels."""
    if (label.isascii() and label.isdigit()) or not _NUMBER.fullmatch(label):
        return label
    number = Decimal(label.replace(",", "."))
    return str(int(number)) if number == int(number) else label


def check_footer(rows: list[Row], further: set[str], source: Source) -> None:
    word = rows[-1].cells[0] if len(rows) > 1 and rows[-1].cells[0] not in further else ""
    if word.casefold().rstrip(":") in _FOOTERS and not any(word in row.cells for row in rows[:-1]):
        source.note(f"read {word!r} as an element; if it is a footer, remove it", rows[-1].number)


def check_empty_cells(rows: list[Row], further: set[str], source: Source) -> None:
    """'a,' is an isolated element, or a pair that has lost its upper one."""
    halves = [
        row for row in rows if row.lacks_partner or (len(row.cells) == 2 and not row.cells[1])
    ]
    if not halves:
        return
    uses = Counter(cell for row in rows for cell in row.cells)
    for row in halves:
        if uses[row.cells[0]] > 1 or row.cells[0] in further:
            raise source.error(
                f"the cell beside {row.cells[0][:60]!r} is empty, though that is no isolated "
                "element; fill the cell, or remove the row",
                row.number,
            )
    source.note(
        f"read {halves[0].cells[0][:60]!r} as an isolated element, as the cell beside it is empty",
        halves[0].number,
    )
