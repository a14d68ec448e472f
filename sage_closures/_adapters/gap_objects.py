"""
Elements that are, or hold, objects of GAP.

Sage hashes and saves such an object as the text that GAP prints. Equal groups may print
differently, even before and after saving, and many texts cannot be read back.
"""

import pickle
from typing import Any

from .._support.nested_sets import is_from_gap, is_set, unwrapped


def holds_gap(*labels: Any) -> bool:
    """Each part is looked at once, since sets may share theirs as von Neumann's ordinals do."""
    unexplored, seen = list(labels), dict[int, Any]()
    while unexplored:
        part = unexplored.pop()
        if isinstance(part, int | str) or id(part) in seen:
            continue
        seen[id(part)] = part  # keeps its id from being used again
        if is_from_gap(part := unwrapped(part)):
            return True
        if hasattr(type(part), "cartesian_factors"):
            unexplored += part.cartesian_factors()
        elif isinstance(part, tuple) or is_set(part):
            unexplored += part
    return False


def are_equal(one: Any, other: Any) -> bool:
    try:
        return bool(unwrapped(one) == unwrapped(other))
    except (AttributeError, TypeError, ValueError):  # Sage first tries to give both to GAP
        return False


class StandIn:
    """It is compared as its label is, but its hash comes from the label's place in ``order``."""

    def __init__(self, label: Any, order: object, place: int) -> None:
        self._label, self._order, self._place = label, order, place

    def __hash__(self) -> int:
        return self._place

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StandIn) or self._order is other._order:
            return self is other
        return are_equal(self._label, other._label)


def require_loadable(label: Any) -> None:
    try:
        pickle.loads(pickle.dumps(unwrapped(label)))
    except ValueError:  # GAP's errors are of this kind
        raise pickle.PicklingError(
            f"Sage saves an object of GAP as the text that GAP prints, and cannot read "
            f"{str(label)!r} back; use a permutation group, or number the elements first, as "
            "P.relabel() does"
        ) from None
