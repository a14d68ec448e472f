"""One closure or interior operator."""

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import compress, count
from typing import Any

from .._cores.rule.weights import Constraints
from .._questions.listing import least_system
from .._questions.membership import closure_map, order_within
from .._support.clause import Satisfying
from .._support.collections import CallableSet
from .._support.text import latex_of, listed
from .demands import demands_of
from .labelled import INTERIOR, LabelledOrder
from .maps import is_map, system_of
from .pictures import Asked, operator_marks, plot


def _members(flags: Iterable[int]) -> frozenset[int]:
    return frozenset(compress(count(), flags))


class Operator:
    """An interior operator is a closure operator of an order that has been turned over."""

    __slots__ = ("_closure", "_source", "_system")

    def __init__(self, source: LabelledOrder, system: bytes) -> None:
        self._source, self._system = source, system
        self._closure: list[int] | None = None

    @property
    def fixed_points(self) -> frozenset[Hashable]:
        """The elements that it takes to themselves. ``fixed_points()`` gives them too."""
        return CallableSet(compress(self._source.labels, self._system))

    def as_dict(self) -> dict[Any, Any]:
        """Return the dict that takes each element to its image."""
        labels = self._source.labels
        images = map(labels.__getitem__, self._images())
        pairs = list(zip(labels, images, strict=True))
        return dict(pairs[::-1] if self._source.words is INTERIOR else pairs)

    def satisfies(self, satisfying: Satisfying) -> bool:
        """
        Return whether it has a property, meets a :class:`Clause`, or does so for all of a list.

        EXAMPLES::

            sage: import sage_closures
            sage: c = posets.DivisorLattice(12).closure_operator([2, 3], generate=True)
            sage: c.satisfies("T1"), c.satisfies(["T1", "additive"])
            (True, False)
        """
        return Constraints(demands=demands_of(self._source, satisfying, None)).are_met(self._system)

    def image(self) -> Any:
        """
        Return its fixed points as an order, of the same kind as the one that it acts on.

        So on a lattice that was made with ``Poset``, write ``LatticePoset(c.image())`` to get
        Sage's methods for lattices.

        EXAMPLES::

            sage: import sage_closures
            sage: c = posets.BooleanLattice(3).closure_operator([1, 3, 4], generate=True)
            sage: c.image().is_isomorphic(posets.PentagonPoset()), c.image().is_distributive()
            (True, False)
        """
        source = self._source
        order, elements = order_within(source.order, self._images())
        return source.build([source.labels[x] for x in elements], order)

    def plot(
        self,
        labels: Any = True,
        *,
        title: str | None = None,
        figsize: Any = None,
        dpi: float | None = None,
        tex: bool = False,
        pos: Any = None,
        legend: bool = True,
        arrows: bool | None = None,
        classes: bool | None = None,
    ) -> Any:
        """Return the order with this operator drawn in, as ``plot_isolated_suborders`` does."""
        return self._sheet([self], locals())

    def _sheet(self, members: Sequence["Operator"], asked: Asked) -> Any:
        systems = [member._system for member in members]
        return plot(self._source, asked, lambda: operator_marks(self._source, systems, asked))

    def _images(self) -> list[int]:
        if self._closure is None:
            self._closure = closure_map(self._source.order, self._system)
        return self._closure

    def __call__(self, element: Any) -> Any:
        return self._source.labels[self._images()[self._source.number(element)]]

    def _comparable_points(self) -> Iterator[Hashable]:
        return compress(self._source.comparable.labels, self._system)

    def __hash__(self) -> int:
        # A set would let equal hashes cancel, and stand-ins for GAP's objects have many.
        return hash(tuple(sorted(map(hash, self._comparable_points()))))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Mapping):
            return self.as_dict() == dict(other)
        if not isinstance(other, Operator):
            return NotImplemented
        if self._source.is_numbered_alike(other._source):
            return self._system == other._system
        same_points = set(self._comparable_points()) == set(other._comparable_points())
        return same_points and self._source.is_same(other._source)

    def _system_of(self, other: Any) -> bytes:
        """That of a map, with this operator's numbers for the elements."""
        if isinstance(other, Operator):
            if self._source.words is not other._source.words:
                raise TypeError("a closure operator and an interior operator cannot be compared")
            if self._source.is_numbered_alike(other._source):
                return other._system
            if not self._source.is_same(other._source):
                raise ValueError("operators of different orders cannot be compared")
        return system_of(self._source, other)

    def _compare(self, relation: Callable[[Any, Any], bool], other: Any) -> Any:
        """A larger closure operator has fewer fixed points, and a larger interior one more."""
        if not is_map(other):
            return NotImplemented
        sets = _members(self._system_of(other)), _members(self._system)
        return relation(*sets[:: -1 if self._source.words is INTERIOR else 1])

    def _bound(self, other: Any, has_fewer: bool) -> Any:
        if not is_map(other):
            return NotImplemented
        both = map(min if has_fewer else max, self._system, self._system_of(other))
        return type(self)(self._source, least_system(self._source.order, _members(both)))

    def __or__(self, other: Any) -> Any:
        return self._bound(other, has_fewer=self._source.words is not INTERIOR)

    def __and__(self, other: Any) -> Any:
        return self._bound(other, has_fewer=self._source.words is INTERIOR)

    def __le__(self, other: Any) -> Any:
        return self._compare(operator.le, other)

    def __lt__(self, other: Any) -> Any:
        return self._compare(operator.lt, other)

    def __ge__(self, other: Any) -> Any:
        return self._compare(operator.ge, other)

    def __gt__(self, other: Any) -> Any:
        return self._compare(operator.gt, other)

    def _latex_(self) -> str:
        pairs = (rf"{latex_of(x)} \mapsto {latex_of(y)}" for x, y in self.as_dict().items())
        return r"\{" + r",\; ".join(pairs) + r"\}"  # with \left, TeX could not break the line

    def __repr__(self) -> str:
        fixed, kind = list(compress(self._source.labels, self._system)), self._source.words.kind
        shown = listed(
            fixed[::-1] if self._source.words is INTERIOR else fixed, len(fixed), most=20
        )
        return f"{kind.capitalize()} operator with fixed points {{{shown}}}"


class ClosureOperator(Operator):
    """
    An extensive, isotone and idempotent map, as made by ``closure_operator`` or ``closures``.

    Call it on an element. ``c <= d`` means ``c(x) <= d(x)`` for all ``x``, and ``c | d`` and
    ``c & d`` are the join and the meet in that order.

    EXAMPLES::

        sage: import sage_closures
        sage: P = posets.PentagonPoset()
        sage: c = P.closure_operator([2, 4]); c
        Closure operator with fixed points {2, 4}
        sage: [c(x) for x in range(5)]
        [2, 4, 2, 4, 4]
        sage: c <= P.closure_operator([4])
        True
        sage: c & P.closure_operator([1, 4])
        Closure operator with fixed points {0, 1, 2, 4}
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
