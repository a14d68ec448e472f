"""Collections of elements as callers pass them, and the ways in which they can be mistaken."""

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

from .text import latex_of, warn


class _Nothing(tuple[()]):
    """No constraint. It differs from a caller's ``()``, which may be an element."""


NOTHING = _Nothing()


class CallableSet(frozenset[Any]):
    """In Sage everything is a method, so this may be called. Else it is a frozen set."""

    def __call__(self) -> frozenset[Any]:
        return self

    def __repr__(self) -> str:
        return repr(frozenset(self))

    def _latex_(self) -> str:
        return latex_of(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return frozenset, (list(self),)


def members_of(collection: Any, role: str, find: Callable[[Any], int]) -> list[Any]:
    """``find`` raises ``ValueError`` for what is no element."""
    is_iterable = isinstance(collection, Iterable) or hasattr(collection, "__getitem__")
    # The letters of a word may be elements too, so a word is never taken apart.
    if isinstance(collection, str | bytes) or not is_iterable:
        raise TypeError(f"{role} must be a collection of elements, such as [{collection!r}]")
    if _is_element(collection, find):
        warn(
            f"{collection!r}, given as {role}, is itself an element, but is taken as a collection "
            f"of elements; for the element write [{collection!r}], and for its members a list"
        )
    elif is_dict_with_values(collection):
        warn(f"the dict given as {role} is read by its keys alone; pass a list of elements")
    return list(collection)


def is_dict_with_values(given: Any) -> bool:
    """A networkx graph's nodes, and ``dict.fromkeys(...)``, are mappings that serve as sets."""
    if not isinstance(given, Mapping) or isinstance(given, Set):
        return False
    return any(value is not None for value in given.values())


def _is_element(collection: Any, find: Callable[[Any], int]) -> bool:
    if collection is NOTHING or type(collection) is list or not hasattr(collection, "__len__"):
        return False
    return are_elements(
        [frozenset(collection) if isinstance(collection, set) else collection], find
    )


def are_elements(candidates: Iterable[Any], find: Callable[[Any], int]) -> bool:
    try:
        list(map(find, candidates))
    except ValueError:
        return False
    return True
