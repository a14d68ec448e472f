"""What every reader produces, how it complains, and how much it accepts."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from .._orders.hasse import Edges, generated_order
from .._orders.order import Order
from .._support.caching import cached_property
from .._support.deadline import timed
from .._support.text import warn

MOST_BYTES = 256 << 20
MOST_ELEMENTS = 2_000_000
MOST_DIGRAPH6_ELEMENTS = 10_000
LONGEST_LABEL = 10_000
# Advice to write pairs alone would lose the isolated elements.
AS_PAIRS = "write one pair a line, the lower element first, and any element in no pair on its own"
_LONG_NUMBER = re.compile(r"(?<!\d)\d{1001}")


class ReadError(ValueError):
    """A file does not hold an order, or not unambiguously. The message names file and line."""


@dataclass(frozen=True)
class Source:
    name: str

    def place(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, cause: str, line: int | None = None) -> ReadError:
        return ReadError(f"{self.place(line)}: {cause}")

    def note(self, guess: str, line: int | None = None) -> None:
        """A guess is never silent."""
        warn(f"{self.place(line)}: {guess}")

    def undirected(self, how_to_direct: str) -> ReadError:
        return self.error(
            "the graph is undirected, so it is not an order; if each edge runs from the lower "
            f"element to the upper, mark it with {how_to_direct}"
        )

    def check_size(self, elements: int, line: int | None = None) -> None:
        if elements > MOST_ELEMENTS:
            raise self.error(f"there are more than {MOST_ELEMENTS:,} elements, the limit", line)

    def check_numbers(self, text: str) -> None:
        """For texts whose numbers are converted, which takes quadratic time."""
        if found := _LONG_NUMBER.search(text):
            raise self.error("a number may have at most 1,000 digits", line_at(text, found.start()))


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


@dataclass
class Relation:
    """
    ``edge_lines`` gives the line of each edge, or ``line`` that of the whole relation.
    ``aliases`` maps further names of elements, such as a drawing shows, to their labels.
    ``read_as`` names the format. If that was a guess, ``how_to_confirm`` gives the advice for an
    order that looks misread.
    """

    source: Source
    labels: list[Hashable]
    edges: Edges
    line: int | None = None
    edge_lines: Sequence[int] = ()
    aliases: dict[str, Hashable] = field(default_factory=dict)
    read_as: str = ""
    how_to_confirm: Callable[[str], str] | None = None

    @classmethod
    def of_pairs(
        cls,
        source: Source,
        elements: Iterable[Hashable],
        pairs: Iterable[Sequence[Hashable]],
        line: int | None = None,
    ) -> "Relation":
        """Whatever occurs in a pair is an element too."""
        number = {label: x for x, label in enumerate(dict.fromkeys(elements))}
        source.check_size(len(number), line)
        ends = [number.setdefault(label, len(number)) for pair in timed(pairs) for label in pair]
        source.check_size(len(number), line)
        return cls(source, list(number), Edges(len(number), ends[::2], ends[1::2]), line)

    @classmethod
    def of_declared(
        cls, source: Source, nodes: Sequence[Hashable], pairs: Iterable[Sequence[Hashable]]
    ) -> "Relation":
        """For formats that list their nodes: a misspelt one must not become a new element."""
        relation, uses = cls.of_pairs(source, nodes, pairs), Counter(nodes)
        for stranger in relation.labels[len(uses) :]:
            raise source.error(
                f"an edge ends at {stranger!r}, which no node has as its id; each edge must "
                "join two of those ids"
            )
        for twice in (node for node, count in uses.items() if count > 1):
            raise source.error(f"two nodes have the id {twice!r}")
        return relation

    def reversed(self) -> "Relation":
        size, lower, upper = self.edges
        return replace(self, edges=Edges(size, upper, lower))

    def named(
        self, shown: Sequence[Hashable | None], names: str | None, prefers_labels: bool
    ) -> "Relation":
        """For nodes that have ids, and perhaps also labels that a drawing shows."""
        uses = Counter(map(str, shown))
        can_use_labels = None not in shown and len(uses) == len(shown)
        if names == "labels" and not can_use_labels:
            raise self.source.error("not each node has a label of its own to name it by", self.line)
        if can_use_labels and (names == "labels" or (prefers_labels and names is None)):
            return replace(self, labels=list(shown))
        aliases = {
            str(label): name
            for name, label in zip(self.labels, shown, strict=True)
            if label is not None and uses[str(label)] == 1 and str(label) != str(name)
        }
        if names is None and (clashes := aliases.keys() & set(map(str, self.labels))):
            self.source.note(
                f"{min(clashes)!r} is one node's id and another's label; names are taken as ids",
                self.line,
            )
        return replace(self, aliases={} if names else aliases)

    def is_acyclic(self) -> bool:
        try:
            self.order()
        except ReadError:
            return False
        return True

    def order(self) -> tuple[Order, list[Hashable]]:
        """The order that it generates, and the label of each element."""
        return self._generated

    @cached_property
    def _generated(self) -> tuple[Order, list[Hashable]]:
        return generated_order(
            self.labels,
            self.edges,
            lambda message, cycle: self.source.error(message, self._closing_line(cycle)),
        )

    def _closing_line(self, cycle: list[int]) -> int | None:
        unseen, closing = set(pairwise([*cycle, cycle[0]])), self.line
        for x, y, line in zip(self.edges.lower, self.edges.upper, self.edge_lines, strict=False):
            if (x, y) in unseen:
                unseen.remove((x, y))
                closing = line
        return closing
