"""nauty's digraph6: one adjacency matrix a line, six bits to a character."""

import re
from collections.abc import Iterable, Iterator

from .relation import MOST_DIGRAPH6_ELEMENTS, Relation, Source

_HEADER = ">>digraph6<<"
_LINE = re.compile(r"&[?-~]+")
_SIX_BITS = {63 + value: f"{value:06b}" for value in range(64)}


def looks_like_digraph6(first_line: str) -> bool:
    return first_line.startswith(_HEADER) or bool(_LINE.fullmatch(first_line))


def read_digraph6(lines: Iterable[str], source: Source) -> Iterator[Relation]:
    for number, line in enumerate(lines, 1):
        line = line.strip().removeprefix(_HEADER)
        if line and not line.startswith("#"):
            # Sage's dig6_string() leaves out the '&'.
            yield _relation("&" + line.removeprefix("&"), source, number)


def _relation(line: str, source: Source, number: int) -> Relation:
    if not _LINE.fullmatch(line):
        raise source.error(
            f"{line[1:30]!r} is not digraph6, which has only characters from '?' to '~'",
            number,
        )
    first, last = (3, 9) if line.startswith("&~~") else (2, 5) if line[1] == "~" else (1, 2)
    size = int("0" + line[first:last].translate(_SIX_BITS), 2)
    if size > MOST_DIGRAPH6_ELEMENTS:
        raise source.error(
            f"{size:,} elements exceed the limit of {MOST_DIGRAPH6_ELEMENTS:,}",
            number,
        )
    expected = last + (size * size + 5) // 6
    if len(line) != expected:
        raise source.error(
            f"digraph6 for {size} elements has {expected} characters, not {len(line)}",
            number,
        )
    matrix = line[last:].translate(_SIX_BITS)
    successors: list[list[int]] = [[] for _ in range(size)]
    position = -1
    while (position := matrix.find("1", position + 1, size * size)) >= 0:
        successors[position // size].append(position % size)
    return Relation(source, list(range(size)), successors, number)
