"""The question put to every checker: an order relation on ``0..n-1``, and the constraints."""

import inspect
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import sage_closures
from sage_closures._support.clause import Satisfying as Satisfying
from sage_closures._support.clause import names_and_clauses
from sage_closures._support.collections import NOTHING as NOTHING
from sage_closures._support.collections import members_of
from sage_closures._support.permutations import Group as Group
from sage_closures._support.permutations import broken_cover, permutations_in
from sage_closures._support.sizes import Size as Size
from sage_closures._support.sizes import sizes_in

from ._automorphisms import generators
from ._properties import Properties

Values = Mapping[Any, Any] | None

# Every encoding states something about each pair of elements.
MOST_ELEMENTS = 1000
_MOST_CLAUSES, _LONGEST_COMMENT = 1_000_000, 200


class Problem:
    """
    Elements are numbered upwards; ``below[y]`` has bit ``x`` set when ``x <= y``.

    With ``interior`` that is so in the order turned over, whose closure operators are asked for.
    """

    def __init__(
        self,
        obj: Any,
        containing: Iterable[Any],
        avoiding: Iterable[Any],
        *,
        values: Values = None,
        size: Size = None,
        satisfying: Satisfying = None,
        invariant_under: Group = None,
        up_to: Group = None,
        interior: bool = False,
        timeout: float | None = None,
    ) -> None:
        self.adapter, self.interior = sage_closures.adapt(obj), bool(interior)
        self.labels = self.adapter.elements()[:: -1 if interior else 1]
        self.size = len(self.labels)
        if self.size > MOST_ELEMENTS:
            raise ValueError(
                f"the checkers take at most {MOST_ELEMENTS:,} elements, not {self.size:,}"
            )
        self.containing = self._numbers(containing, "containing")
        self.avoiding = self._numbers(avoiding, "avoiding")
        if not isinstance(values, Mapping | None):
            raise TypeError("values takes a dict, in which x: y asks for c(x) = y")
        self.values = sorted({(self.number(x), self.number(y)) for x, y in (values or {}).items()})
        self.sizes = sizes_in(size, self.size)
        self.below = [1 << x for x in range(self.size)]
        pairs = (sorted(map(self.number, pair)) for pair in self.adapter.cover_relations())
        covers = sorted((x, y) for x, y in pairs)
        for x, y in covers:
            self.below[y] |= self.below[x]
        names, clauses = names_and_clauses(satisfying, _MOST_CLAUSES)
        self.properties = Properties(names, self.below, covers, self.labels)
        self.clauses = [
            (self._numbers(one.if_all, "if_all"), self._numbers(one.then_any, "then_any"))
            for one in clauses
        ]
        # Operators have to commute with the first, and the second make their classes.
        maps = partial(self._maps, covers, timeout)
        self.maps = [] if invariant_under is None else maps(invariant_under, "invariant_under")
        self.class_maps = None if up_to is None else maps(up_to, "up_to")

    def _maps(
        self, covers: list[tuple[int, int]], timeout: float | None, given: Group, role: str
    ) -> list[list[int]]:
        maps = permutations_in(given, role, self.labels, self.number)
        if maps is None:
            colours = [(x in self.containing) + 2 * (x in self.avoiding) for x in range(self.size)]
            edges = list(covers)
            # Each clause or value is one more vertex, with arrows from one side and to the other.
            statements = [
                *((4, *sides) for sides in {(tuple(a), tuple(b)) for a, b in self.clauses}),
                *((5, (x,), (y,)) for x, y in self.values),
            ]
            for colour, starts, ends in statements:
                edges += [*((x, len(colours)) for x in starts), *((len(colours), x) for x in ends)]
                colours.append(colour)
            found = generators(edges, colours, timeout) if self.size > 1 else []
            maps = [image[: self.size] for image in found]
        known = set(covers)
        for image in maps:
            for x, y in covers:
                if (image[x], image[y]) not in known:
                    low, high = (y, x) if self.interior else (x, y)
                    raise broken_cover(role, self.labels, image, low, high, given)
        return maps

    @property
    def kind(self) -> str:
        return "interior" if self.interior else "closure"

    def number(self, element: Any) -> int:
        x = self.adapter.index(element)
        return self.size - 1 - x if self.interior else x

    def _numbers(self, elements: Iterable[Any], role: str) -> list[int]:
        return sorted(set(map(self.number, collection(self.adapter, elements, role))))

    def is_below(self, x: int, y: int) -> bool:
        """Whether ``x <= y``."""
        return bool(self.below[y] >> x & 1)

    def comment_for(self, x: int) -> str:
        """A label on one line of ASCII, so that it cannot leave its comment."""
        text = repr(self.labels[x])[:_LONGEST_COMMENT]
        return "".join(char if " " <= char <= "~" else ascii(char)[1:-1] for char in text)


def problem_of(arguments: dict[str, Any]) -> Problem:
    """From the ``locals()`` of a public function."""
    names = inspect.signature(Problem).parameters.keys() & arguments.keys()
    return Problem(**{name: arguments[name] for name in names})


def collection(adapter: sage_closures.Adapter, elements: Any, role: str) -> list[Any]:
    return members_of(elements, role, adapter.index)
