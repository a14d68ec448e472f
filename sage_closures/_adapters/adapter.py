"""An order in the user's own elements, with all that can be asked of it."""

from typing import Any

from .._support.text import counted
from .labelled import LabelledOrder, cover_pairs
from .methods.counts import CountingMethods
from .methods.estimates import EstimatingMethods
from .methods.operators import OperatorMethods
from .methods.suborders import SuborderMethods


class Adapter(CountingMethods, EstimatingMethods, OperatorMethods, SuborderMethods):
    """
    A finite order, as it was when :func:`adapt` saw it.

    It has each function of this package on closure operators as a method. A function reads its
    graph anew at each call, so an adapter saves work over many calls.
    """

    def __init__(self, source: LabelledOrder) -> None:
        self._source = source

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__} for an order with {counted(len(self._source.order), 'element')}"
        )

    def elements(self) -> list[Any]:
        """Return the elements, each before all that are above it."""
        return list(self._source.labels)

    def index(self, element: Any) -> int:
        """Return the position of an element in :meth:`elements`."""
        return self._source.number(element)

    def cover_relations(self) -> list[tuple[Any, Any]]:
        """Return the pairs ``(a, b)`` in which ``b`` covers ``a``."""
        return cover_pairs(self._source.labels, self._source.order)
