"""Write the certificate that ``recount.cpp`` reads. ``docs/recount.rst`` has its format."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import sage_closures

from ._edges import Permutation, Question, automorphisms, time_left
from ._hints import Case, Core, Cores, cases_for
from ._process import as_seconds

SUPPORTED = ("containing", "avoiding", "invariant_under")
MOST_ELEMENTS = 10_000
_LONGEST_LABEL = 200
_NUMBERS_ON_A_LINE = 20
# Python refuses to print integers of more than some hundreds or thousands of digits at once.
_DIGITS_AT_ONCE = 600


def certificate_text(
    adapter: sage_closures.Adapter,
    restrictions: Mapping[str, Any],
    *,
    interior: bool,
    claimed: int,
    cases: int = 1,
    threads: int | None = None,
    timeout: float | None = None,
) -> str:
    """The question, the claim and the hints. ``restrictions`` are those of a family."""
    if others := sorted(restrictions.keys() - SUPPORTED):
        raise ValueError(f"a certificate cannot state {' or '.join(others)}")
    allowed = as_seconds(timeout)
    deadline = None if allowed == math.inf else time.monotonic() + allowed
    labels = adapter.elements()
    if len(labels) > MOST_ELEMENTS:
        raise ValueError(
            f"a certificate takes at most {MOST_ELEMENTS:,} elements, not {len(labels):,}"
        )
    question = _question(adapter, restrictions, interior, deadline)
    ask = adapter.interior_operators if interior else adapter.closures

    def advise(chosen: Iterable[int], left_out: Iterable[int], seconds: float) -> Cores:
        # Constraints would change what "isomorphism" means, so the group is spelled out.
        group = [{labels[x]: labels[y] for x, y in enumerate(g)} for g in question.group]
        family = ask(
            containing=[labels[x] for x in question.containing.union(chosen)],
            avoiding=[labels[x] for x in question.avoiding.union(left_out)],
            invariant_under=group or None,
            threads=threads,
            timeout=time_left(deadline),
        )
        return [
            Core(list(map(adapter.index, core["sequence"])), core["states"], core["search"])
            for core in family.hints(seconds)
        ]

    lines = [
        "closure-certificate 1",
        f"elements {len(labels)}",
        "# The question, which defines what is counted.",
        *_question_lines(question, labels),
        f"claim {_decimal(int(claimed))}",
        "# The hints, which are checked, and decide only how long the count takes.",
        *_hint_lines(cases_for(question, advise, cases, deadline)),
    ]
    return "\n".join(lines) + "\n"


def _question(
    adapter: sage_closures.Adapter,
    restrictions: Mapping[str, Any],
    interior: bool,
    deadline: float | None,
) -> Question:
    number = adapter.index
    question = Question(
        len(adapter.elements()),
        sorted((number(a), number(b)) for a, b in adapter.cover_relations()),
        interior,
        frozenset(map(number, restrictions.get("containing", ()))),
        frozenset(map(number, restrictions.get("avoiding", ()))),
    )
    given = restrictions.get("invariant_under", [])
    if given == "isomorphism":
        return question._replace(group=automorphisms(question, deadline))
    maps = [{number(x): number(y) for x, y in g.items()} for g in given]
    return question._replace(group=[tuple(g.get(x, x) for x in range(question.size)) for g in maps])


def _question_lines(question: Question, labels: list[Any]) -> Iterator[str]:
    above: list[list[int]] = [[] for _ in labels]
    for x, y in question.covers:
        above[x].append(y)
    for x, label in enumerate(labels):
        yield f"{_line('covers', [x, *above[x]])}  # {_comment(label)}"
    if question.interior:
        yield "interior"
    yield from _wrapped("containing", sorted(question.containing))
    yield from _wrapped("avoiding", sorted(question.avoiding))
    yield from (_line("invariant_under", _pairs(g)) for g in question.group)


def _hint_lines(cases: list[Case]) -> Iterator[str]:
    for case in cases:
        yield _line("case", case.chosen)
        yield from _wrapped("block", case.block)
        yield from _wrapped("sequence", case.sequence)
        numbers = {g: i for i, g in enumerate(case.maps)}
        for step, maps in case.symmetries.items():
            yield _line("symmetry", [step, *(numbers.setdefault(g, len(numbers)) for g in maps)])
        yield from (_line("automorphism", _pairs(g)) for g in numbers)


def _line(keyword: str, numbers: Iterable[int]) -> str:
    return " ".join([keyword, *map(str, numbers)])


def _wrapped(keyword: str, numbers: Sequence[int]) -> Iterator[str]:
    for start in range(0, len(numbers), _NUMBERS_ON_A_LINE):
        yield _line(keyword, numbers[start : start + _NUMBERS_ON_A_LINE])


def _pairs(g: Permutation) -> list[int]:
    return [number for x, y in enumerate(g) if x != y for number in (x, y)]


def _comment(label: Any) -> str:
    """On one line of ASCII, so that a label cannot leave its comment."""
    text = repr(label)[:_LONGEST_LABEL]
    return "".join(char if " " <= char <= "~" else ascii(char)[1:-1] for char in text)


def _decimal(number: int) -> str:
    if number < 0:
        raise ValueError("a count cannot be negative")
    parts = []
    while number:
        number, part = divmod(number, 10**_DIGITS_AT_ONCE)
        parts.append(str(part).zfill(_DIGITS_AT_ONCE))
    return "".join(reversed(parts)).lstrip("0") or "0"
