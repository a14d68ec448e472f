"""A family as one of Sage's finite enumerated sets."""

from functools import cache
from typing import Any


@cache
def as_enumerated_set(kind: Any) -> Any:
    from sage.categories.finite_enumerated_sets import FiniteEnumeratedSets
    from sage.structure.parent import Parent

    class InSage(kind, Parent):  # type: ignore[misc]
        __doc__ = kind.__doc__

        def __init__(self, *arguments: Any) -> None:
            kind.__init__(self, *arguments)
            Parent.__init__(self, facade=True, category=FiniteEnumeratedSets())

        def __call__(self, closure: Any) -> Any:
            return self._member(closure)

        def __ne__(self, other: object) -> bool:
            return not self == other

        # The category's own versions of these four list everything first.
        def unrank_range(self, start: Any = None, stop: Any = None, step: Any = None) -> Any:
            """Return the list ``self[start:stop:step]``."""
            return self[start:stop:step]

        def iterator_range(self, start: Any = None, stop: Any = None, step: Any = None) -> Any:
            """Return an iterator over ``self[start:stop:step]``."""
            if stop is None and (start or 0) >= 0 and (step is None or step > 0):
                stop = 2 ** len(self._source.order)  # past the end, and it needs no count
            return self._each_in_time(self._at(self._ranks(slice(start, stop, step))))

        def list(self) -> Any:
            """Return the list of them all, if it fits in memory."""
            return self[:]

        def tuple(self) -> Any:
            """Return the tuple of them all, if it fits in memory."""
            return tuple(self[:])

        def is_parent_of(self, candidate: Any) -> bool:
            return hasattr(candidate, "_system") and candidate in self

    InSage.__name__ = InSage.__qualname__ = f"Sage{kind.__name__}"
    return InSage
