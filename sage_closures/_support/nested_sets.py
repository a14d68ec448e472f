"""Elements that are sets, or sets of sets: Python's, Sage's, and Sage's set partitions."""

from collections.abc import Callable, Iterator, Set
from typing import Any


def unwrapped(element: Any) -> Any:
    """A poset that is no facade wraps its elements."""
    return element.element if is_a(element, "PosetElement") else element


def is_a(element: Any, *names: str) -> bool:
    """Without importing Sage."""
    return any(kind.__name__ in names for kind in type(element).__mro__)


def is_from_gap(element: Any) -> bool:
    return is_a(unwrapped(element), "GapElement")


def is_set(element: Any) -> bool:
    return isinstance(element, Set) or is_a(
        element, "Set_object_enumerated", "AbstractSetPartition"
    )


def points_of(element: Any) -> Iterator[Any]:
    for member in element:
        yield from points_of(member) if is_set(member) else [member]


def moved(element: Any, move: Callable[[Any], Any] = lambda point: point) -> Any:
    """As frozen sets, with each point replaced by its image."""
    return frozenset(moved(one, move) for one in element) if is_set(element) else move(element)


def written(element: Any, plain: Callable[[Any], str], start: str = "{", end: str = "}") -> str:
    """The members of a set come in a fixed sequence, the short ones first."""
    element = unwrapped(element)
    if not isinstance(element, set | frozenset):
        return plain(element)
    members = (written(member, plain, start, end) for member in element)
    return start + ", ".join(sorted(members, key=lambda text: (len(text), text))) + end
