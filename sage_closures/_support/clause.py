"""A clause as callers give it, and the argument ``satisfying``."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

NAMES = "additive", "nucleus", "convex", "T0", "T1"


class Clause:
    """
    If all of ``if_all`` are closed, then so is one of ``then_any``. Either may be empty.

    Give it as ``satisfying``. With ``then_any`` empty, not all of ``if_all`` are closed; with
    ``if_all`` empty, one of ``then_any`` is.

    EXAMPLES::

        sage: from sage_closures import Clause
        sage: posets.PentagonPoset().count_closures(satisfying=Clause([1], [2, 3]))
        11
    """

    def __init__(self, if_all: Iterable[Any], then_any: Iterable[Any]) -> None:
        self.if_all, self.then_any = (
            list(side) if isinstance(side, Iterator) else side for side in (if_all, then_any)
        )
        for name, side in (("if_all", if_all), ("then_any", then_any)):
            if isinstance(side, str | bytes) or not isinstance(side, Iterable):
                raise TypeError(f"{name} must be a collection of elements, such as [{side!r}]")

    def _sides(self) -> tuple[frozenset[Any], frozenset[Any]]:
        return frozenset(self.if_all), frozenset(self.then_any)

    def __eq__(self, other: object) -> bool:
        return self._sides() == other._sides() if isinstance(other, Clause) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._sides())

    def __repr__(self) -> str:
        return f"Clause({list(self.if_all)!r}, {list(self.then_any)!r})"


Satisfying = str | Clause | Iterable[str | Clause] | None


def names_and_clauses(given: Satisfying, most: int) -> tuple[list[str], list[Clause]]:
    """The names come once each, in their usual sequence."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    names, clauses = set(), []
    for one in () if given is None else given if is_several else [given]:  # type: ignore[union-attr]
        if isinstance(one, Clause):
            clauses.append(one)
        elif not isinstance(one, str):
            raise TypeError(
                f"satisfying takes a name, a Clause(if_all, then_any), or a list of them; got a "
                f"value of type {type(one).__name__}"
            )
        elif one in NAMES:
            names.add(one)
        else:
            known = ", ".join(map(repr, NAMES))
            raise ValueError(f"unknown property {one!r}; use one of {known}, or a Clause")
        if len(clauses) > most:
            raise ValueError(f"satisfying takes at most {most:,} clauses, and these are more")
    return [name for name in NAMES if name in names], clauses
