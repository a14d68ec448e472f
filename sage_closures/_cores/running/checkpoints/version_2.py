"""
Checkpoints of format version 2, and of 1. Their rules were not simplified, and had no clauses.

A clause was some further elements instead. One that may only be left out says that one of its edges
has no chosen killer. One that may only be forced says that its edge has a chosen killer. A count
that has begun so goes on so, since its saved states mean nothing in another rule.
"""

from collections.abc import Sequence

from ...._orders.demands import Demand, in_sequence
from ...._support.deadline import timed
from ...engines.contract import Header
from ...rule.orbits import orbit_rule
from ...rule.rule import Conditions, Core, Rule
from ...rule.weights import PLAIN, Weights

_SOME_EDGE_ALIVE, _ALL_EDGES_DEAD = Weights(1, 0, 0), Weights(0, 0, 1)


def migrated(header: Header) -> Header:
    return header | {"has_former_rules": bool(header["counts"] or header["work"])}


def former_rule(rule: Rule) -> Rule:
    if not rule.clauses:
        return rule
    listed = orbit_rule(rule, range(len(rule))) if isinstance(rule, Core) else rule
    assert isinstance(listed, Conditions)
    clauses = in_sequence(one._replace(is_pairwise=False) for one in rule.clauses)
    return _with_further_elements(listed, clauses).with_digits(rule.digit_bytes)


def _with_further_elements(rule: Conditions, clauses: Sequence[Demand]) -> Conditions:
    """
    The rule's own elements come last, in their sequence.

    A demand with both sides needs a negation: a free element that is chosen just when none of
    ``some_closed`` is. It has one fate in any system, so the count is as before.
    """
    mixed = list(dict.fromkeys(closed for closed, sets, _ in clauses if closed and sets))
    checks = len(clauses) + len(mixed)
    negation = {closed: checks + i for i, closed in enumerate(mixed)}
    first = checks + len(mixed)

    def edge(*sets: frozenset[int]) -> list[int]:
        return sorted({first + x for own in sets for x in own})

    rows = [(_ALL_EDGES_DEAD, [[negation[closed], *edge(closed)]]) for closed in mixed]
    for closed, sets, _ in timed(clauses):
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
