"""A closure operator as users give it: by its fixed points, as a mapping, or as a function."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from .._orders.order import Order
from .._questions.listing import least_system
from .._questions.membership import closure_map, element_without_closure
from .._support.collections import is_dict_with_values
from .._support.deadline import timed
from .._support.text import warn
from .labelled import LabelledOrder

# Reachability is computed for this many targets at a time, which bounds its memory.
_TARGETS_AT_ONCE = 4096


class Flaw(NamedTuple):
    """Why something is no closure operator, and an element at which it fails."""

    message: str
    element: Any


def is_map(given: Any) -> bool:
    """Sage's sets are callable too, and its maps between finite sets are iterable."""
    if isinstance(given, Mapping):
        return is_dict_with_values(given) or isinstance(given, defaultdict)
    return callable(given) and (not isinstance(given, Iterable) or hasattr(given, "codomain"))


def system_of(source: LabelledOrder, given: Any) -> bytes:
    """One byte for each element, 1 where it is closed."""
    system = system_or_flaw(source, given)
    if isinstance(system, Flaw):
        raise ValueError(system.message)
    return system


def generated(source: LabelledOrder, given: Any) -> bytes:
    if is_map(given):
        raise TypeError("generate=True takes a collection of elements, and no dict or function")
    return least_system(source.order, source.numbers(given, "subset"))


def system_or_flaw(source: LabelledOrder, given: Any) -> bytes | Flaw:
    if not is_map(given):
        chosen = source.flags(given)
        if isinstance(given, list | tuple) and sum(chosen) < len(given) == len(chosen):
            warn("a list is taken as the set of fixed points; for a map, pass a dict or a function")
        witness = element_without_closure(source.order, chosen)
        if witness is None:
            return chosen
        words = source.words
        return Flaw(
            f"the subset is not {words.a_kind} system: it has no {words.least} element "
            f"{words.above} {source.labels[witness]!r}",
            source.labels[witness],
        )
    images = _images(source, given)
    chosen = bytes(x == image for x, image in enumerate(images))
    # This test takes near-linear time; the axioms are tried only to name the one that fails.
    is_system = element_without_closure(source.order, chosen) is None
    if not is_system or closure_map(source.order, chosen) != images:
        return _broken_axiom(source, images)
    return chosen


def _images(source: LabelledOrder, given: Any) -> list[int]:
    if isinstance(given, defaultdict):
        given = given.copy().__getitem__
    if not isinstance(given, Mapping):
        return [source.number(given(x), "the map's values") for x in timed(source.labels)]
    images = {
        source.number(key, "the map's keys"): source.number(value, "the map's values")
        for key, value in timed(given.items())
    }
    for x, label in enumerate(source.labels):
        if x not in images:
            raise ValueError(f"the map has no value for {label!r}; it needs one for each element")
    return [images[x] for x in range(len(images))]


def _broken_axiom(source: LabelledOrder, images: list[int]) -> Flaw:
    order, label, words = source.order, source.labels, source.words

    def broken(axiom: str, x: int, detail: str) -> Flaw:
        return Flaw(
            f"the map is not {axiom}, so it is no {words.kind} operator: it takes {label[x]!r} to "
            f"{label[images[x]]!r}, {detail}",
            label[x],
        )

    edges = [(x, u) for x, upper in enumerate(order.covers) for u in upper]
    if (x := _first_not_below(order, list(enumerate(images)))) is not None:
        return broken(words.extensive, x, f"which is not at or {words.above} it")
    if (e := _first_not_below(order, [(images[x], images[u]) for x, u in edges])) is not None:
        x, u = edges[e]
        return broken("isotone", x, f"but the {words.larger} {label[u]!r} to {label[images[u]]!r}")
    x = next(x for x, image in enumerate(images) if images[image] != image)
    return broken("idempotent", x, f"and that on to {label[images[images[x]]]!r}")


def _first_not_below(order: Order, pairs: list[tuple[int, int]]) -> int | None:
    """The position of the first pair ``(x, y)`` without ``x <= y``."""
    targets = sorted({y for x, y in pairs if x != y})
    failures: list[int] = []
    for start in range(0, len(targets), _TARGETS_AT_ONCE):
        bit = {y: 1 << i for i, y in enumerate(targets[start : start + _TARGETS_AT_ONCE])}
        above = [bit.get(x, 0) for x in range(len(order))]
        for x in timed(reversed(range(len(order)))):
            for u in order.covers[x]:
                above[x] |= above[u]
        failures += (i for i, (x, y) in enumerate(pairs) if y in bit and not above[x] & bit[y])
    return min(failures, default=None)
