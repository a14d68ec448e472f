"""Content that could be read in two ways. Each case ends in an error or a note, never silence."""

import re
from decimal import Decimal

from .cells import ANY_SEPARATOR, Line, Row
from .relation import Source

_NUMBER = re.compile(r"-?[^\D0]\d{0,30}([.,]\d{1,30})?([eE][+-]\d\d?)?|0[.,]0+([eE][+-]0+)?")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")
_ROW_OF_HASHES = re.compile(r"^#\w+[ \t,;|]+#\w", re.MULTILINE)
_FOOTERS = {"total", "sum", "count"}


def check_comments(text: str, lines: list[Line], delimiter: str, source: Source) -> None:
    """A '#' that was meant as part of a label would silently remove data, and the reverse."""

    def line_of(found: re.Match[str]) -> int:
        return text.count("\n", 0, found.start()) + 1

    if damaged := _SPREADSHEET_ERROR.search(text):
        raise source.error(f"{damaged[0]} is a spreadsheet's error, not a label", line_of(damaged))
    ambiguous = (
        "'#' may start a comment or belong to a label; add a space after it, or quote the label"
    )
    if hashes := _ROW_OF_HASHES.search(text):
        raise source.error(ambiguous, line_of(hashes))
    for line in lines:
        if re.match(r"#\d" if delimiter == " " else r"#\S", line.comment):
            raise source.error(ambiguous, line.number)
        if re.match(r"\s*(%|//)", line.mask):
            raise source.error(
                "a comment starts with '#'; if this is a label, quote it", line.number
            )
    # A final '#' is a sharp.
    if inside := next((line for line in lines if re.search(r"#[^\s#,;|]", line.mask)), None):
        source.note("read '#' as part of a label; a comment needs a space first", inside.number)


def check_lone_labels(rows: list[Row], source: Source) -> None:
    """Among comma-separated rows, 'a b' is a lone label, or a pair with the wrong separator."""
    bare = [row for row in rows if row.is_bare]
    labels = {cell for row in rows if not row.is_bare for cell in row.cells} if bare else set()
    for row in bare:
        text = max(row.cells)
        if text in labels:
            continue
        parts = ANY_SEPARATOR.split(text)
        if len(parts) == 2 and not labels.isdisjoint(parts):
            raise source.error(
                f"{text[:60]!r} may be one label or two; separate it as elsewhere, or quote it",
                row.number,
            )
        source.note(f"read {text[:60]!r} as one isolated element", row.number)


def check_spellings(rows: list[Row], source: Source) -> None:
    """One element that is written in two ways would count as two."""
    first_rows = {cell: row for row in reversed(rows) for cell in row.cells if cell}
    for label, row in reversed(first_rows.items()):
        others = [_as_plain_integer(label), label.rstrip(":;,")]
        if row.is_chain:
            others.append(label.split()[0])  # 'a -> b [color=red]', or 'a < b c'
        for other in others:
            if other != label and other in first_rows:
                raise source.error(
                    f"{label[:60]!r} and {other[:60]!r} may be one element or two; spell each in "
                    "one way, or rename one",
                    row.number,
                )


def _as_plain_integer(label: str) -> str:
    """'2.0' and '2E+00' as '2'. Leading zeros stay, since bit strings make good labels."""
    if (label.isascii() and label.isdigit()) or not _NUMBER.fullmatch(label):
        return label
    number = Decimal(label.replace(",", "."))
    return str(int(number)) if number == int(number) else label


def check_footer(rows: list[Row], source: Source) -> None:
    word = rows[-1].cells[0] if len(rows) > 1 else ""
    if word.casefold().rstrip(":") in _FOOTERS and not any(word in row.cells for row in rows[:-1]):
        source.note(f"read {word!r} as an element; if it is a footer, remove it", rows[-1].number)


def check_antichain(rows: list[Row], source: Source) -> None:
    """For a file with no relation at all: its labels may be rows that were not understood."""
    odd = next((row for row in rows if not re.fullmatch(r"[\w'-]*", "".join(row.cells))), None)
    if odd:
        source.note(
            "found only lone labels and no relation; is the format the right one?", odd.number
        )
