"""One closure or interior operator."""

import operator
from collections.abc import Callable, Hashable, Mapping
from itertools import compress
from typing import Any

from .._questions.membership import closure_map
from .._support.text import listed
from .labelled import INTERIOR, LabelledOrder
from .maps import is_map, system_of


class Operator:
    """An interior operator is a closure operator of an order that has been turned over."""

    __slots__ = ("_closure", "_source", "_system")

    def __init__(self, source: LabelledOrder, system: bytes) -> None:
        self._source, self._system = source, system
        self._closure: list[int] | None = None

    @property
    def fixed_points(self) -> frozenset[Hashable]:
        """The elements that it takes to themselves."""
        return frozenset(compress(self._source.labels, self._system))

    def __call__(self, element: Any) -> Any:
        if self._closure is None:
            self._closure = closure_map(self._source.order, self._system)
        return self._source.labels[self._closure[self._source.number(element)]]

    def __hash__(self) -> int:
        return hash(self.fixed_points)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Mapping):
            return {x: self(x) for x in self._source.labels} == dict(other)
        if not isinstance(other, Operator):
            return NotImplemented
        return self.fixed_points == other.fixed_points and self._source.is_same(other._source)

    def _compare(self, relation: Callable[[Any, Any], bool], other: Any) -> Any:
        """A larger closure operator has fewer fixed points, and a larger interior one more."""
        if not is_map(other):
            return NotImplemented
        if not isinstance(other, Operator):
            other = Operator(self._source, system_of(self._source, other))
        if self._source.words is not other._source.words:
            raise TypeError("a closure operator and an interior operator cannot be compared")
        if not self._source.is_same(other._source):
            raise ValueError("operators of different orders cannot be compared")
        if self._source.words is INTERIOR:
            return relation(self.fixed_points, other.fixed_points)
        return relation(other.fixed_points, self.fixed_points)

    def __le__(self, other: Any) -> Any:
        return self._compare(operator.le, other)

    def __lt__(self, other: Any) -> Any:
        return self._compare(operator.lt, other)

    def __ge__(self, other: Any) -> Any:
        return self._compare(operator.ge, other)

    def __gt__(self, other: Any) -> Any:
        return self._compare(operator.gt, other)

    def __repr__(self) -> str:
        fixed, kind = list(compress(self._source.labels, self._system)), self._source.words.kind
        shown = listed(
            fixed[::-1] if self._source.words is INTERIOR else fixed, len(fixed), most=20
        )
        return f"{kind.capitalize()} operator with fixed points {{{shown}}}"


class ClosureOperator(Operator):
    """
    An extensive, isotone and idempotent map, as made by ``closure_operator`` or ``closures``.

    Call it on an element. ``c <= d`` means ``c(x) <= d(x)`` for all ``x``.

    EXAMPLES::

        sage: import sage_closures
        sage: P = posets.PentagonPoset()
        sage: c = P.closure_operator([2, 4]); c
        Closure operator with fixed points {2, 4}
        sage: [c(x) for x in range(5)]
        [2, 4, 2, 4, 4]
        sage: c <= P.closure_operator([4])
        True
    """

    __slots__ = ()


class InteriorOperator(Operator):
    """
    A contractive, isotone and idempotent map: it takes each element to one at or below it.

    It is made by ``interior_operator`` or ``interior_operators``, and used as a
    :class:`ClosureOperator` is. Here too ``c <= d`` means ``c(x) <= d(x)`` for all ``x``.

    EXAMPLES::

        sage: import sage_closures
        sage: c = posets.DivisorLattice(12).interior_operator([1, 2, 6]); c
        Interior operator with fixed points {1, 2, 6}
        sage: c(12), c(4), c(3)
        (6, 2, 1)
    """

    __slots__ = ()


def operator_type(source: LabelledOrder) -> type[Operator]:
    return InteriorOperator if source.words is INTERIOR else ClosureOperator
