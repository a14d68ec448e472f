"""For each element, the number of systems that hold it, by going back through the contraction."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache

from .._contraction.arithmetic import times
from .._contraction.closed_forms import Diamond, tree_shares
from .._contraction.contraction import Contraction, Piece
from .._contraction.tally import Tally
from .._cores.choice.counter import CoreCounter
from .._cores.engines.numbering import Records
from .._cores.rule.rule import Rule
from .._cores.rule.weights import Shares
from .._orders import groups
from .._support.deadline import timed
from .._support.features import compiled_kernel
from .question import Question
from .symmetry import keeping_the_clauses


class _Sharer:
    """It counts cores, and keeps their shares where the engine that has won can tell them."""

    def __init__(self, counter: CoreCounter) -> None:
        self._counter, self._known = counter, dict[Hashable, tuple[int, Shares | None]]()
        self.knows_all = True

    def _solved(self, rule: Rule) -> tuple[int, Shares | None]:
        if (name := rule.key()) not in self._known:
            records = Records(is_for_shares=True) if self.knows_all else None
            try:
                total, numbering = self._counter.solve(rule, records)
            except MemoryError:  # a count that keeps no layers may still fit
                total, numbering = self._counter.solve(rule)
            shares = numbering.shares(self._counter.machine) if numbering else None
            self._known[name], self.knows_all = (total, shares), shares is not None
        return self._known[name]

    def count(self, rule: Rule) -> int:
        return self._solved(rule)[0]

    def shares(self, piece: Piece) -> Shares | None:
        if piece.form == "sweep":
            return self._solved(piece.rule)[1]
        if piece.form == "tree":
            return tree_shares(piece.core, piece.total)
        return Diamond(piece.core, piece.crowded).shares()


def _going_back(
    contraction: Contraction, shares_of: Callable[[Piece], Shares | None]
) -> list[int] | None:
    """Under a group, only one member of each orbit gets its number."""
    tree, blocks = contraction.tree, contraction.blocks
    found = [0] * len(tree.order)
    # Some pieces, whether they are links, their product, and the ways to choose all else.
    waiting = [(contraction.components, False, contraction.total, 1)]
    while waiting:
        pieces, are_links, whole, outside = waiting.pop()
        ways_beside = cache(times(outside, whole).__floordiv__)
        for piece in timed(pieces):
            if (shares := shares_of(piece)) is None:
                return None
            beside = ways_beside(piece.total)
            for x, node in enumerate(timed(piece.nodes[: len(piece.nodes) - are_links])):
                _, free, forced = shares[x]
                if node not in blocks or (are_links and x == 0):
                    found[node] = times(beside, free + forced)
                elif free or forced:
                    block = blocks[node]
                    when_free = times(beside, free and free // block.weights.free)
                    when_forced = times(beside, forced and forced // block.weights.forced)
                    with_top = (when_free + when_forced) * block.top.forced
                    found[tree.top(node)] = times(with_top, block.inner)
                    inside = with_top + when_free * block.top.out
                    waiting.append((block.links, True, block.inner, inside))
    return found


def marginals_at_once(question: Question, counter: CoreCounter) -> tuple[int, list[int] | None]:
    """With the total. There are none if some core has no shares."""
    sharer, size = _Sharer(counter), len(question.order)
    contraction = question.contracted(Tally(sharer.count, counter.machine, keep=True))
    if not contraction.total:
        return 0, [0] * size
    found = _going_back(contraction, sharer.shares) if sharer.knows_all else None
    if found and (orbits := question.orbits):
        of_orbit = {orbit: count for orbit, count in zip(orbits, found, strict=True) if count}
        found = [of_orbit.get(orbit, 0) for orbit in orbits]
    return contraction.total, found


def _alike(question: Question) -> Sequence[int]:
    """Equal for elements that are known to have equal marginals."""
    order, constraints = question.order, question.constraints
    if question.orbits is not None:
        return question.orbits
    if compiled_kernel() is None:
        return range(len(order))
    try:
        return groups.orbits_of(len(order), keeping_the_clauses(order, constraints))
    except ValueError:  # there are too many automorphisms to find
        return range(len(order))


def marginals_one_by_one(
    question: Question, total: int, count_holding: Callable[[int], int]
) -> list[int]:
    alike, (required, forbidden) = _alike(question), question.constraints.fixed
    maximal = (x for x, upper in enumerate(question.order.covers) if not upper)
    known = {alike[x]: total for x in (*required, *maximal)} | {alike[x]: 0 for x in forbidden}
    for x, orbit in enumerate(timed(alike)):
        if orbit not in known:
            known[orbit] = total and count_holding(x)
    return [known[orbit] for orbit in alike]


def listed_marginals(batches: Iterable[list[bytes]], size: int) -> Iterator[list[int] | None]:
    counts = [0] * size
    for batch in batches:
        table = b"".join(batch)
        counts = [count + table[x::size].count(1) for x, count in enumerate(counts)]
        yield None
    yield counts
