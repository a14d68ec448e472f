"""Permutations as products of cycles, alone or in lists, as GAP and Sage print and wrap them."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from .._support.deadline import timed
from .relation import Source

QUOTED = r'"(?:[^"\\\n]|\\.)*"'
FORMS = (
    'write one map a line, as cycles such as (a b)(c d e) or in JSON such as {"a": "b", "b": "a"}'
)
_NAME = re.compile(rf'{QUOTED}|[^\s,()"]+')
_CYCLE = rf'\((?:{QUOTED}|[^()"])*\)'
_TOKEN = re.compile(
    rf"""(?P<cycles>{_CYCLE}(?:[^\S\n]*{_CYCLE})*)
      | (?P<open>[(\[]) | (?P<close>[)\]]) | (?P<comma>[,;])
      | (?P<skip>\#.*|(?:Permutation\ ?)?Group(?:\ with\ generators)?(?=\s*[(\[])) | \S""",
    re.VERBOSE,
)
_TUPLES = re.compile(r"\[\([^\s(),]+, [^()]*\),\s+\([^\s(),]+, [^()]*\)\s*[,\]]")
# GAP fills a line up to this column. No screen is narrower than the second.
_USUAL_WIDTH, _LEAST_WIDTH = 78, 30
_HOW_TO_SETTLE = "to settle it, write the maps in one list, such as [(1,2)(3,4), (5,6)]"


class _Map(NamedTuple):
    line: int
    cycles: list[list[str]]
    moved: set[str]


def unquoted(name: str, source: Source, line: int) -> str:
    try:
        return str(json.loads(name)) if name.startswith('"') else name
    except ValueError:
        raise source.error(f"{name} is no valid quoted name", line) from None


def cycle_maps(text: str, source: Source) -> Iterator[tuple[int, list[tuple[str, str]]]]:
    """Each map's line, and its pairs of an element and its image."""
    for line, cycles, _ in _Reader(text, source).maps():
        yield line, [pair for c in cycles for pair in zip(c, c[1:] + c[:1], strict=True)]


class _Reader:
    """A comma or a bracket ends a map. The end of a line may, or it may be GAP's."""

    def __init__(self, text: str, source: Source) -> None:
        self._text, self._source = text, source
        self._rows = [row.rstrip() for row in text.split("\n")]
        self._tokens = [token for token in timed(_TOKEN.finditer(text)) if not token["skip"]]
        is_wrapped = any("\n" in token[0] for token in self._tokens)
        self._width = max(map(len, self._rows)) if is_wrapped else _USUAL_WIDTH
        self._has_commas = any(token["comma"] for token in self._tokens)
        self._brackets: list[str] = []
        self._guesses: dict[str, int | None] = {}

    def maps(self) -> list[_Map]:
        maps: list[_Map] = []
        line, at = 1, 0
        unended: int | None = None  # the last line of a map that may go on
        for token in timed(self._tokens):
            line += self._text.count("\n", at, at := token.start())
            if token["cycles"]:
                written = re.findall(_CYCLE, token[0])
                cycles = [
                    [unquoted(name, self._source, line) for name in _NAME.findall(cycle)]
                    for cycle in written
                ]
                if not unended or not self._goes_on(maps[-1], unended, line, written[0], cycles):
                    maps.append(_Map(line, [], set()))
                maps[-1].cycles.extend(cycles)
                maps[-1].moved.update(*cycles)
                unended = line + token[0].count("\n")
            elif token["comma"] and self._brackets[-2:] == ["[", "["]:
                if "PermutationGroup" not in self._text:
                    self._guesses.setdefault("read each inner list as the cycles of one map", line)
            elif token["open"] or token["comma"] or self._closes(token[0]):
                self._brackets += token["open"] or ""
                unended = None
            else:
                raise self._source.error(f"this is no map; {FORMS}", line)
        if self._brackets:
            raise self._source.error("a bracket is not closed; is the file cut off?", line)
        # Python prints the cycles of one map so, or its pairs of an element and its image.
        if "Group" not in self._text and "[[" not in self._text and _TUPLES.search(self._text):
            self._guesses["read each item of the list as a map of its own"] = None
        for guess, where in self._guesses.items():
            self._source.note(f"{guess}; {_HOW_TO_SETTLE}", where)
        return maps

    def _closes(self, sign: str) -> bool:
        return bool(self._brackets) and self._brackets.pop() + sign in ("()", "[]")

    def _goes_on(
        self, last: _Map, last_line: int, line: int, first: str, cycles: list[list[str]]
    ) -> bool:
        """Whether these cycles, of which ``first`` is the first as written, belong to ``last``."""
        before, row = self._rows[last_line - 1], self._rows[line - 1]
        reach = len(before) + len(first.partition("\n")[0])
        if self._brackets and (self._has_commas or reach > _LEAST_WIDTH):
            return True
        if not all(map(last.moved.isdisjoint, cycles)):
            return False
        is_full = line == last_line + 1 and len(before) <= self._width <= reach + 1
        goes_on = bool(self._brackets) or (is_full and _are_sorted([last.cycles[-1], *cycles]))
        is_indented = len(row) - len(row.lstrip()) > len(before) - len(before.lstrip())
        if goes_on:
            self._guesses.setdefault("read this line as the rest of the map above it", line)
        elif is_indented or reach > _LEAST_WIDTH:
            guess = "read this line as a new map, though it may be the rest of the one above it"
            self._guesses.setdefault(guess, line)
        return goes_on


def _are_sorted(cycles: list[list[str]]) -> bool:
    """GAP's points are numbers, and it sorts the cycles of a map by their first."""
    firsts = [int(cycle[0]) for cycle in cycles if cycle and re.fullmatch("[0-9]{1,9}", cycle[0])]
    return len(firsts) == len(cycles) and firsts == sorted(firsts)
