"""The contraction for systems that are unions of orbits. Each orbit's weight counts once."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from .._cores.counter import CoreCounter
from .._cores.orbit_core import CONDITION, leaders_of, orbit_core
from .._cores.weights import Constraints, Core, Weights
from .._isolation.tree import SuborderTree
from .._orders.groups import Orbits
from .closed_forms import rule_for
from .contraction import Contraction, Piece, counted_piece
from .grading import Grading


def invariant_piece(
    nodes: Sequence[int],
    core: Core,
    orbits: Orbits,
    counter: CoreCounter,
    sweep: Callable[[Core], int],
) -> Piece:
    """The piece keeps one node of each orbit."""
    rule, leaders = rule_for(core.covers), leaders_of(orbits)
    if len(leaders) == len(nodes):
        return counted_piece(nodes, core, rule, sweep)
    if rule == "sweep":
        counter.planner.require_room_to_plan(core)
        quotient, stands_for = orbit_core(core, orbits)
        return counted_piece(
            [x if x == CONDITION else nodes[x] for x in stands_for], quotient, rule, sweep
        )
    # The closed forms look only at the number of each element's covers.
    kept = Core([core.covers[x] for x in leaders], [core.weights[x] for x in leaders])
    sizes = Counter(orbits)
    crowded = frozenset(i for i, x in enumerate(leaders) if sizes[orbits[x]] > 1)
    return counted_piece([nodes[x] for x in leaders], kept, rule, sweep, crowded)


class InvariantContraction(Contraction):
    def __init__(
        self,
        tree: SuborderTree,
        constraints: Constraints,
        orbits: Orbits,
        grading: Grading,
        counter: CoreCounter,
        keep: bool = False,
        sweep: Callable[[Core], int] | None = None,
    ) -> None:
        self._orbits, self._counter = orbits, counter
        self._swept: dict[frozenset[int], int] = {}
        sizes = Counter(orbits)
        chosen = {size: grading.weight(size) for size in set(sizes.values())}
        weights = [
            Weights(out, free and chosen[sizes[orbit]], forced and chosen[sizes[orbit]])
            for orbit, (out, free, forced) in zip(
                orbits, constraints.spread(orbits).weights(len(orbits)), strict=True
            )
        ]
        super().__init__(tree, weights, sweep or counter.count, keep)

    def _name(self, nodes: Sequence[int]) -> frozenset[int]:
        """Equal for pieces that the group exchanges."""
        return frozenset(self._orbits[node] for node in nodes if node != CONDITION)

    def _sweep_once(self, name: frozenset[int], core: Core) -> int:
        if name not in self._swept:
            self._swept[name] = self._sweep(core)
        return self._swept[name]

    def _piece(self, nodes: Sequence[int], core: Core) -> Piece:
        orbits, sweep = (
            [self._orbits[x] for x in nodes],
            partial(self._sweep_once, self._name(nodes)),
        )
        return invariant_piece(nodes, core, orbits, self._counter, sweep)

    def _combined(self) -> int:
        self.components = list({self._name(part.nodes): part for part in self.components}.values())
        return super()._combined()


def contraction_under(
    orbits: Orbits | None,
    tree: SuborderTree,
    constraints: Constraints,
    counter: CoreCounter,
    keep: bool = False,
    sweep: Callable[[Core], int] | None = None,
) -> Contraction:
    """Of the unions of these orbits, or of all systems. ``sweep`` stands in for the counter."""
    if orbits is None:
        return Contraction(tree, constraints.weights(len(tree.order)), sweep or counter.count, keep)
    return InvariantContraction(tree, constraints, orbits, Grading(), counter, keep, sweep)
