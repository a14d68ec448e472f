"""The contraction for classes of systems under all automorphisms: each weight counts classes."""

from collections import Counter
from collections.abc import Iterable, Sequence

from .._cores.choice.counter import CoreCounter
from .._cores.machine.machine import MODEST_BYTES
from .._cores.planning.plan import require_room_to_plan
from .._cores.rule.orbits import leaders_of, orbit_rule
from .._cores.rule.rule import Core, Rule
from .._cores.rule.weights import Constraints, Weights
from .._isolation.shapes import Shapes
from .._isolation.tree import SuborderTree
from .._isolation.validity import valid_tree
from .._orders.demands import Demand, in_sequence, twins_alike
from .._orders.groups import (
    Orbits,
    Permutation,
    classes,
    lifted,
    mean_over_group,
    symmetric_group_on,
)
from .._orders.order import collapsed
from .arithmetic import product
from .closed_forms import Member
from .contraction import Contraction, Piece
from .grading import Grading
from .invariant import invariant_piece


def room_for_a_group(counter: CoreCounter) -> int:
    return max(MODEST_BYTES, counter.machine.memory_limit)


class Crowds:
    """
    An order in which each class of twins is one element. Its weights count multisets.

    Twins that the clauses tell apart stay apart.
    """

    def __init__(
        self, core: Core, twins: Sequence[int], grading: Grading, clauses: Sequence[Demand]
    ) -> None:
        alike = twins_alike(twins, clauses)
        # With these, the generators of the rest still give all permutations of twins.
        self._exchanges = [
            image
            for own in classes(twins)
            if alike[own[0]] != alike[own[-1]]
            for image in symmetric_group_on(own, len(twins))
        ]
        twins = alike
        self.covers, self._place = collapsed(core.covers, twins)
        self.clauses = in_sequence(one.renamed(self._place.__getitem__) for one in clauses)
        self._members, self._grading = classes(twins), grading
        self._weights: list[Weights] = []
        self.seconds: dict[int, Weights] = {}  # see orbit_rule
        for x, size in Counter(twins).items():
            out, free, forced = core.weights[x]
            if size > 1:
                # The rest of the order sees only whether none, one or more are chosen.
                several = grading.multisets(out + free, size) - out - out * free
                self.seconds[len(self._weights)] = Weights(
                    1, several, grading.multisets(forced, size)
                )
            self._weights.append(Weights(out, out * free, 1) if size > 1 else core.weights[x])

    def on_classes(self, generators: Sequence[Permutation]) -> list[Permutation]:
        """From generators on the elements, the group that is left to Burnside's lemma."""
        all_generators = *generators, *self._exchanges
        return [[self._place[image[own[0]]] for own in self._members] for image in all_generators]

    def _stretched(
        self, weights: Iterable[tuple[int, Weights]], cycles: Orbits
    ) -> dict[int, Weights]:
        lengths = Counter(cycles)
        return {
            x: Weights(*(self._grading.stretched(weight, lengths[cycles[x]]) for weight in own))
            for x, own in weights
        }

    def core(self, cycles: Orbits) -> Core:
        """For choices that are alike along these cycles."""
        return Core(self.covers, list(self._stretched(enumerate(self._weights), cycles).values()))

    def rule(self, cycles: Orbits, counter: CoreCounter) -> Rule:
        require_room_to_plan(core := self.core(cycles), counter.machine)
        seconds = self._stretched(self.seconds.items(), cycles)
        return orbit_rule(core, cycles, seconds, self.clauses, counter.machine.require_memory)

    def system(self, cycles: Orbits, rule: Rule, chosen: Sequence[Member]) -> bytes:
        """That of a choice in the rule, where the order's own weights are 0 or 1."""
        owners = [x for x in leaders_of(cycles) for _ in range(1 + (x in self.seconds))]
        sizes: dict[int, int] = {}
        for element, fewer in chosen:  # a second element comes after its first
            if element < len(rule) - len(owners):
                continue
            x = owners[element - len(rule)]
            sizes[cycles[x]] = len(self._members[x]) - fewer if cycles[x] in sizes else 1
        system = bytearray(len(self._place))
        for cycle, members in zip(cycles, self._members, strict=True):
            for x in members[: sizes.get(cycle, 0)]:
                system[x] = True
        return bytes(system)


def count_classes(crowds: Crowds, generators: Sequence[Permutation], counter: CoreCounter) -> int:
    """Under the generators, and all permutations of each class of twins."""
    size, generators = len(crowds.covers), crowds.on_classes(generators)

    def fixed(cycles: Orbits) -> int:
        if crowds.seconds or crowds.clauses:
            return counter.count(crowds.rule(cycles, counter))
        return invariant_piece(
            range(size), crowds.core(cycles), cycles, counter, counter.count, ()
        ).total

    room = room_for_a_group(counter) if generators else 0
    return mean_over_group(size, generators, fixed, room, counter.is_exact)


class ClassContraction(Contraction):
    def __init__(
        self, tree: SuborderTree, constraints: Constraints, grading: Grading, counter: CoreCounter
    ) -> None:
        size, tree = len(tree.order), valid_tree(tree, constraints.demands)
        self._shapes = Shapes(tree, constraints.colours(size), is_limited=True)
        self._grading, self._counter = grading, counter
        # What a property demands of a piece depends on where it lies.
        self._shares_totals, self._totals = not constraints.demands, dict[int, int]()
        super().__init__(tree, constraints.weights(size, grading.weight(1)), counter.count)

    def _piece(self, nodes: Sequence[int], core: Core, clauses: Sequence[Demand]) -> Piece:
        kind, _, twins, generators = self._shapes.of(nodes)
        if kind not in self._totals or not self._shares_totals:
            crowds = Crowds(core, twins, self._grading, clauses)
            self._totals[kind] = count_classes(crowds, lifted(twins, generators), self._counter)
        return Piece(nodes, core, "sweep", self._totals[kind])

    def _combined(self) -> int:
        kinds = Counter((self._shapes.of(part.nodes).kind, part.total) for part in self.components)
        return product([self._grading.multisets(total, n) for (_, total), n in kinds.items()])
