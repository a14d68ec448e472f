"""A group that a question names, and the weighted count under it."""

from collections.abc import Sequence
from typing import NamedTuple

from .._contraction.classes import ClassContraction, Crowds, count_classes, room_for_a_group
from .._contraction.grading import Grading
from .._contraction.invariant import contraction_under
from .._cores.choice.counter import CoreCounter
from .._cores.rule.rule import Core
from .._cores.rule.weights import Constraints
from .._cores.running.checkpoints.ledger import Subject
from .._isolation.shapes import Shapes
from .._isolation.tree import tree_of
from .._orders import groups
from .._orders.demands import in_sequence
from .._orders.groups import Orbits, Permutation
from .._orders.order import Order

# Taking twins together gives up the isolated suborders, so a few are left to Burnside's lemma.
_FEW_TWINS = 1


class Symmetry(NamedTuple):
    """
    The systems that a group keeps or, with ``counts_classes``, its classes of systems.

    ``generators`` is ``None`` for all automorphisms that keep the constraints, which then have no
    written clauses.
    """

    generators: Sequence[Permutation] | None
    counts_classes: bool

    def orbits(self, order: Order, constraints: Constraints) -> Orbits:
        if self.generators is not None:
            return groups.orbits_of(len(order), self.generators)
        return Shapes(tree_of(order), constraints.colours(len(order)), is_limited=False).orbits()


def subject_of(order: Order, constraints: Constraints, symmetry: Symmetry | None) -> Subject:
    """Stored checkpoints hold a digest of this, so it must stay as it is."""
    rows: list[Sequence[int]] = list(map(sorted, constraints.given))
    if symmetry is not None:
        rows += [
            (symmetry.counts_classes, symmetry.generators is None),
            *(symmetry.generators or ()),
        ]
    if demands := constraints.demands:
        rows += [(), *map(str.encode, demands.names)]
        rows += (row for one in in_sequence(demands.written) for row in [(), *one.rows()])
    return Subject(order.covers, rows)


def keeping_the_clauses(order: Order, constraints: Constraints) -> list[Permutation]:
    """
    Generators of all automorphisms that keep the constraints and the written clauses.

    Each clause is two more elements, which lie below those of its sides.
    """
    clauses = in_sequence(constraints.demands.written)
    first, size = 2 * len(clauses), len(order)
    covers: list[list[int]] = []
    for closed, sets in clauses:
        covers.append([len(covers) + 1, *(first + x for x in sorted(closed))])
        covers.append(sorted(first + x for (x,) in sets))
    covers += ([first + u for u in upper] for upper in order.covers)
    colours = [*[4, 5] * len(clauses), *constraints.colours(size)]
    generators = groups.automorphisms(covers, colours)
    for twins in groups.classes(groups.twins(covers, colours)):
        generators += groups.symmetric_group_on(twins, first + size) if len(twins) > 1 else ()
    return [[y - first for y in image[first:]] for image in generators]


def weighted_count(
    order: Order,
    constraints: Constraints,
    symmetry: Symmetry | None,
    grading: Grading,
    counter: CoreCounter,
) -> int:
    if constraints.are_hopeless(order):
        return 0
    tree, size = tree_of(order), len(order)

    def invariant(orbits: Orbits | None) -> int:
        return contraction_under(orbits, tree, constraints, counter, grading=grading).total

    if symmetry is None:
        return invariant(None)
    generators, counts_classes = symmetry
    if not counts_classes:
        return invariant(symmetry.orbits(order, constraints))
    if generators is None:
        return ClassContraction(tree, constraints, grading, counter).total
    twins = groups.freely_exchanged(size, generators)
    if size - len(set(twins)) <= _FEW_TWINS:
        return groups.mean_over_group(
            size, generators, invariant, room_for_a_group(counter), counter.is_exact
        )
    core = Core(order.covers, constraints.weights(size, grading.weight(1)))
    crowds = Crowds(core, twins, grading, constraints.demands.clauses)
    return count_classes(crowds, generators, counter)
