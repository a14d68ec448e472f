"""A question as Mace4, Ganak and the enumeration need it: an order relation on ``0..n-1``."""

from collections.abc import Iterable
from typing import Any

from ._automorphisms import generators
from ._properties import Properties
from ._question import Question, question_of

# Every encoding states something about each pair of elements.
MOST_ELEMENTS = 1000
_LONGEST_COMMENT = 200


def check_size(size: int) -> None:
    if size > MOST_ELEMENTS:
        raise ValueError(
            f"Mace4, Ganak and the enumeration take at most {MOST_ELEMENTS:,} elements, "
            f"not {size:,}"
        )


class Problem:
    """
    Elements are numbered upwards; ``below[y]`` has bit ``x`` set when ``x <= y``.

    With ``interior`` that is so in the order turned over, whose closure operators are asked for.
    """

    def __init__(self, question: Question, timeout: float | None = None) -> None:
        check_size(question.size)
        self.adapter, self.interior, self.kind = question.adapter, question.interior, question.kind
        self.labels, self.size = (
            self.adapter.elements()[:: -1 if self.interior else 1],
            question.size,
        )
        asked = question.restrictions
        self.containing = self._numbers(asked.get("containing", ()))
        self.avoiding = self._numbers(asked.get("avoiding", ()))
        values = asked.get("values", {})
        self.values = sorted((self.number(x), self.number(y)) for x, y in values.items())
        self.sizes: range | None = asked.get("size")
        self.below = [1 << x for x in range(self.size)]
        pairs = (sorted(map(self.number, pair)) for pair in self.adapter.cover_relations())
        self._covers = sorted((x, y) for x, y in pairs)
        for x, y in self._covers:
            self.below[y] |= self.below[x]
        satisfying = asked.get("satisfying", ())
        names = [one for one in satisfying if isinstance(one, str)]
        self.properties = Properties(names, self.below, self._covers, self.labels)
        self.clauses = [
            (self._numbers(one.if_all), self._numbers(one.then_any))
            for one in satisfying[len(names) :]
        ]
        # Operators have to commute with the first, and the second make their classes.
        self.maps = self._maps(asked.get("invariant_under", ()), timeout)
        self.class_maps = self._maps(asked["up_to"], timeout) if "up_to" in asked else None

    def _maps(self, group: Any, timeout: float | None) -> list[list[int]]:
        if group != "isomorphism":
            return [[self.number(move.get(x, x)) for x in self.labels] for move in group]
        colours = [(x in self.containing) + 2 * (x in self.avoiding) for x in range(self.size)]
        edges = list(self._covers)
        # Each clause or value is one more vertex, with arrows from one side and to the other.
        statements = [
            *((4, *sides) for sides in {(tuple(a), tuple(b)) for a, b in self.clauses}),
            *((5, (x,), (y,)) for x, y in self.values),
        ]
        for colour, starts, ends in statements:
            edges += [*((x, len(colours)) for x in starts), *((len(colours), x) for x in ends)]
            colours.append(colour)
        found = generators(edges, colours, timeout) if self.size > 1 else []
        return [image[: self.size] for image in found]

    def number(self, element: Any) -> int:
        x = self.adapter.index(element)
        return self.size - 1 - x if self.interior else x

    def _numbers(self, elements: Iterable[Any]) -> list[int]:
        return sorted(set(map(self.number, elements)))

    def is_below(self, x: int, y: int) -> bool:
        """Whether ``x <= y``."""
        return bool(self.below[y] >> x & 1)

    def comment_for(self, x: int) -> str:
        """A label on one line of ASCII, so that it cannot leave its comment."""
        text = repr(self.labels[x])[:_LONGEST_COMMENT]
        return "".join(char if " " <= char <= "~" else ascii(char)[1:-1] for char in text)


def problem_of(arguments: dict[str, Any]) -> Problem:
    """From the ``locals()`` of a public function."""
    return Problem(question_of(arguments), arguments.get("timeout"))
