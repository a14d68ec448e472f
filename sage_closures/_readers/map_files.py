"""A file of automorphisms, in JSON or as products of cycles."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .cycles import FORMS, QUOTED, cycle_maps
from .decoding import TextStream
from .literals import PROMPT, SURROUNDINGS
from .relation import Source, line_at

_NOT_BLANK = re.compile(r"\S")


class _Pairs(list[tuple[Any, Any]]):
    """A JSON object, with any key that it repeats."""


def read_maps(path: str, elements: Sequence[Any]) -> list[dict[Any, Any]]:
    source, by_name = Source(path), {str(element): element for element in elements}
    with Path(path).open("rb") as stream:
        text = TextStream(stream, source, None).text()
    text = re.sub(r"(?m)^[ \t]*#.*", "", text).replace("\\\n", "")
    if typed := re.search(rf"(?m)^{PROMPT}.*\(\s*\d+,", text):
        source.note("skipped the maps that were typed at a prompt", line_at(text, typed.start()))
    text = SURROUNDINGS.sub("", text)
    is_json = text.lstrip().startswith(("{", "[")) and "(" not in re.sub(QUOTED, "", text)
    maps = []
    for line, written in _json_maps(text, source, by_name) if is_json else cycle_maps(text, source):
        pairs = [(_name(x, by_name), _name(y, by_name)) for x, y in written]
        for name in (name for pair in pairs for name in pair if name not in by_name):
            raise source.error(f"{name!r} is not an element of the order", line)
        for name, times in Counter(x for x, _ in pairs).most_common(1):
            if times > 1:
                raise source.error(f"one map gives {name!r} more than one image", line)
        maps.append({by_name[x]: by_name[y] for x, y in pairs})
    if not maps:
        raise source.error(f"there is no map in this file; {FORMS}")
    return maps


def _name(written: str, by_name: dict[str, Any]) -> str:
    """Sage puts single quotes around a string."""
    is_quoted = written not in by_name and re.fullmatch("'.+'", written)
    return written[1:-1] if is_quoted else written


def _json_maps(
    text: str, source: Source, by_name: dict[str, Any]
) -> Iterator[tuple[int, list[tuple[str, str]]]]:
    decoder = json.JSONDecoder(object_pairs_hook=_Pairs, parse_int=str, parse_float=str)
    at, line, counted_to = 0, 1, 0
    while start := _NOT_BLANK.search(text, at):
        at = start.start()
        line, counted_to = line + text.count("\n", counted_to, at), at
        try:
            value, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise source.error(f"this is not JSON ({error.msg}); {FORMS}", error.lineno) from None
        except RecursionError:
            raise source.error(f"this is nested too deeply; {FORMS}", line) from None
        is_several = type(value) is list and all(isinstance(one, list) for one in value)
        for one in value if is_several else [value]:
            # A list of images, for elements that are numbered from 0 or from 1.
            first = int("0" not in by_name)
            if type(one) is list and by_name.keys() == {str(first + x) for x in range(len(one))}:
                one = _Pairs(enumerate(one, first))
            if not isinstance(one, _Pairs) or not all(isinstance(y, str) for _, y in one):
                raise source.error(f"this is no map; {FORMS}", line)
            yield line, [(str(x), y) for x, y in one]
