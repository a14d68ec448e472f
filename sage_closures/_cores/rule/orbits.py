"""The rule whose elements are orbits, for the systems that a group keeps."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import or_

from ..._orders.demands import Demand, in_sequence
from ..._orders.groups import Orbits
from ..._orders.order import members_of_mask, up_sets
from ..._support.deadline import timed
from .rule import Conditions, Core
from .weights import Weights

# In the lists of a rule, of its graph and of the kernel.
BYTES_OF_A_KILLER = 64


def leaders_of(orbits: Orbits) -> list[int]:
    """The highest member of each orbit. In this sequence the orbits too run upwards."""
    return sorted({orbit: x for x, orbit in enumerate(orbits)}.values())


def orbit_rule(
    core: Core,
    orbits: Orbits,
    crowds: Mapping[int, Weights] | None = None,
    clauses: Sequence[Demand] = (),
    require_memory: Callable[[float, str], None] = lambda *_: None,
) -> Conditions:
    """
    Its elements are the leaders, in their sequence.

    An orbit has the weights and the edges of its leader, and kills what any member kills. An
    element in ``crowds`` stands for several twins, and is chosen when one of them is. It gets a
    second element with those weights, which is chosen when two are.
    """
    crowds, up, leaders = crowds or {}, up_sets(core.covers), leaders_of(orbits)
    # The orbit of the i-th leader has the bit 2i in a set of killers, and its second the next.
    slot = {orbits[x]: 2 * i for i, x in enumerate(leaders)}
    members = dict.fromkeys(slot, 0)
    for x, orbit in enumerate(orbits):
        members[orbit] |= 1 << x

    def killers(above: int, u: int) -> int:
        found, rest = 0, above & ~up[u]
        while rest:
            orbit = orbits[rest.bit_length() - 1]
            found |= 1 << slot[orbit]
            rest &= ~members[orbit]
        # Two chosen twins kill the edges to both.
        is_crowded = u in crowds and not found >> slot[orbits[u]] & 1
        return found | is_crowded << slot[orbits[u]] + 1

    # Each element by its bit.
    rows: dict[int, tuple[Weights, list[int]]] = {}
    for x in timed(leaders):
        own, above = slot[orbits[x]], reduce(or_, (up[u] for u in core.covers[x]), 0)
        edges = minimal_sets({killers(above, u) for u in timed(core.covers[x])})
        rows[own] = core.weights[x], [2 << own] if x in crowds else edges
        if x in crowds:
            rows[own + 1] = crowds[x], edges

    number = {bit: element for element, bit in enumerate(rows)}
    renamed = in_sequence(one.renamed(lambda x: number[slot[orbits[x]]]) for one in clauses)
    listed = sum(edge.bit_count() for _, own in rows.values() for edge in own)
    require_memory(BYTES_OF_A_KILLER * listed, f"a core of {len(core):,} elements under a group")
    return Conditions(
        [
            [[number[bit] for bit in members_of_mask(edge)] for edge in own]
            for _, own in timed(rows.values())
        ],
        [weights for weights, _ in rows.values()],
        clauses=renamed,
    )


def minimal_sets(sets: set[int]) -> list[int]:
    """An edge with all the killers of another is alive only when that one is."""
    kept: list[int] = []
    for candidate in timed(sorted(sets, key=lambda mask: (mask.bit_count(), mask))):
        if all(smaller & ~candidate for smaller in kept):
            kept.append(candidate)
    return kept
