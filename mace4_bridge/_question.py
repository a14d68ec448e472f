"""What the user asks, in a plain form that the public interface of ``sage_closures`` has given."""

import hashlib
import inspect
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, Literal

import sage_closures
from sage_closures import Clause

from ._properties import NAMES

Values = Mapping[Any, Any] | None
Size = int | Collection[int] | None
Group = Iterable[Any] | Literal["isomorphism"] | None
Satisfying = str | Clause | Iterable[str | Clause] | None

# A list, since an empty tuple may be an element.
NOTHING: list[Any] = []

_MOST_CLAUSES, _LONGEST_SHOWN = 1_000_000, 200


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _names_and_clauses(given: Satisfying) -> list[str | Clause]:
    """Not by way of a family, which takes fewer clauses and would work out the properties."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    names, clauses = set(), []
    for one in () if given is None else given if is_several else [given]:  # type: ignore[union-attr]
        if isinstance(one, Clause):
            clauses.append(one)
        elif isinstance(one, str) and one in NAMES:
            names.add(one)
        else:
            known = ", ".join(map(repr, NAMES))
            if isinstance(one, str):
                raise ValueError(f"unknown property {one!r}; use one of {known}, or a Clause")
            raise TypeError(f"satisfying takes {known} or a Clause, not a {type(one).__name__}")
        if len(clauses) > _MOST_CLAUSES:
            raise ValueError(f"the checkers take at most {_MOST_CLAUSES:,} clauses")
    return [*(name for name in NAMES if name in names), *clauses]


class Question:
    """``restrictions`` are as a family gives them, but "isomorphism" always stays a word."""

    def __init__(
        self,
        obj: Any,
        containing: Iterable[Any] = NOTHING,
        avoiding: Iterable[Any] = NOTHING,
        *,
        values: Values = None,
        size: Size = None,
        satisfying: Satisfying = None,
        invariant_under: Group = None,
        up_to: Group = None,
        interior: bool = False,
        timeout: float | None = None,
    ) -> None:
        self.adapter, self.interior = sage_closures.adapt(obj), bool(interior)
        self.size = len(self.adapter.elements())
        groups = {"invariant_under": invariant_under, "up_to": up_to}
        groups = {k: list(v) if isinstance(v, Iterator) else v for k, v in groups.items()}
        words = {k: v for k, v in groups.items() if isinstance(v, str) and v == "isomorphism"}
        maps: dict[str, Any] = {k: v for k, v in groups.items() if k not in words}
        family = self.adapter.interior_operators if interior else self.adapter.closures
        plain = family(containing, avoiding, values=values, size=size, timeout=timeout, **maps)
        self.restrictions: dict[str, Any] = plain.restrictions() | words
        if listed := _names_and_clauses(satisfying):
            self.restrictions["satisfying"] = listed
        for role in self.restrictions.keys() & {"containing", "avoiding"}:
            self.restrictions[role] = sorted(self.restrictions[role], key=self.adapter.index)
        # The count under test gets them as they were given, so a slip in the plain form shows.
        self._given: dict[str, Any] = self.restrictions | {"values": values, "size": size} | groups

    @property
    def kind(self) -> str:
        return "interior" if self.interior else "closure"

    def count(self, **options: Any) -> int:
        """By the package under test."""
        interior, closure = sage_closures.count_interior_operators, sage_closures.count_closures
        return (interior if self.interior else closure)(self.adapter, **self._given | options)

    def family(self) -> sage_closures.Closures:
        family = sage_closures.interior_operators if self.interior else sage_closures.closures
        return family(self.adapter, **self._given)

    def covers(self) -> list[tuple[int, int]]:
        """By the positions in ``adapter.elements()``."""
        index = self.adapter.index
        return sorted((index(x), index(y)) for x, y in self.adapter.cover_relations())

    def digest(self) -> str:
        """Of the order. ``Report`` says how it is made."""
        return _digest(f"{self.size}\n" + "".join(f"{x} {y}\n" for x, y in self.covers()))

    def __str__(self) -> str:
        parts = [f"{self.kind} operators"]
        for keyword, value in self.restrictions.items():
            if len(text := repr(value)) > _LONGEST_SHOWN:
                whole = f"{len(value):,} in all, SHA-256 {_digest(text)[:16]}"
                text = f"{text[:_LONGEST_SHOWN]}... ({whole})"
            # A label of several lines could pose as lines of the report.
            parts.append(f"{keyword}={' '.join(text.splitlines())}")
        return ", ".join(parts)


def question_of(arguments: dict[str, Any]) -> Question:
    """From the ``locals()`` of a public function."""
    names = inspect.signature(Question).parameters.keys() & arguments.keys()
    return Question(**{name: arguments[name] for name in names})
