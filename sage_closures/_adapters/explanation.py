"""A count's decomposition, written out so that a small one can be redone by hand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from .._counting.arithmetic import product
from .._counting.closed_forms import Diamond, tree_factors
from .._counting.contraction import Contraction, Piece
from .._counting.weights import PLAIN, Constraints, Weights
from .._text import counted, label_text, listed, number_text
from .labelled import LabelledOrder

_MOST_FACTORS = 12
_DEEPEST = 12
_LEGEND = """\
An element is free if the closed elements above it have a least one, and forced otherwise.
Weights are (left out, closed while free, closed while forced); a plain element has (1, 1, 1),
and a suborder with count N acts as one element with (1, 2N - 1, N)."""
_CONSTRAINED_LEGEND = """\
A required element has (0, 1, 1) and an avoided one (1, 0, 0). In general a suborder has
(e Z, f N + e (N - Z), g N): its top has (e, f, g) and is taken as closed in N, and Z is 0 if an
element below its top is required, else 1."""


@dataclass(frozen=True)
class Explanation:
    """The exact ``count``, and the ``text`` that explains it, which is also how it prints."""

    count: int
    text: str

    def __repr__(self) -> str:
        return self.text


# A line of the tree, and the nodes or pieces that go beneath it.
_Entry = tuple[str, Sequence["int | list[Piece]"]]


class Explainer:
    def __init__(
        self, source: LabelledOrder, contraction: Contraction, constraints: Constraints
    ) -> None:
        self._source, self._contraction, self._constraints = source, contraction, constraints
        self._components = {id(piece) for piece in contraction.components}

    def explanation(self, max_lines: int | None) -> Explanation:
        total, pieces = self._contraction.total, self._contraction.components
        lines = [
            f"{counted(total, 'closure operator')} on {counted(len(self._source.order), 'element')}"
        ]
        for word, members in zip(("required", "avoided"), self._constraints, strict=True):
            if members:
                lines[0] += f"; {word}: {listed(sorted(members), len(members), self._label)}"
        if len(pieces) > 1:
            lines[0] += f"; the components multiply: {_product([piece.total for piece in pieces])}"
        lines += self._tree_lines([self._root(piece) for piece in pieces], max_lines)
        if pieces:
            lines += ["", _LEGEND, *([_CONSTRAINED_LEGEND] if any(self._constraints) else [])]
        return Explanation(self._source.integer(total), "\n".join(lines))

    def _root(self, piece: Piece) -> int | list[Piece]:
        is_one_suborder = len(piece.nodes) == 1 and piece.nodes[0] in self._contraction.blocks
        return piece.nodes[0] if is_one_suborder else [piece]

    def _tree_lines(
        self, roots: Sequence[int | list[Piece]], max_lines: int | None
    ) -> Iterator[str]:
        stack = [(roots, 0, "")]
        written = 0
        while stack:
            siblings, position, indent = stack.pop()
            if position == len(siblings):
                continue
            too_deep = len(indent) >= 3 * _DEEPEST
            if max_lines is not None and (written >= max_lines or too_deep):
                yield f"{indent}└─ ... {len(siblings) - position:,} more here, not shown"
                continue
            item, is_last = siblings[position], position + 1 == len(siblings)
            text, children = self._suborder(item) if isinstance(item, int) else self._pieces(item)
            first, *rest = text.split("\n")
            below = indent + ("   " if is_last else "│  ")
            yield f"{indent}{'└─' if is_last else '├─'} {first}"
            yield from (f"{below}{'│' if children else ' '} {line}" for line in rest)
            written += 1 + len(rest)
            stack += [(siblings, position + 1, indent), (children, 0, below)]

    def _suborder(self, node: int) -> _Entry:
        block, tree = self._contraction.blocks[node], self._contraction.tree
        top = tree.top(node)
        kind: str = tree.kind(top) or "no bottleneck"
        if kind == "bottleneck":
            kind += f" {self._label(tree.order.covers[top][0])}"
        # Neighbouring links that are mere covers read best as one chain.
        stages: list[list[Piece]] = []
        for is_cover, group in groupby(block.links, lambda link: len(link.nodes) == 2):
            links = list(group)
            stages += [links] if is_cover else [[link] for link in links]
        count = number_text(block.inner)
        if len(stages) > 1:
            totals = [_total(stage) for stage in stages[: _MOST_FACTORS + 1]]
            count = f"{_product(totals, len(stages))} = {count}"
        text = (
            f"suborder {self._name(node)}, {kind}: count {count}, weights {_triple(block.weights)}"
        )
        if block.top != PLAIN:
            text += f"; its top has {_triple(block.top)}"
        return text, stages

    def _pieces(self, pieces: list[Piece]) -> _Entry:
        piece = pieces[0]
        is_link = id(piece) not in self._components
        ends = f"from {self._label(piece.nodes[0])} to {self._label(pieces[-1].nodes[-1])}"
        if is_link and piece.rule == "tree":
            factors = _equation(_product([link.total for link in pieces]), _total(pieces))
            return f"chain {ends}, each element below the top in or out: {factors}", ()
        nodes = piece.nodes[1:-1] if is_link else piece.nodes
        names = listed(nodes, len(nodes), self._name)
        total = number_text(piece.total)
        if piece.rule == "tree":
            factors = _product(tree_factors(piece.core))
            text = f"tree on {names}: {_equation(factors, piece.total)}"
            if len(nodes) > 1:
                text += "\nout + free for an element with one upper cover, forced for any other"
        elif piece.rule == "diamond":
            text = (
                f"diamond {ends}, with belt {names}: {total}\n{_diamond_sum(Diamond(piece.core))}"
            )
        else:
            where = f" {ends}" if is_link else ""
            text = f"core of {len(piece.nodes):,} elements{where}, left to the sweep: {total}"
            text += f"\ncovers: {self._covers(piece, is_link)}"
        return text, [node for node in nodes if node in self._contraction.blocks]

    def _covers(self, piece: Piece, is_link: bool) -> str:
        def name(position: int) -> str:
            is_end = is_link and position in (0, len(piece.nodes) - 1)
            return (self._label if is_end else self._name)(piece.nodes[position])

        pairs = [(x, u) for x, upper in enumerate(piece.core.covers) for u in upper]
        return listed(pairs, len(pairs), lambda pair: " < ".join(map(name, pair)))

    def _label(self, x: int) -> str:
        return label_text(self._source.labels[x])

    def _name(self, node: int) -> str:
        top = self._contraction.tree.top(node)
        return self._label(node) if top == node else f"[{self._label(node)}, {self._label(top)}]"


def _total(pieces: Sequence[Piece]) -> int:
    return product([piece.total for piece in pieces])


def _triple(weights: Weights) -> str:
    return f"({', '.join(map(number_text, weights))})"


def _joined(numbers: Sequence[int], sign: str, count: int | None = None) -> str:
    shown = f" {sign} ".join(map(number_text, numbers[:_MOST_FACTORS])) or "0"
    count = count or len(numbers)
    return shown if count <= _MOST_FACTORS else f"{shown} {sign} ... ({count:,} terms)"


def _product(factors: Sequence[int], count: int | None = None) -> str:
    return _joined(factors, "*", count)


def _equation(expression: str, value: int) -> str:
    result = number_text(value)
    return result if expression == result else f"{expression} = {result}"


def _diamond_sum(diamond: Diamond) -> str:
    closed = _product(diamond.belt_factors) if diamond.bottom.free else "0"
    sparse = [ways for _, ways in diamond.sparse_belts] if diamond.bottom.out else []
    return (
        f"bottom closed, each belt element out or free: {_equation(closed, diamond.with_bottom)}\n"
        f"bottom out, at most one belt element closed: "
        f"{_equation(_joined(sparse, '+'), diamond.without_bottom)}"
    )
