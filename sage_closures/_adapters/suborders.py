"""Isolated suborders, in the user's elements."""

import operator
from collections.abc import Hashable, Iterator, Set
from itertools import islice
from typing import Any

from .._isolation.selection import Selection
from .._support.caching import cached_property
from .._support.text import counted, latex_of, listed
from .labelled import LabelledOrder

_MOST_LINES = 12


class IsolatedSuborder:
    """
    An interval that is entered only through its bottom and left only through its top.

    EXAMPLES::

        sage: import sage_closures
        sage: S = posets.PentagonPoset().isolated_suborders()[0]
        sage: S.bottom, S.top, sorted(S.elements), S.is_summit, S.bottleneck
        (2, 3, [2, 3], False, 4)
    """

    def __init__(self, source: LabelledOrder, bottom: int, top: int) -> None:
        self._source, self._bottom, self._top = source, bottom, top

    @property
    def bottom(self) -> Any:
        """The least element."""
        return self._source.labels[self._bottom]

    @property
    def top(self) -> Any:
        """The greatest element."""
        return self._source.labels[self._top]

    @cached_property
    def _members(self) -> list[int]:
        return self._source.order.interval(self._bottom, self._top)

    @cached_property
    def elements(self) -> frozenset[Hashable]:
        """All its elements."""
        return self._source.named(self._members)

    @property
    def is_summit(self) -> bool:
        """Whether its top is a maximal element of the whole order."""
        return self._source.tree.kind(self._top) == "summit"

    @property
    def bottleneck(self) -> Any:
        """The least bottleneck of its top, or ``None``."""
        if self._source.tree.kind(self._top) != "bottleneck":
            return None
        return self._source.labels[self._source.order.covers[self._top][0]]

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Any]:
        return (self._source.labels[x] for x in self._members)

    def _key(self) -> tuple[Hashable, Hashable]:
        labels = self._source.comparable.labels
        return labels[self._bottom], labels[self._top]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, IsolatedSuborder):
            return NotImplemented
        return self._key() == other._key() and self._source.is_same(other._source)

    def __hash__(self) -> int:
        return hash(self._key())

    def _latex_(self) -> str:
        return rf"\left[{latex_of(self.bottom)}, {latex_of(self.top)}\right]"

    def __repr__(self) -> str:
        kind = {
            "summit": "summit",
            "bottleneck": f"bottleneck {self.bottleneck!r}",
            None: "no bottleneck",
        }[self._source.tree.kind(self._top)]
        return f"[{self.bottom!r}, {self.top!r}] = {{{listed(self, len(self), most=8)}}}, {kind}"


class IsolatedSuborders:
    """A lazy sequence of :class:`IsolatedSuborder`: it has a length, and lists nothing early."""

    def __init__(self, source: LabelledOrder, selection: Selection) -> None:
        self._source, self._selection = source, selection

    def __len__(self) -> int:
        return len(self._selection)

    def __iter__(self) -> Iterator[IsolatedSuborder]:
        return (IsolatedSuborder(self._source, *ends) for ends in self._selection)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[rank] for rank in range(len(self))[index]]
        rank = operator.index(index)
        if rank < 0:
            rank = range(len(self))[rank]
        return IsolatedSuborder(self._source, *self._selection[rank])

    def __repr__(self) -> str:
        count = len(self)
        lines = [repr(suborder) for suborder in islice(self, _MOST_LINES)]
        if count > _MOST_LINES:
            lines.append(f"... and {count - _MOST_LINES} more")
        return "\n  ".join([counted(count, "isolated suborder") + (":" if count else ""), *lines])


def all_ends(source: LabelledOrder, given: Any) -> list[tuple[int, int]]:
    """The ends of one isolated suborder, or enough ends to cover each of a collection."""
    if isinstance(given, IsolatedSuborders) and source.is_same(given._source):
        # A chain has quadratically many, and the maximal ones cover them all.
        kind, _, useful = given._selection.criteria
        return list(Selection(source.tree, kind, True, useful))
    if isinstance(given, Iterator | IsolatedSuborders):
        given = list(given)
    is_collection = isinstance(given, list) or (isinstance(given, tuple | Set) and given)
    if is_collection and all(isinstance(member, IsolatedSuborder) for member in given):
        return [_ends_of(source, member) for member in given]
    return [_ends_of(source, given)]


def _ends_of(source: LabelledOrder, suborder: Any) -> tuple[int, int]:
    """The bottom and top of an isolated suborder, given by all its elements or by those two."""
    given = source.numbers(suborder, "suborder")
    if given:
        bottom, top = min(given), max(given)
        is_run = any(bottom in joints and top in joints for joints in source.tree.runs.values())
        if bottom == top or is_run:
            is_pair = len(given) == 2 and not isinstance(suborder, IsolatedSuborder)
            if is_pair or given == set(source.order.interval(bottom, top)):
                return bottom, top
    names = (source.labels[x] for x in sorted(given))
    raise ValueError(
        f"{{{listed(names, len(given))}}} is not an isolated suborder of this order; "
        "take one from isolated_suborders()"
    )
