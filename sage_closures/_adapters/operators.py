"""One closure operator."""

from collections.abc import Hashable
from itertools import compress
from typing import Any

from .._counting.membership import closure_map
from .._text import listed
from .labelled import LabelledOrder


class ClosureOperator:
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

    __slots__ = ("_closure", "_source", "_system")

    def __init__(self, source: LabelledOrder, system: bytes) -> None:
        self._source, self._system = source, system
        self._closure: list[int] | None = None

    @property
    def fixed_points(self) -> frozenset[Hashable]:
        """The closure system: the elements that are their own closure."""
        return frozenset(compress(self._source.labels, self._system))

    def __call__(self, element: Any) -> Any:
        if self._closure is None:
            self._closure = closure_map(self._source.order, self._system)
        return self._source.labels[self._closure[self._source.number(element)]]

    def __hash__(self) -> int:
        return hash(self.fixed_points)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ClosureOperator):
            return NotImplemented
        return self.fixed_points == other.fixed_points and self._source.is_same(other._source)

    def __le__(self, other: "ClosureOperator") -> bool:
        if not isinstance(other, ClosureOperator):
            return NotImplemented
        if not self._source.is_same(other._source):
            raise ValueError("closure operators of different orders cannot be compared")
        return self.fixed_points >= other.fixed_points

    def __lt__(self, other: "ClosureOperator") -> bool:
        if not isinstance(other, ClosureOperator):
            return NotImplemented
        return self <= other and self != other

    def __repr__(self) -> str:
        fixed = compress(self._source.labels, self._system)
        return f"Closure operator with fixed points {{{listed(fixed, sum(self._system), most=20)}}}"

    def __reduce__(self) -> Any:
        # Stored objects name only public functions, so that they open in later releases.
        from .functions import closure_operator

        return closure_operator, (self._source.stored, list(self.fixed_points))
