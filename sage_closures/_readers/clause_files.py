"""A file with one clause a line, such as ``a & b -> c | d``."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from .._support.clause import Clause
from .cycles import QUOTED, unquoted
from .decoding import TextStream
from .relation import Source

_ARROWS = "->", "→"
_AND, _OR = "&", "|"
_FORM = (
    "write one clause a line, such as a & b -> c | d, with spaces around the signs and double "
    "quotes around an unusual name"
)


def read_clauses(path: str, elements: Sequence[Any]) -> Iterator[Clause]:
    source, by_name = Source(path), {str(element): element for element in elements}
    with Path(path).open("rb") as stream:
        rows = TextStream(stream, source, None).text().split("\n")
    # A sign needs no spaces around it, unless some name holds it.
    signs = "".join(sign for sign in (_AND, _OR) if not any(sign in name for name in by_name))
    pattern = re.compile(rf'{QUOTED}|->|(?:(?!->)[^\s,"→{signs}])+|["→{signs}]')
    is_empty, is_noted = True, False
    for line, row in enumerate(rows, 1):
        tokens = pattern.findall(row)
        # An element may begin with the sign of a comment.
        comments = (i for i, word in enumerate(tokens) if word[0] == "#" and word not in by_name)
        if not (tokens := tokens[: next(comments, None)]):
            continue
        arrows = [i for i, token in enumerate(tokens) if token in _ARROWS]
        if len(arrows) != 1:
            raise source.error(f"this is no clause; {_FORM}", line)
        left, left_sign = _side(tokens[: arrows[0]], by_name, source, line)
        right, right_sign = _side(tokens[arrows[0] + 1 :], by_name, source, line)
        if len(right) > 1 and not right_sign and not is_noted:
            is_noted = True
            source.note(
                "several elements after the arrow mean that at least one of them is closed; "
                "write a -> b | c to confirm 'b or c', or a -> b & c for 'b and c'",
                line,
            )
        is_empty = False
        for if_all, then_any in product(
            [[x] for x in left] if left_sign == _OR else [left],
            [[x] for x in right] if right_sign == _AND else [right],
        ):
            yield Clause(if_all, then_any)
    if is_empty:
        raise source.error(f"there is no clause in this file; {_FORM}")


def _side(
    tokens: list[str], by_name: Mapping[str, Any], source: Source, line: int
) -> tuple[list[Any], str | None]:
    """The elements on one side of the arrow, and the sign between them."""
    signs = [token for token in tokens if token in (_AND, _OR) and token not in by_name]
    if signs:
        if len(set(signs)) > 1 or tokens[1::2] != signs or len(tokens) % 2 == 0:
            raise source.error(
                "on one side of the arrow, put & between all the elements, or | between all", line
            )
        runs = (" ".join(tokens[i : i + 3]) for i in range(0, len(tokens) - 1, 2))
        for name in filter(by_name.__contains__, (" ".join(tokens), *runs)):
            raise source.error(
                f"{name!r} may be one element or several; put double quotes around each", line
            )
    names = [unquoted(token, source, line) for token in (tokens[::2] if signs else tokens)]
    for name in (name for name in names if name not in by_name):
        raise source.error(f"{name!r} is not an element of the order; {_FORM}", line)
    return [by_name[name] for name in names], signs[0] if signs else None
