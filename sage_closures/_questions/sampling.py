"""Draw closure systems exactly uniformly, by undoing the contraction from the outside in."""

from collections.abc import Callable, Sequence

from .._contraction.closed_forms import Diamond, sample_tree
from .._contraction.contraction import Block, Contraction, Piece
from .._cores.choice.counter import CoreCounter
from .._cores.engines.python_sweep import halves_of
from .._cores.planning.plan import Draw
from .._cores.rule.rule import Rule
from .._cores.rule.weights import Coin, Fate
from .._support.deadline import timed


class _SweptCore:
    """A core's stored layers or, where they do not fit, its two halves and their counts."""

    def __init__(self, rule: Rule, start: Sequence[int] = ()) -> None:
        self.rule, self.start = rule, start
        self.halves: list[tuple[_SweptCore, int]] = []


class Sampler:
    def __init__(self, contraction: Contraction) -> None:
        self._contraction = contraction
        self._swept: dict[int, _SweptCore] = {}
        # For each core only the part that was used last keeps its layers.
        self._diagrams: dict[int, tuple[_SweptCore, Draw]] = {}

    def sample(self, random_below: Callable[[int], int], counter: CoreCounter) -> bytes:
        def coin(part: int, whole: int) -> bool:
            return part == whole or (part > 0 and random_below(whole) < part)

        tree, blocks = self._contraction.tree, self._contraction.blocks
        chosen = bytearray(len(tree.order))
        pending = [
            (node, fate)
            for piece in self._contraction.components
            for node, fate in zip(piece.nodes, self._fates(piece, coin, counter), strict=True)
            if fate != Fate.OUT
        ]
        for node, fate in timed(pending):
            if node not in blocks:
                chosen[node] = True
                continue
            block = blocks[node]
            has_top = fate == Fate.FORCED or coin(block.top.free * block.inner, block.weights.free)
            chosen[tree.top(node)] = has_top
            # A chosen node is not empty. At most half of the draws are, so this ends quickly.
            while not (members := self._draw_inside(block, coin, counter)) and not has_top:
                pass
            for position, inner_node, inner_fate in members:
                if position == 0:
                    chosen[inner_node] = True  # the bottom of a link is a single element
                else:
                    pending.append((inner_node, inner_fate))
        return bytes(chosen)

    def _draw_inside(
        self, block: Block, coin: Coin, counter: CoreCounter
    ) -> list[tuple[int, int, int]]:
        """The chosen nodes below the top, as (position in its link, node, fate)."""
        return [
            (position, link.nodes[position], fate)
            for link in block.links
            for position, fate in enumerate(self._fates(link, coin, counter)[:-1])
            if fate != Fate.OUT
        ]

    def _fates(self, piece: Piece, coin: Coin, counter: CoreCounter) -> Sequence[int]:
        if piece.form == "tree":
            return sample_tree(piece.core, coin)
        if piece.form == "diamond":
            return Diamond(piece.core, piece.crowded).sample(coin)
        key = id(piece)
        part, total = self._swept.setdefault(key, _SweptCore(piece.rule)), piece.total
        while True:
            if part.halves:
                part, total = part.halves[0 if coin(part.halves[0][1], total) else 1]
            elif key in self._diagrams and self._diagrams[key][0] is part:
                return self._diagrams[key][1](coin)
            else:
                self._store_or_split(key, part, total, counter)

    def _store_or_split(self, key: int, part: _SweptCore, total: int, counter: CoreCounter) -> None:
        self._diagrams.pop(key, None)
        plan = counter.plan(part.rule, part.start)
        try:
            self._diagrams[key] = part, plan.stored_layers()
        except MemoryError:
            first, second = halves_of(plan)
            first_total = counter.count(first)
            part.halves = [
                (_SweptCore(first, plan.sequence), first_total),
                (_SweptCore(second, plan.sequence), total - first_total),
            ]
