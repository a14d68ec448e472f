"""
An avoided element has a closure, and each possible one makes a case of its own.

In a case, all that is above the element but not above its closure is avoided too. A sweep finds
this out state by state, so its plan knows nothing of it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..._orders.order import up_sets
from .rule import Core, Rule
from .weights import Weights


class Case(NamedTuple):
    """It stands for so many, whose closures automorphisms exchange."""

    times: int
    rule: Rule
    closure: int


def closure_cases(core: Rule, orbits: Sequence[int]) -> Iterator[Case]:
    """
    Those whose counts add up to that of ``core``; the largest come first.

    There are none if it is no order, or no element is avoided. ``orbits`` names each element's
    orbit under some automorphisms.
    """
    if not isinstance(core, Core):
        return
    avoided = [
        x
        for x, (upper, weights) in enumerate(zip(core.covers, core.weights, strict=True))
        if len(upper) > 1 and not weights.free and not weights.forced
    ]
    if not avoided:
        return
    up = up_sets(core.covers)
    y = max(avoided, key=lambda x: up[x].bit_count())
    if orbits.count(orbits[y]) > 1:
        orbits = range(len(up))  # they do not all keep y
    closures = [c for c in range(y + 1, len(up)) if up[y] >> c & 1]
    sizes = Counter(orbits[c] for c in closures)
    for c in sorted(closures, key=lambda c: -up[c].bit_count()):
        if multiplicity := sizes.pop(orbits[c], 0):
            left_out = up[y] & ~up[c]
            weights = [
                Weights(w.out, 0, 0) if left_out >> x & 1 else w for x, w in enumerate(core.weights)
            ]
            weights[c] = weights[c]._replace(out=0)
            yield Case(multiplicity, core.with_weights(weights), c)
