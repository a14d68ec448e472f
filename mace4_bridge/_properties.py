"""The named properties by their definitions, with the tables of the order that those mention."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

NAMES = "additive", "nucleus", "convex", "T0", "T1"


class Properties:
    """
    Elements are numbered upwards; ``below[y]`` has bit ``x`` set when ``x <= y``.

    The ``covers`` are sorted.
    """

    def __init__(
        self,
        names: Sequence[str],
        below: Sequence[int],
        covers: Sequence[tuple[int, int]],
        labels: Sequence[Any],
    ) -> None:
        self.names, self._below, self._labels = names, below, labels
        self._elements = range(len(below))
        self.upper_covers: list[list[int]] = [[] for _ in below]
        for x, y in covers:
            self.upper_covers[x].append(y)
        self._above = [1 << x for x in self._elements]
        for x, y in reversed(covers):
            self._above[x] |= self._above[y]
        self.atoms: list[int] = []
        if {"T0", "T1"} & set(names):
            if not below or not all(own & 1 for own in below):
                raise ValueError(f"{names[-1]!r} needs a bottom, or for interior operators a top")
            self.atoms = self.upper_covers[0]
        self.join, self.meet = [], []
        if {"additive", "nucleus"} & set(names):
            self.join, self.meet = self._table(self._above), self._table(below)
        self._meeting_in: list[list[tuple[int, int]]] = [[] for _ in below]
        for a, b in combinations(self._elements, 2) if "nucleus" in names else ():
            self._meeting_in[self.meet[a][b]].append((a, b))

    def _table(self, bounds: Sequence[int]) -> list[list[int]]:
        """For each pair, the element whose bounds are their common ones."""
        having = {own: x for x, own in enumerate(bounds)}
        for x, y in combinations(self._elements, 2):
            if bounds[x] & bounds[y] not in having:
                raise ValueError(
                    f"{self.names[0]!r} needs a lattice, but {self._labels[x]!r} and "
                    f"{self._labels[y]!r} lack a join or a meet"
                )
        return [[having[own & other] for other in bounds] for own in bounds]

    def hold_from(self, x: int, c: Sequence[int]) -> bool:
        """As far as ``x`` is the lowest element concerned, for an operator known from ``x`` on."""
        return all(self._holds_from(name, x, c) for name in self.names)

    def _holds_from(self, name: str, x: int, c: Sequence[int]) -> bool:
        if name == "additive":
            return all(c[self.join[x][y]] == self.join[c[x]][c[y]] for y in self._elements[x:])
        if name == "nucleus":
            return all(c[x] == self.meet[c[a]][c[b]] for a, b in self._meeting_in[x])
        if name == "convex":
            upper = self.upper_covers[x]
            return c[x] != x or not upper or any(c[u] == u for u in upper)
        if name == "T0":
            return x not in self.atoms or all(c[x] != c[atom] for atom in self.atoms if atom > x)
        return x not in self.atoms or c[x] == x

    def clauses(self) -> Iterator[tuple[list[int], list[int]]]:
        """If all of the first are closed, one of the second is."""
        if "additive" in self.names:
            pairs = combinations(self._elements, 2)
            yield from (([x, y], [self.join[x][y]]) for x, y in pairs if self.join[x][y] != y)
        if "nucleus" in self.names:
            yield from (([c], [x]) for c in self._elements for x in self._residuals(c) if x != c)
        if "convex" in self.names:
            yield from (([x], upper) for x, upper in enumerate(self.upper_covers) if upper)
        if "T0" in self.names:
            for a, b in combinations(self.atoms, 2):
                just_one = self._above[a] ^ self._above[b]
                yield [], [x for x in self._elements if just_one >> x & 1]
        if "T1" in self.names:
            yield from (([], [atom]) for atom in self.atoms)

    def _residuals(self, c: int) -> list[int]:
        """For any ``a``, the maximal ``x`` whose meet with it is at or below ``c``."""
        found: set[int] = set()
        for meets in self.meet:
            allowed = {x for x, meet in enumerate(meets) if self._below[c] >> meet & 1}
            found.update(x for x in allowed if allowed.isdisjoint(self.upper_covers[x]))
        return sorted(found)
