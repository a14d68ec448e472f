"""A group as callers give it: a list of maps, a Sage permutation group, or a word."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NoReturn

from .collections import are_elements
from .deadline import timed
from .induced import how_to_act, induced
from .nested_sets import is_set

ISOMORPHISM = "isomorphism"
Group = Iterable[Any] | Literal["isomorphism"] | None


def permutations_in(
    given: Any, role: str, labels: Sequence[Any], find: Callable[[Any], int]
) -> list[list[int]] | None:
    """The images of each map, by position; ``None`` for the word. ``find`` gives a position."""
    if isinstance(given, str):
        if given == ISOMORPHISM:
            return None
        raise ValueError(f"the only word that {role} takes is {ISOMORPHISM!r}; got {given!r}")
    if hasattr(given, "gens") and hasattr(given, "domain"):
        given = given.gens()
    elif isinstance(given, Mapping) or (callable(given) and not is_set(given)):
        given = [given]
    if not isinstance(given, Iterable):
        _refuse(given, role)
    return [_images(one, role, labels, find) for one in timed(given)]


def _refuse(given: Any, role: str) -> NoReturn:
    raise TypeError(
        f"{role} takes a list of maps (dicts or functions), a Sage permutation group on the "
        f"elements, or {ISOMORPHISM!r}; got a value of type {type(given).__name__}"
    )


def _images(given: Any, role: str, labels: Sequence[Any], find: Callable[[Any], int]) -> list[int]:
    if hasattr(given, "cycle_tuples") and hasattr(given, "dict"):  # one of Sage's permutations
        given = {x: y for x, y in given.dict().items() if x != y}
        given = given if are_elements(given, find) else induced(given, role, labels)
    elif isinstance(given, list | tuple) and set(labels) == set(range(len(given))):
        given = dict(enumerate(given))
    if not isinstance(given, Mapping) and not callable(given):
        if isinstance(given, list | tuple):
            raise TypeError(
                f"a map in {role} may be a list only of the images of 0, 1, ..., n - 1; use a dict"
            )
        _refuse(given, role)
    pairs = given.items() if isinstance(given, Mapping) else ((x, given(x)) for x in labels)
    images = list(range(len(labels)))
    for x, y in timed(pairs):
        try:
            images[find(x)] = find(y)
        except ValueError as error:
            raise ValueError(f"a map in {role} takes {x!r} to {y!r}, but {error}") from None
    first: dict[int, int] = {}
    for x, y in enumerate(images):
        if first.setdefault(y, x) != x:
            raise ValueError(
                f"a map in {role} is no automorphism: it takes both {labels[first[y]]!r} and "
                f"{labels[x]!r} to {labels[y]!r}"
            )
    return images


def broken_cover(
    role: str, labels: Sequence[Any], image: Sequence[int], x: int, y: int, given: Any
) -> ValueError:
    """A Sage group may have been meant to act on something else than the elements."""
    advice = f"; {how_to_act(role, labels)}" if hasattr(given, "gens") else ""
    return ValueError(
        f"a map in {role} is no automorphism: {labels[y]!r} covers {labels[x]!r}, but its image "
        f"{labels[image[y]]!r} does not cover {labels[image[x]]!r}{advice}"
    )
