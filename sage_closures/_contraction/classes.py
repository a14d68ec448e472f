"""Classes of systems under a group, by Burnside's lemma."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, chain, pairwise

from .._cores.machine.machine import MODEST_BYTES, Machine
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
    freely_exchanged,
    kinds_of_members,
    lifted,
    symmetric_group_on,
)
from .._orders.order import collapsed
from .._support.deadline import timed
from .closed_forms import Member, form_of
from .contraction import Contraction, Piece
from .grading import Grading, Tilt
from .invariant import contraction_under, invariant_piece
from .tally import Tally, Tried, missing_cost

# Taking twins together gives up the isolated suborders, so a few are left to Burnside's lemma.
_FEW_TWINS = 1


def room_for_a_group(machine: Machine) -> int:
    return max(MODEST_BYTES, machine.memory_limit)


class Crowds:
    """
    An order in which each class of twins is one element. Its weights count multisets.

    Twins that the clauses tell apart stay apart. If they are single elements, further clauses
    admit only the systems that choose the first few of them. Otherwise Burnside's lemma takes them.
    """

    def __init__(
        self,
        core: Core,
        twins: Sequence[int],
        grading: Grading,
        clauses: Sequence[Demand],
        sorts_twins: bool = True,
    ) -> None:
        alike, single = twins_alike(twins, clauses), {0, grading.weight(1)}
        self._sorted: list[list[int]] = []
        # With these, the generators of the rest still give all permutations of twins.
        self._exchanges: list[Permutation] = []
        for own in classes(twins):
            if all(alike[x] == own[0] for x in own):
                continue
            if sorts_twins and single.issuperset(core.weights[own[0]][1:]):
                self._sorted.append(own)
                for x in own:
                    alike[x] = x
            else:
                self._exchanges += symmetric_group_on(own, len(twins))
        sorting = (Demand.clause([y], [x]) for own in self._sorted for x, y in pairwise(own))
        twins = alike
        self.covers, self._place = collapsed(core.covers, twins)
        self.clauses = in_sequence(
            one.renamed(self._place.__getitem__) for one in chain(clauses, sorting)
        )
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
        moves = map(self._keeping_sorted, timed([*generators, *self._exchanges]))
        return [[self._place[image[own[0]]] for own in self._members] for image in moves]

    def _keeping_sorted(self, image: Permutation) -> Permutation:
        """The same, but for a permutation of twins."""
        moved = list(image)
        for own in self._sorted:
            for x, y in zip(own, sorted(image[x] for x in own), strict=True):
                moved[x] = y
        return moved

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

    def rule(self, cycles: Orbits, machine: Machine) -> Rule:
        require_room_to_plan(core := self.core(cycles), machine)
        seconds = self._stretched(self.seconds.items(), cycles)
        return orbit_rule(core, cycles, seconds, self.clauses, machine.require_memory)

    def _owners(self, cycles: Orbits) -> list[int]:
        """Of the elements of a ``rule``. A second element comes after its first."""
        return [x for x in leaders_of(cycles) for _ in range(1 + (x in self.seconds))]

    def second_elements(self, cycles: Orbits) -> set[int]:
        return {i for i, (x, y) in enumerate(pairwise(self._owners(cycles)), 1) if x == y}

    def _several(self, x: int, length: int, tilt: Tilt) -> list[int]:
        """The weights for choosing all of these twins along a cycle, all but one, and so on."""
        size, (chosen, left_out) = len(self._members[x]), tilt
        fewer = timed(range(self.seconds[x].free))
        return [(chosen ** (size - i) * left_out**i) ** length for i in fewer]

    def tilted_rule(self, cycles: Orbits, tilt: Tilt, machine: Machine) -> Rule:
        """Here and in ``system``, the order's own weights are 0 or 1."""
        rule, owners, lengths = self.rule(cycles, machine), self._owners(cycles), Counter(cycles)
        weights = []
        for i, (x, (out, free, forced)) in enumerate(zip(owners, rule.weights, strict=True)):
            size, length = len(self._members[x]), lengths[cycles[x]]
            chosen, left_out = (weight**length for weight in tilt)
            if owners[i - 1 : i] == [x]:
                weights.append(
                    Weights(out, sum(self._several(x, length, tilt)), forced * chosen**size)
                )
            else:
                one = chosen * left_out ** (size - 1)
                weights.append(
                    Weights(out * left_out**size, free * one, forced * (one if size == 1 else 1))
                )
        return rule.with_weights(weights)

    def system(self, cycles: Orbits, tilt: Tilt, chosen: Sequence[Member]) -> bytes:
        """That of a choice in its ``tilted_rule``."""
        owners, sizes = self._owners(cycles), dict[int, int]()
        for element, digit in chosen:
            x = owners[element]
            if cycles[x] in sizes:
                ends = list(accumulate(self._several(x, cycles.count(cycles[x]), tilt)))
                sizes[cycles[x]] = len(self._members[x]) - bisect_right(ends, digit)
            sizes.setdefault(cycles[x], 1)
        system = bytearray(len(self._place))
        for cycle, members in zip(cycles, self._members, strict=True):
            for x in members[: sizes.get(cycle, 0)]:
                system[x] = True
        return bytes(system)


def _mean_over_group(
    piece: Piece,
    size: int,
    generators: Sequence[Permutation],
    fixed: Callable[[Orbits], int],
    tally: Tally,
) -> Piece:
    """With its total. ``fixed`` counts what is constant on the cycles of one member."""
    room = room_for_a_group(tally.machine) if generators else 0
    members = kinds_of_members(size, generators, room)
    terms: list[tuple[int, int]] = []
    for cycles, count in timed(members.items()):
        terms.append((count, kept := fixed(cycles)))
        if tally.keep and missing_cost(kept):  # an explanation has no use for the other terms
            return piece._replace(total=kept)
    mean, remainder = divmod(sum(count * kept for count, kept in terms), sum(members.values()))
    if remainder and tally.is_exact:
        raise AssertionError("internal error: Burnside's sum is no multiple of the group's order")
    return piece._replace(total=mean, terms=terms if tally.keep else ())


def _classes_of(
    piece: Piece, crowds: Crowds, generators: Sequence[Permutation], tally: Tally
) -> Piece:
    """Under the generators, and all permutations of each class of twins."""
    size, machine = len(crowds.covers), tally.machine

    def fixed(cycles: Orbits) -> int:
        if crowds.seconds or crowds.clauses:
            return tally.of(crowds.rule(cycles, machine))
        return invariant_piece(
            range(size), crowds.core(cycles), cycles, machine, tally.of, ()
        ).total

    piece = piece._replace(crowded=frozenset(crowds.seconds))
    return _mean_over_group(piece, size, crowds.on_classes(generators), fixed, tally)


class ClassContraction(Contraction):
    """Under all automorphisms. Each weight counts classes."""

    def __init__(self, tree: SuborderTree, constraints: Constraints, tally: Tally) -> None:
        size, tree = len(tree.order), valid_tree(tree, constraints.demands)
        self._shapes = Shapes(tree, constraints.colours(size), is_limited=True)
        # What a property demands of a piece depends on where it lies.
        self._shares_totals, self._known = not constraints.demands, dict[int, Piece]()
        super().__init__(tree, constraints.weights(size, tally.grading.weight(1)), tally)

    def _piece(self, nodes: Sequence[int], core: Core, clauses: Sequence[Demand]) -> Piece:
        kind, _, twins, generators = self._shapes.of(nodes)
        is_rigid = not generators and len(set(twins)) == len(twins)
        if is_rigid and not clauses and form_of(core.covers) != "sweep":
            return super()._piece(nodes, core, clauses)
        if kind not in self._known or not self._shares_totals:
            crowds = Crowds(core, twins, self._tally.grading, clauses, self._tally.sorts_twins)
            piece = Piece(nodes, core, "sweep", 0)
            self._known[kind] = _classes_of(piece, crowds, lifted(twins, generators), self._tally)
        return self._known[kind]._replace(nodes=nodes, rule=core)

    def factors(self) -> list[tuple[Piece, int]]:
        """Equal components may be exchanged, so together they give a multiset."""
        kinds = classes(
            [(self._shapes.of(part.nodes).kind, part.total) for part in self.components]
        )
        firsts = ((self.components[alike[0]], len(alike)) for alike in kinds)
        return [(part, self._tally.grading.multisets(part.total, n)) for part, n in firsts]


class ClassesUnderGenerators(Contraction):
    """Such a group need not act at will within an isolated suborder, so the order is one piece."""

    def __init__(
        self,
        tree: SuborderTree,
        constraints: Constraints,
        generators: Sequence[Permutation],
        tally: Tally,
    ) -> None:
        def fixed(cycles: Orbits) -> int:
            contraction = contraction_under(cycles, tree, constraints, tally)
            costs = filter(None, (missing_cost(one.total) for one in contraction.pieces()))
            return next(
                (Tried(contraction.total, cost, False) for cost in costs), contraction.total
            )

        size, twins = len(tree.order), freely_exchanged(len(tree.order), generators)
        core = Core(tree.order.covers, constraints.weights(size, tally.grading.weight(1)))
        piece = Piece(range(size), core, "sweep", 0)
        if size - len(set(twins)) <= _FEW_TWINS:
            piece = _mean_over_group(piece, size, generators, fixed, tally)
        else:
            clauses = constraints.demands.clauses
            crowds = Crowds(core, twins, tally.grading, clauses, tally.sorts_twins)
            piece = _classes_of(piece, crowds, generators, tally)
        self.tree, self.blocks, self.components, self.total = tree, {}, [piece], piece.total
