"""
Clauses as further elements of a rule. This is the one place where they are compiled.

An element that may only be left out says that one of its edges has no chosen killer. One that may
only be forced says that its edge has a chosen killer. Neither changes the count of what it allows.
"""

from collections.abc import Sequence

from ..._orders.demands import Demand
from ..._support.deadline import timed
from .rule import Conditions
from .weights import PLAIN, Weights

_SOME_EDGE_ALIVE, _ALL_EDGES_DEAD = Weights(1, 0, 0), Weights(0, 0, 1)


def with_clauses(rule: Conditions, clauses: Sequence[Demand]) -> Conditions:
    """
    The rule's own elements come last, in their sequence.

    A demand with both sides needs a negation: a free element that is chosen just when none of
    ``some_closed`` is. It has one fate in any system, so the count is as before.
    """
    mixed = list(dict.fromkeys(closed for closed, sets in clauses if closed and sets))
    checks = len(clauses) + len(mixed)
    negation = {closed: checks + i for i, closed in enumerate(mixed)}
    first = checks + len(mixed)

    def edge(*sets: frozenset[int]) -> list[int]:
        return sorted({first + x for own in sets for x in own})

    rows = [(_ALL_EDGES_DEAD, [[negation[closed], *edge(closed)]]) for closed in mixed]
    for closed, sets in timed(clauses):
        edges = sorted(edge(own, closed) for own in timed(sets))
        if not sets:
            rows.append((_ALL_EDGES_DEAD, [edge(closed)]))
        else:
            rows.append((_SOME_EDGE_ALIVE, [[negation[closed]], *edges] if closed else edges))
    # The second edge changes nothing, but has a sweep decide a negation just after what it negates.
    rows += [(PLAIN, [[], edge(closed)]) for closed in mixed]
    return Conditions(
        [
            *(edges for _, edges in rows),
            *([[first + y for y in e] for e in own] for own in timed(rule.killers)),
        ],
        [*(weights for weights, _ in rows), *rule.weights],
    )
