"""A file of automorphisms, in JSON or as products of cycles."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from .decoding import TextStream
from .relation import Source

_NAME = r'"(?:[^"\\]|\\.)*"|[^\s,()"]+'
_CYCLE = r'\(((?:"(?:[^"\\]|\\.)*"|[^()"])*)\)'
_NOT_BLANK = re.compile(r"\S")
_FORMS = (
    'write one map a line, as cycles such as (a b)(c d e) or in JSON such as {"a": "b", "b": "a"}'
)


class _Pairs(list[tuple[Any, Any]]):
    """A JSON object, with any key that it repeats."""


def read_maps(path: str, elements: Sequence[Any]) -> list[dict[Any, Any]]:
    source, by_name = Source(path), {str(element): element for element in elements}
    with Path(path).open("rb") as stream:
        text = TextStream(stream, source, None).text()
    text = re.sub(r"(?m)^[ \t]*#.*", "", text)
    is_json = text.lstrip().startswith(("{", "["))
    maps = []
    for line, pairs in _json_maps(text, source, by_name) if is_json else _cycle_maps(text, source):
        for name in (name for pair in pairs for name in pair if name not in by_name):
            raise source.error(f"{name!r} is not an element of the order", line)
        for name, times in Counter(x for x, _ in pairs).most_common(1):
            if times > 1:
                raise source.error(f"one map gives {name!r} more than one image", line)
        maps.append({by_name[x]: by_name[y] for x, y in pairs})
    if not maps:
        raise source.error(f"there is no map in this file; {_FORMS}")
    return maps


def _cycle_maps(text: str, source: Source) -> Iterator[tuple[int, list[tuple[str, str]]]]:
    for line, row in enumerate(text.split("\n"), 1):
        if not row.strip():
            continue
        if not re.fullmatch(rf"(?:\s*{_CYCLE})*", row.rstrip()):
            raise source.error(f"this is no map; {_FORMS}", line)
        pairs: list[tuple[str, str]] = []
        for cycle in re.findall(_CYCLE, row):
            names = [unquoted(name, source, line) for name in re.findall(_NAME, cycle)]
            pairs += zip(names, names[1:] + names[:1], strict=True)
        yield line, pairs


def unquoted(name: str, source: Source, line: int) -> str:
    try:
        return str(json.loads(name)) if name.startswith('"') else name
    except ValueError:
        raise source.error(f"{name} is no valid quoted name", line) from None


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
            raise source.error(f"this is not JSON ({error.msg}); {_FORMS}", error.lineno) from None
        except RecursionError:
            raise source.error(f"this is nested too deeply; {_FORMS}", line) from None
        is_several = type(value) is list and all(isinstance(one, list) for one in value)
        for one in value if is_several else [value]:
            if type(one) is list and by_name.keys() == set(map(str, range(len(one)))):
                one = _Pairs(enumerate(one))
            if not isinstance(one, _Pairs) or not all(isinstance(y, str) for _, y in one):
                raise source.error(f"this is no map; {_FORMS}", line)
            yield line, [(str(x), y) for x, y in one]
