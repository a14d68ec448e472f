"""The named properties of a closure operator, as demands. The manual proves each translation."""

from collections.abc import Callable, Iterator
from functools import reduce
from itertools import combinations
from operator import or_

from .._support.deadline import timed
from .demands import Demand
from .lattices import MisfitError, lattice_masks
from .order import Order, members_of_mask


def _bottom(order: Order) -> int:
    if len(minimal := order.minimal()) > 1:
        raise MisfitError("a {least} element", "{0!r} and {1!r} are both {minimal}", *minimal[:2])
    if not minimal:
        raise MisfitError("a {least} element", "the order is empty")
    return minimal[0]


def _lattice(order: Order) -> tuple[list[int], list[int]] | None:
    """A chain needs no masks, and so may be of any length."""
    is_chain = len(order.minimal()) <= 1 and all(len(upper) <= 1 for upper in order.covers)
    return None if is_chain else lattice_masks(order)


def _additive(order: Order) -> Iterator[Demand]:
    """Below an element that is not closed, the closed ones all lie under one lower cover."""
    if masks := _lattice(order):
        for z, lower in enumerate(order.lower_covers[:-1]):
            if len(lower) > 1:
                below = masks[1][z] & ~(1 << z)
                sets = (frozenset(members_of_mask(below & ~masks[1][d])) for d in timed(lower))
                yield Demand(frozenset([z]), frozenset(sets), is_pairwise=True)


def _nucleus(order: Order) -> Iterator[Demand]:
    """Let j be minimal among those not below a closed c. What is maximal not above j is closed."""
    if not (masks := _lattice(order)):
        return
    up, down = masks
    # Only elements with one lower cover are ever minimal so, and only those with one upper maximal.
    irreducible = [(j, lower[0]) for j, lower in enumerate(order.lower_covers) if len(lower) == 1]
    having = sum(1 << j for j, _ in irreducible)
    forcing = {j: up[d] & ~up[j] for j, d in timed(irreducible)}
    for m, upper in enumerate(timed(order.covers)):
        if len(upper) == 1:
            missed = members_of_mask(having & down[upper[0]] & ~down[m])
            if others := reduce(or_, map(forcing.__getitem__, missed), 0) & ~(1 << m):
                yield Demand(frozenset([m]), frozenset([frozenset(members_of_mask(others))]))


def _convex(order: Order) -> Iterator[Demand]:
    return (Demand.clause([x], upper) for x, upper in enumerate(order.covers) if upper)


def _t0(order: Order) -> Iterator[Demand]:
    """Some closed element lies above just one of any two atoms."""
    atoms = order.covers[_bottom(order)]
    above: dict[int, frozenset[int]] = {}
    for pair in combinations(atoms, 2):
        above |= {atom: order.up_set(atom) for atom in pair if atom not in above}
        yield Demand(above[pair[0]] ^ above[pair[1]])


def _t1(order: Order) -> Iterator[Demand]:
    return (Demand(frozenset([atom])) for atom in order.covers[_bottom(order)])


PROPERTIES: dict[str, Callable[[Order], Iterator[Demand]]] = {
    "additive": _additive,
    "nucleus": _nucleus,
    "convex": _convex,
    "T0": _t0,
    "T1": _t1,
}
