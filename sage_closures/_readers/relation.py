"""What every reader produces, how it complains, and how much it accepts."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import pairwise

from .._order import Adjacency, CycleError, Order, order_from_relation, reverse
from .._text import cycle_message

MOST_BYTES = 256 << 20
MOST_ELEMENTS = 2_000_000
MOST_DIGRAPH6_ELEMENTS = 10_000
LONGEST_LABEL = 10_000


class ReadError(ValueError):
    """A file does not hold an order, or not unambiguously. The message names file and line."""


@dataclass(frozen=True)
class Source:
    name: str

    def _place(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, cause: str, line: int | None = None) -> ReadError:
        return ReadError(f"{self._place(line)}: {cause}")

    def note(self, guess: str, line: int | None = None) -> None:
        """A guess is never silent."""
        warnings.warn(f"{self._place(line)}: {guess}", stacklevel=2)


@dataclass
class Relation:
    """``edge_lines`` gives the line of each edge, or ``line`` that of the whole relation."""

    source: Source
    labels: list[Hashable]
    successors: Adjacency
    line: int | None = None
    edge_lines: dict[tuple[int, int], int] = field(default_factory=dict)

    def reversed(self) -> "Relation":
        edge_lines = {(y, x): line for (x, y), line in self.edge_lines.items()}
        return Relation(self.source, self.labels, reverse(self.successors), self.line, edge_lines)

    def order(self) -> tuple[Order, list[Hashable]]:
        """The order that it generates, and the label of each element."""
        try:
            order, old_numbers = order_from_relation(self.successors)
        except CycleError as error:
            edges = pairwise([*error.cycle, error.cycle[0]])
            closing = max((self.edge_lines.get(edge, 0) for edge in edges), default=0)
            message = cycle_message([self.labels[x] for x in error.cycle])
            raise self.source.error(message, closing or self.line) from None
        return order, [self.labels[x] for x in old_numbers]
