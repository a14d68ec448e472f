"""The contraction for systems that are unions of orbits. Each orbit's weight counts once."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from .._cores.machine.machine import Machine
from .._cores.planning.plan import require_room_to_plan
from .._cores.rule.orbits import leaders_of, orbit_rule
from .._cores.rule.rule import Core, Rule
from .._cores.rule.weights import Constraints, Weights
from .._isolation.tree import SuborderTree
from .._isolation.validity import valid_tree
from .._orders.demands import Demand
from .._orders.groups import Orbits
from .closed_forms import form_of
from .contraction import Contraction, Piece, counted_piece
from .tally import Tally


def invariant_piece(
    nodes: Sequence[int],
    core: Core,
    orbits: Orbits,
    machine: Machine,
    sweep: Callable[[Rule], int],
    clauses: Sequence[Demand],
) -> Piece:
    """The piece keeps one node of each orbit."""
    form, leaders = "sweep" if clauses else form_of(core.covers), leaders_of(orbits)
    if len(leaders) == len(nodes):
        return counted_piece(nodes, replace(core, clauses=clauses), form, sweep)
    if form == "sweep":
        require_room_to_plan(core, machine)
        rule = orbit_rule(core, orbits, None, clauses, machine.require_memory)
        return Piece([nodes[x] for x in leaders], rule, form, sweep(rule))
    # The closed forms look only at the number of each element's covers.
    kept = Core([core.covers[x] for x in leaders], [core.weights[x] for x in leaders])
    sizes = Counter(orbits)
    crowded = frozenset(i for i, x in enumerate(leaders) if sizes[orbits[x]] > 1)
    return counted_piece([nodes[x] for x in leaders], kept, form, sweep, crowded)


class InvariantContraction(Contraction):
    def __init__(
        self, tree: SuborderTree, constraints: Constraints, orbits: Orbits, tally: Tally
    ) -> None:
        self._orbits = orbits
        self._swept: dict[frozenset[int], int] = {}
        sizes, constraints = Counter(orbits), constraints.spread(orbits)
        unit = {size: tally.weights(size) for size in set(sizes.values())}
        weights = [
            Weights(out and left_out, free and chosen, forced and chosen)
            for (chosen, left_out), (out, free, forced) in zip(
                (unit[sizes[orbit]] for orbit in orbits),
                constraints.weights(len(orbits)),
                strict=True,
            )
        ]
        super().__init__(valid_tree(tree, constraints.demands), weights, tally)
        self.components = [piece for piece, _ in self.factors()]

    def _name(self, nodes: Sequence[int]) -> frozenset[int]:
        """Equal for pieces that the group exchanges."""
        return frozenset(self._orbits[node] for node in nodes)

    def _sweep_once(self, name: frozenset[int], rule: Rule) -> int:
        if name not in self._swept:
            self._swept[name] = self._tally.of(rule)
        return self._swept[name]

    def _piece(self, nodes: Sequence[int], core: Core, clauses: Sequence[Demand]) -> Piece:
        orbits, sweep = (
            [self._orbits[x] for x in nodes],
            partial(self._sweep_once, self._name(nodes)),
        )
        piece = invariant_piece(nodes, core, orbits, self._tally.machine, sweep, clauses)
        is_long = self._tally.grading.digit_bytes and type(piece.total) is int
        return piece._replace(total=self._shared(piece.total)) if is_long else piece

    def factors(self) -> list[tuple[Piece, int]]:
        """Of the components that the group exchanges, one decides the others."""
        kept = {self._name(part.nodes): part for part in self.components}
        return [(part, part.total) for part in kept.values()]


def contraction_under(
    orbits: Orbits | None, tree: SuborderTree, constraints: Constraints, tally: Tally
) -> Contraction:
    """Of the unions of these orbits, or of all systems."""
    size = len(tree.order)
    if orbits is None and not constraints.demands.clauses:
        return Contraction(tree, constraints.weights(size, *tally.weights(1)), tally)
    return InvariantContraction(tree, constraints, range(size) if orbits is None else orbits, tally)
