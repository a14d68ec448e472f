"""Nested lists and dicts as Sage, Python, GAP and Macaulay2 print them. Nothing is evaluated."""

import json
import re
from contextlib import suppress
from typing import Any

from .._support.deadline import timed
from .relation import MOST_ELEMENTS, ReadError, Source, line_at

_DEEPEST = 40
_MOST_IN_RANGES = 10 * MOST_ELEMENTS
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_WORD = r"""(?:[^\s()\[\]{},:"'=.\#;]|\.(?!\.))(?:[^\s()\[\]{},:"=.\#;]|\.(?!\.)|\#(?!\s))*"""
_TOKEN = re.compile(
    rf"""(?P<gap>(?:\s|\#.*)*)(?:
        (?P<open>[(\[{{]) | (?P<close>[)\]}}]) | (?P<comma>[,;]) | (?P<colon>:|=>)
      | (?P<string>u?"(?:[^"\\\n]|\\.)*"|u?'(?:[^'\\\n]|\\.)*'|“[^“”\n]*”|‘[^‘’\n]*’)
      | (?P<dots>\.\.+|…) | (?P<word>{_WORD}) | (?P<end>\Z) | (?P<other>.)
    )""",
    re.VERBOSE,
)
_OPERATORS = frozenset("+-*/^·×⊕⊗∧∨")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|.)")
# Calls that only say what kind of thing their one argument is.
_WRAPPERS = (
    "(?:Lattice|Finite)?Poset|poset|(?:Meet|Join)Semilattice|Di[Gg]raph|"
    "(?:Out)?Edge(?:Data)?View|(?:np\\.|numpy\\.)?array|[Mm]atrix|HashTable|dict|list"
)
PROMPT = r"(?:sage:|gap>|julia>|>>>|i\d+ :|In ?\[\d+\]:) "
JULIAS_TYPE = r"\d+(?:-element|×\d+) [A-Za-z].*:$"
# What a session prints around a value: prompts, an assignment, and a line with the type.
SURROUNDINGS = re.compile(
    rf"^{PROMPT}.*|^o\d+ : [A-Z].*|^{JULIAS_TYPE}|^Out\[\d+\]:|"
    r"^ *(?:[A-Za-z_]\w* *:?=|return) *(?=[(\[{A-Za-z])",
    re.MULTILINE,
)
WRAPPER = re.compile(rf"(?:{_WRAPPERS}) ?(?=[(\[{{])")
_ONE_BRACKET = re.compile(r"(?:Bool|U?Int\d*|Float\d+)?\[([\w\s.,;]*)\];*")


class Braces(list[Any]):
    """``{a, b}``: a set, or in Macaulay2 a list."""


class Entries(list[tuple[Any, Any]]):
    """A dict, with each of its keys as often as it was written."""


class Word(str):
    """A name without quotes, such as ``None`` or ``x^2``."""


def bare_value(text: str) -> str:
    """Without its surroundings, and with Julia's or MATLAB's ``[0 1; 0 0]`` as a list of rows."""
    text = SURROUNDINGS.sub("", text)
    if matrix := _ONE_BRACKET.fullmatch(re.sub(r"#.*", "", text).strip()):
        lines = re.split(r";|(?<![,\s])[^\S\n]*\n", matrix[1])
        rows = [cells for line in lines if (cells := line.replace(",", " ").split())]
        if len(rows) > 1 and len(set(map(len, rows))) == 1 and len(rows[0]) > 1:
            return "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"
    return text


def parse_values(text: str, source: Source) -> list[tuple[int, Any]]:
    """The outermost values, each with its line. Lines of ``key: value`` make one dict."""
    source.check_numbers(text)
    text = bare_value(re.sub(r"\\\n", "", text))
    if re.fullmatch(r"[\d\s,\[\]]+", text):
        with suppress(ValueError, RecursionError):
            return [(line_at(text, text.index("[")), json.loads(text))]
    return _Parser(text, source).outermost()


class _Parser:
    def __init__(self, text: str, source: Source) -> None:
        self._text, self._source = text, source
        self._numbers_in_ranges = 0
        self._tokens = iter(timed(_TOKEN.finditer(text)))
        self._advance()

    def _advance(self) -> None:
        self._token = next(self._tokens)
        self._kind = self._token.lastgroup or ""

    def _take(self) -> str:
        taken = self._token[self._kind]
        self._advance()
        return taken

    def _error(self, expected: str) -> ReadError:
        found = repr(self._token[self._kind][:30]) if self._kind != "end" else "the end"
        return self._source.error(
            f"this looks like nested lists, but has {found} where {expected} should be",
            line_at(self._text, self._token.start(self._kind)),
        )

    def outermost(self) -> list[tuple[int, Any]]:
        values: list[tuple[int, Any]] = []
        entries = Entries()
        line, position = 1, 0
        while self._kind != "end":
            line += self._text.count("\n", position, position := self._token.start(self._kind))
            value = self._value(0)
            if self._kind == "colon" and not values:
                self._advance()
                entries.append((value, self._value(0)))
            elif entries:
                raise self._error("':'")
            else:
                values.append((line, value))
            if self._kind != "comma" and self._kind != "end" and "\n" not in self._token["gap"]:
                raise self._error("a comma or a new line")
            while self._kind == "comma":
                self._advance()
        return [(1, entries)] if entries else values

    def _value(self, depth: int) -> Any:
        start = self._token.start(self._kind)
        if self._kind == "string":
            return _unquoted(self._take())
        if self._kind not in ("open", "word"):
            raise self._error("an element or a list")
        if self._kind == "word" and self._is_wrapper(start, depth):
            self._advance()
            inner = self._group(depth)
            return _unwrapped(inner)
        value = self._group(depth) if self._kind == "open" else self._word()
        # Names such as f(x) and (1,2)(3,4) run on without a space, and w[1] + w[2] over a sign.
        end, is_after_sign = self._token.start(), False
        while self._kind in ("open", "word"):
            gap = self._token["gap"]
            is_sign = self._token["word"] in _OPERATORS and (depth > 0 or "\n" not in gap)
            if gap and not is_sign and not is_after_sign:
                break
            is_after_sign = is_sign and bool(gap)
            self._group(depth) if self._kind == "open" else self._advance()
        if self._token.start() > end:
            return Word(" ".join(self._text[start : self._token.start()].split()))
        return Braces() if value == "∅" else value

    def _is_wrapper(self, start: int, depth: int) -> bool:
        if depth <= 1 and WRAPPER.match(self._text, start):
            return True
        return self._text.startswith(("frozenset(", "set("), start)

    def _word(self) -> int | Word:
        word = self._take()
        return int(word) if _INTEGER.fullmatch(word) else Word(word)

    def _group(self, depth: int) -> Any:
        if depth > _DEEPEST:
            raise self._error(f"an element, after {_DEEPEST} brackets,")
        closer = _CLOSERS[self._take()]
        items: list[Any] = []
        entries, commas, gaps = Entries(), 0, 0
        while self._kind not in ("close", "end"):
            value = self._value(depth + 1)
            if self._kind == "colon" and closer == "}" and not items:
                self._advance()
                entries.append((value, self._value(depth + 1)))
            elif entries:
                raise self._error("':'")
            else:
                items.append(value)
            if self._kind == "dots":
                self._extend_range(items)
            if self._kind == "comma" and self._token["comma"] == "," and not gaps:
                commas += 1
                self._advance()
            elif self._kind not in ("close", "end"):
                # Sage, numpy and polymake print numbers without commas.
                if commas or entries or closer == ")" or not _is_numeric(value):
                    raise self._error("a comma")
                gaps += 1
        if self._token["close"] != closer:
            raise self._error(repr(closer))
        self._advance()
        return entries or {")": tuple, "]": list, "}": Braces}[closer](items)

    def _extend_range(self, items: list[Any]) -> None:
        """GAP writes ``[2 .. 5]``, and ``[1, 3 .. 9]`` for steps of two."""
        if self._token["dots"] != ".." or not 0 < len(items) <= 2:
            raise self._error("all the elements")
        self._advance()
        last = self._word() if self._kind == "word" else None
        if not isinstance(last, int) or not all(isinstance(item, int) for item in items):
            raise self._error("the end of a range of numbers")
        step = (items[1] - items[0] or 1) if len(items) == 2 else 1
        self._numbers_in_ranges += abs(last - items[0]) // abs(step)
        if self._numbers_in_ranges > _MOST_IN_RANGES:
            raise self._source.error(f"all ranges together may hold {_MOST_IN_RANGES:,} numbers")
        items[:] = range(items[0], last + (1 if step > 0 else -1), step)


def _is_numeric(value: Any) -> bool:
    if isinstance(value, Word):
        return value in ("0.", "1.", "True", "False")
    return isinstance(value, int) or type(value) is list


def _unwrapped(arguments: Any) -> Any:
    if not isinstance(arguments, tuple) or len(arguments) > 1:
        return arguments
    return arguments[0] if arguments else Braces()


def _unquoted(string: str) -> str:
    def character(escape: re.Match[str]) -> str:
        code = escape[1]
        return chr(int(code[1:], 16)) if len(code) > 1 else {"n": "\n", "t": "\t"}.get(code, code)

    text = _ESCAPE.sub(character, string.removeprefix("u")[1:-1])
    # JSON writes a rare character as two halves.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "backslashreplace")
