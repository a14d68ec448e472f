"""A group that a question names."""

from collections.abc import Sequence
from typing import NamedTuple

from .._cores.rule.weights import Constraints
from .._orders import groups
from .._orders.demands import in_sequence
from .._orders.groups import Permutation
from .._orders.order import Order


class Symmetry(NamedTuple):
    """
    The systems that a group keeps or, with ``counts_classes``, its classes of systems.

    ``generators`` is ``None`` for all automorphisms that keep the constraints, which then have no
    written clauses and no values.
    """

    generators: Sequence[Permutation] | None
    counts_classes: bool


def keeping_the_clauses(order: Order, constraints: Constraints) -> list[Permutation]:
    """
    Generators of all automorphisms that keep the constraints and what is written.

    Each clause or value is two more elements, which lie below those of its sides.
    """
    clauses = in_sequence(constraints.demands.written)
    first, size = 2 * len(clauses), len(order)
    covers: list[list[int]] = []
    colours: list[int] = []
    for closed, *sets in (one.rows() for one in clauses):
        covers.append([len(covers) + 1, *(first + x for x in closed)])
        covers.append([first + x for own in sets for x in own])
        colours += 4, 5 + ([] in sets)
    covers += ([first + u for u in upper] for upper in order.covers)
    colours += constraints.colours(size)
    generators = groups.automorphisms(covers, colours)
    for twins in groups.classes(groups.twins(covers, colours)):
        generators += groups.symmetric_group_on(twins, first + size) if len(twins) > 1 else ()
    names = [*range(-first, size)]  # there may be many generators, which then share these
    return [[names[y] for y in image[first:]] for image in generators]
