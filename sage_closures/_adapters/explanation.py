"""A count's decomposition, written out so that a small one can be redone by hand."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from .._contraction.arithmetic import product
from .._contraction.closed_forms import Diamond, tree_factors
from .._contraction.contraction import Contraction, Piece
from .._contraction.tally import missing_cost
from .._cores.machine.options import positive_integer
from .._questions.decomposition import decompose
from .._questions.families import Family
from .._questions.question import Question
from .._support.text import counted, label_text, number_text, shortened
from .labelled import LabelledOrder
from .question import descriptions

_DEEPEST = 12
# Lists and products are cut short at this many characters, and a label at about as many.
_LONGEST_LIST, _LONGEST_LABEL, _LINE = 60, 40, 100
_GLUE = "\0"  # a space at which no line may end
_LEGEND = """\
An isolated suborder [a, b] is treated as one element, which is closed if it holds a closed element.
With N closure operators of its own it can do so in 2N - 1 ways, N of them with b closed. Only those
N count where the closed elements above b have no least one."""
_OPEN_LEGEND = "A ? depends on a core that is out of reach. estimate_closures gives an estimate."
_CONSTRAINED_LEGEND = "Constraints inside a suborder lower these numbers."
_DUAL = "They are the closure operators of the dual order, which the lines below describe."
_ORBITS = (
    "Each orbit is closed as a whole or not at all, so one of its members stands for it below."
)
_SIZES = "They are picked by their size from these:"
_LISTED = "They were listed one by one, since a count of all sizes is out of reach."
_CLASSES = "Each number below counts classes, except the terms of a mean."


@dataclass(frozen=True)
class Explanation:
    """
    The exact ``count``, and the ``text`` that explains it, which is also how it prints.

    The count is ``None`` if a core is out of reach.
    """

    count: int | None
    text: str

    def __repr__(self) -> str:
        return self.text


# An isolated suborder by its node, a component, or links that are told together.
_Item = int | Piece | list[Piece]
# The text of an item, and the items that go beneath it.
_Entry = tuple[str, Sequence[_Item]]


def explanation_of(source: LabelledOrder, family: Family, max_lines: int | None) -> Explanation:
    limit = None if max_lines is None else positive_integer("max_lines", max_lines)
    if family.question.is_hopeless:
        maximal = [x for x in sorted(family.constraints.avoiding) if not family.order.covers[x]]
        cause = "a clause, a value or the size cannot hold"
        if maximal:
            cause = (
                f"{label_text(source.labels[maximal[0]])} is always fixed, so it cannot be avoided"
            )
        return Explanation(source.integer(0), f"0 {source.words.kind} operators: {cause}")
    question = replace(family.question, constraints=replace(family.constraints, sizes=None))
    whole = _Explainer(source, question, decompose(question, family.options)).explanation(limit)
    if family.constraints.sizes is None:
        return whole
    unsaved = type(family)(family.question, replace(family.options, checkpoint=None))
    total = unsaved.total_if_listed_in(1) if whole.count is None else unsaved.total
    if whole.count is None and total is not None:
        text = "\n".join([*_title(source, family.question, total), _LISTED])
        return Explanation(source.integer(total), text)
    heading = "\n".join([*_title(source, family.question, total), _SIZES, ""])
    return Explanation(None if total is None else source.integer(total), heading + whole.text)


def _title(source: LabelledOrder, question: Question, total: int | None) -> Iterator[str]:
    noun = f"{source.words.kind} operator"
    number = f"? {noun}s" if total is None else counted(total, noun)
    title = f"{number} on {counted(len(question.order), 'element')}"
    return _wrapped(", ".join([title, *descriptions(source, question)]), _LINE)


class _Explainer:
    def __init__(self, source: LabelledOrder, question: Question, contraction: Contraction) -> None:
        self._source, self._question, self._contraction = source, question, contraction
        self._constraints = question.constraints
        # The pieces, by their id, and the nodes whose counts are not known.
        self._open_pieces: set[int] = set()
        self._open_nodes: set[int] = set()
        if any(missing_cost(piece.total) for piece in contraction.pieces()):
            for node, block in contraction.blocks.items():  # innermost first
                if [link for link in block.links if self._mark_if_open(link, link.nodes[1:-1])]:
                    self._open_nodes.add(node)
            for piece in contraction.components:
                self._mark_if_open(piece, piece.nodes)
        self._components = {id(piece) for piece in contraction.components}
        self._has_suborders = False

    def _mark_if_open(self, piece: Piece, nodes: Sequence[int]) -> bool:
        if missing_cost(piece.total) or not self._open_nodes.isdisjoint(nodes):
            self._open_pieces.add(id(piece))
        return id(piece) in self._open_pieces

    def _value(self, pieces: Sequence[Piece]) -> str:
        is_open = any(id(piece) in self._open_pieces for piece in pieces)
        return "?" if is_open else number_text(_total(pieces))

    def _heading(self) -> Iterator[str]:
        question, total = self._question, None if self._open_pieces else self._contraction.total
        yield from _title(self._source, question, total)
        if question.is_interior:
            yield _DUAL
        if question.symmetry:
            yield _CLASSES if question.counts_classes else _ORBITS
        factors, parts = self._contraction.factors(), len(self._contraction.components)
        if parts > 1:
            values = ("?" if id(one) in self._open_pieces else number_text(n) for one, n in factors)
            if len(factors) < parts:
                yield "Together, m equal parts with N classes each have binomial(N + m - 1, m)."
            shown = _joined(values, len(factors), " * ")
            yield f"The order falls into {parts:,} parts, whose counts multiply: {shown}"

    def explanation(self, max_lines: int | None) -> Explanation:
        lines = [*self._heading(), *self._tree_lines(self._contraction.components, max_lines)]
        if self._has_suborders:
            lines += [
                "",
                _LEGEND,
                *(
                    [_CONSTRAINED_LEGEND]
                    if any(self._constraints.fixed) or self._constraints.demands
                    else []
                ),
            ]
        if self._open_pieces:
            return Explanation(None, "\n".join([*lines, "", _OPEN_LEGEND]))
        return Explanation(self._source.integer(int(self._contraction.total)), "\n".join(lines))

    def _tree_lines(self, roots: Sequence[_Item], max_lines: int | None) -> Iterator[str]:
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
            is_last = position + 1 == len(siblings)
            text, children = self._entry(siblings[position])
            first, *rest = _wrapped(text, max(_LINE - len(indent) - 5, _LONGEST_LIST))
            below = indent + ("   " if is_last else "│  ")
            yield f"{indent}{'└─' if is_last else '├─'} {first}"
            yield from (f"{below}{'│' if children else ' '} {line}" for line in rest)
            written += 1 + len(rest)
            stack += [(siblings, position + 1, indent), (children, 0, below)]

    def _entry(self, item: _Item) -> _Entry:
        if isinstance(item, int):
            return self._suborder(item)
        if isinstance(item, list):
            return self._stage(item)
        if not item.nodes:
            return "the order is empty: 1", ()
        if len(item.nodes) > 1 or item.form == "sweep":
            return self._stage([item])
        (node,) = item.nodes
        top = self._label(self._contraction.tree.top(node))
        if node not in self._contraction.blocks:
            return f"{top} stands alone, so it is closed: 1", ()
        # A whole part is an isolated suborder too, but nothing uses it as one.
        stages = self._stages(node)
        return self._stage(stages[0]) if len(stages) == 1 else (self._stack(node, stages), stages)

    def _stages(self, node: int) -> list[list[Piece]]:
        """Neighbouring links that are mere covers read best as one chain."""
        stages: list[list[Piece]] = []
        links = self._contraction.blocks[node].links
        for is_cover, group in groupby(links, lambda link: link.form == "tree"):
            run = list(group)
            stages += [run] if is_cover else [[link] for link in run]
        return stages

    def _stack(self, node: int, stages: list[list[Piece]]) -> str:
        factors = _joined(map(self._value, stages), len(stages), " * ")
        total = self._contraction.blocks[node].inner
        result = f"{factors} = ?" if node in self._open_nodes else _equation(factors, total)
        return (
            f"{len(stages):,} intervals, one on top of the other, whose counts multiply: {result}"
        )

    def _suborder(self, node: int) -> _Entry:
        block, tree = self._contraction.blocks[node], self._contraction.tree
        kind, top = tree.kind(tree.top(node)), self._label(tree.top(node))
        out, free, forced = map(number_text, block.weights)
        self._has_suborders = True
        text = f"the isolated suborder {self._name(node)} has "
        is_open = node in self._open_nodes
        text += "? closure operators" if is_open else counted(block.inner, "closure operator")
        if self._question.symmetry:
            text += (
                ", up to the group" if self._question.counts_classes else " that the group keeps"
            )
        if kind != "summit" and not is_open:
            text += f"\nways to hold {'a' if out == '1' else 'its required'} closed element: {free}"
            text += f", with {top} closed: {forced}" if kind is None else ""
        stages = self._stages(node)
        return text + (f"\n{self._stack(node, stages)}" if len(stages) > 1 else ""), stages

    def _stage(self, pieces: list[Piece]) -> _Entry:
        piece = pieces[0]
        is_link = id(piece) not in self._components
        name = self._label if is_link else self._name
        bottom, top = name(piece.nodes[0]), name(pieces[-1].nodes[-1])
        if is_link and piece.form == "tree":
            factors = _equation(_product([link.total for link in pieces]), _total(pieces))
            rule = f"each element below {top} may be closed or not"
            return f"a chain from {bottom} to {top}; {rule}: {factors}", ()
        nodes = piece.nodes[1:-1] if is_link else piece.nodes
        names = _joined(map(self._name, nodes), len(nodes))
        where = f"from {bottom} to {top}" if is_link else f"({names})"
        if cost := missing_cost(piece.total):
            text = f"{len(piece.nodes):,} elements {where}, OUT OF REACH"
            text += "" if cost.out_of_reach else f": it would take {cost.time_text()}"
        elif id(piece) in self._open_pieces:
            text = f"{len(piece.nodes):,} elements {where}, with a core out of reach within: ?"
        elif piece.form == "tree":
            text = (
                f"a diagram without cycles on {names}\nwhat has exactly one upper cover may be "
                f"closed or not, and the rest must be: "
                f"{_equation(_product(tree_factors(piece.core)), piece.total)}"
            )
        elif piece.form == "diamond":
            text = f"a diamond from {bottom} to {top}, with {names} between: "
            text += _diamond_sum(piece, bottom)
        else:
            text = f"{counted(len(piece.nodes), 'element')} {where}, {_how_counted(piece)}"
        return text, [node for node in nodes if node in self._contraction.blocks]

    def _label(self, x: int) -> str:
        return shortened(label_text(self._source.labels[x]), _LONGEST_LABEL)

    def _name(self, node: int) -> str:
        top = self._contraction.tree.top(node)
        is_contracted = node in self._contraction.blocks
        return f"[{self._label(node)}, {self._label(top)}]" if is_contracted else self._label(node)


def _wrapped(text: str, width: int) -> Iterator[str]:
    """The calculation after the last colon is never cut in two."""
    for line in text.split("\n"):
        words, colon, calculation = line.rpartition(": ")
        glued = f"{words}: {calculation.replace(' ', _GLUE)}" if colon else line
        parts = textwrap.wrap(glued, width, break_long_words=False, break_on_hyphens=False)
        yield from (part.replace(_GLUE, " ") for part in parts)


def _total(pieces: Sequence[Piece]) -> int:
    return product([piece.total for piece in pieces])


def _joined(texts: Iterable[str], count: int, sign: str = ", ") -> str:
    shown: list[str] = []
    for text in texts:
        if shown and len(sign.join([*shown, text])) > _LONGEST_LIST:
            return f"{sign.join(shown)}{sign}... ({count:,} in all)"
        shown.append(text)
    return sign.join(shown)


def _product(factors: Sequence[int]) -> str:
    return _joined(map(number_text, factors), len(factors), " * ")


def _equation(expression: str, value: int) -> str:
    result = number_text(value)
    return result if expression == result else f"{expression} = {result}"


def _how_counted(piece: Piece) -> str:
    twins = "with twins taken together, " if piece.crowded else ""
    if len(piece.terms) <= 1:
        return f"{twins}counted without a formula: {number_text(piece.total)}"
    members = sum(count for count, _ in piece.terms)
    products = (f"{count} * {number_text(kept)}" for count, kept in piece.terms)
    return (
        f"{twins}counted by Burnside's lemma\nthe mean number of systems that each of "
        f"{members:,} automorphisms keeps: ({_joined(products, len(piece.terms), ' + ')}) / "
        f"{members} = {number_text(piece.total)}"
    )


def _diamond_sum(piece: Piece, bottom: str) -> str:
    diamond = Diamond(piece.core, piece.crowded)
    alone = ", which is its whole orbit" if piece.crowded else ""
    closed = _product(diamond.belt_factors) if diamond.bottom.free else "0"
    sparse = [number_text(ways) for _, ways in diamond.sparse_belts] if diamond.bottom.out else []
    cases = " + ".join(map(number_text, (diamond.with_bottom, diamond.without_bottom)))
    return (
        f"{_equation(cases, diamond.count())}\n"
        f"{bottom} closed, and any of those between: {_equation(closed, diamond.with_bottom)}\n"
        f"{bottom} not closed, and at most one of those between{alone}: "
        f"{_equation(_joined(sparse, len(sparse), ' + ') or '0', diamond.without_bottom)}"
    )
