"""A file with one clause a line, such as ``a b -> c d``."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .._support.clause import Clause
from .decoding import TextStream
from .map_files import unquoted
from .relation import Source

_ARROWS = "->", "→"
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|->|→|(?:(?!->)[^\s,"→])+|"')
_FORM = "write one clause a line, such as a b -> c d, with double quotes around an unusual name"


def read_clauses(path: str, elements: Sequence[Any]) -> Iterator[Clause]:
    source, by_name = Source(path), {str(element): element for element in elements}
    with Path(path).open("rb") as stream:
        rows = TextStream(stream, source, None).text().split("\n")
    is_empty = True
    for line, row in enumerate(rows, 1):
        tokens = _TOKEN.findall(row)
        # An element may begin with the sign of a comment.
        comments = (i for i, word in enumerate(tokens) if word[0] == "#" and word not in by_name)
        if not (tokens := tokens[: next(comments, None)]):
            continue
        arrows = [i for i, token in enumerate(tokens) if token in _ARROWS]
        if len(arrows) != 1:
            raise source.error(f"this is no clause; {_FORM}", line)
        names = [unquoted(token, source, line) for token in tokens]
        sides = names[: arrows[0]], names[arrows[0] + 1 :]
        for name in (name for side in sides for name in side if name not in by_name):
            raise source.error(f"{name!r} is not an element of the order; {_FORM}", line)
        is_empty = False
        yield Clause(*([by_name[name] for name in side] for side in sides))
    if is_empty:
        raise source.error(f"there is no clause in this file; {_FORM}")
