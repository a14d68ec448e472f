"""The contraction for classes of systems under all automorphisms: each weight counts classes."""

from collections import Counter
from collections.abc import Sequence

from .._cores.choice.counter import CoreCounter
from .._cores.machine.machine import MODEST_BYTES
from .._cores.planning.plan import require_room_to_plan
from .._cores.rule.orbits import orbit_rule
from .._cores.rule.rule import Core
from .._cores.rule.weights import Constraints, Weights
from .._isolation.shapes import Shapes
from .._isolation.tree import SuborderTree
from .._orders.groups import Orbits, Permutation, mean_over_group
from .._orders.order import collapsed
from .arithmetic import product
from .contraction import Contraction, Piece
from .grading import Grading
from .invariant import invariant_piece


def room_for_a_group(counter: CoreCounter) -> int:
    return max(MODEST_BYTES, counter.machine.memory_limit)


def count_classes(
    core: Core,
    twins: Sequence[int],
    generators: Sequence[Permutation],
    grading: Grading,
    counter: CoreCounter,
) -> int:
    """Under all permutations of each class of ``twins``, and the generators' of those classes."""
    covers, _ = collapsed(core.covers, twins)
    weights: list[Weights] = []
    crowds: dict[int, Weights] = {}
    for x, size in Counter(twins).items():
        out, free, forced = core.weights[x]
        if size > 1:
            # The rest of the order sees only whether none, one or more are chosen.
            several = grading.multisets(out + free, size) - out - out * free
            crowds[len(weights)] = Weights(1, several, grading.multisets(forced, size))
        weights.append(Weights(out, out * free, 1) if size > 1 else core.weights[x])

    def fixed(cycles: Orbits) -> int:
        lengths = Counter(cycles)

        def stretched(x: int, own: Weights) -> Weights:
            return Weights(*(grading.stretched(weight, lengths[cycles[x]]) for weight in own))

        alike = Core(covers, [stretched(x, own) for x, own in enumerate(weights)])
        if not crowds:
            return invariant_piece(range(len(covers)), alike, cycles, counter, counter.count).total
        require_room_to_plan(alike, counter.machine)
        seconds = {x: stretched(x, own) for x, own in crowds.items()}
        return counter.count(orbit_rule(alike, cycles, seconds))

    room = room_for_a_group(counter) if generators else 0
    return mean_over_group(len(covers), generators, fixed, room, counter.is_exact)


class ClassContraction(Contraction):
    def __init__(
        self, tree: SuborderTree, constraints: Constraints, grading: Grading, counter: CoreCounter
    ) -> None:
        size = len(tree.order)
        self._shapes = Shapes(tree, constraints.colours(size), is_limited=True)
        self._grading, self._counter = grading, counter
        self._totals: dict[int, int] = {}
        super().__init__(tree, constraints.weights(size, grading.weight(1)), counter.count)

    def _piece(self, nodes: Sequence[int], core: Core) -> Piece:
        kind, _, twins, generators = self._shapes.of(nodes)
        if kind not in self._totals:
            self._totals[kind] = count_classes(
                core, twins, generators, self._grading, self._counter
            )
        return Piece(nodes, core, "sweep", self._totals[kind])

    def _combined(self) -> int:
        kinds = Counter(self._shapes.of(part.nodes).kind for part in self.components)
        return product([self._grading.multisets(self._totals[k], n) for k, n in kinds.items()])
