"""What the clauses fix goes into the weights, and clauses that say nothing more go."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from math import comb

from ...._orders.demands import Demand, Elements
from ...._support.deadline import timed
from ..rule import Rule
from ..weights import Weights
from .step import Step

# One way to meet a clause: this element is closed, or this set has no closed member.
_Literal = int | Elements

# A clause is compared with so many of its parts of each length, which keeps the work linear.
_MOST_PARTS = 20


def _literals(clause: Demand) -> frozenset[_Literal]:
    return clause.some_closed | clause.all_open


def _propagate(clauses: Sequence[Demand], closed: set[int], left_out: set[int]) -> bool:
    """Add what follows from clauses with one way left. Returns false if one has none."""
    ways = [set(_literals(clause)) for clause in timed(clauses)]
    ruled_out: dict[tuple[int, bool], list[tuple[set[_Literal], _Literal]]] = defaultdict(list)
    for own in timed(ways):
        for way in own:
            for x in [way] if isinstance(way, int) else way:
                ruled_out[x, not isinstance(way, int)].append((own, way))
    news = [*((x, True) for x in closed), *((x, False) for x in left_out)]

    def take_the_last(own: set[_Literal]) -> None:
        (way,) = own
        known, members = (closed, {way}) if isinstance(way, int) else (left_out, way)
        news.extend((x, known is closed) for x in members - known)
        known |= members

    for own in ways:
        if len(own) == 1:
            take_the_last(own)
    for fact in timed(news):
        for own, way in ruled_out.get(fact, ()):
            if way in own:
                own.remove(way)
                if len(own) == 1:
                    take_the_last(own)
    return all(ways) and closed.isdisjoint(left_out)


def _remainders(clauses: Sequence[Demand], closed: set[int], left_out: set[int]) -> list[Demand]:
    found, fixed = [], closed | left_out
    for clause in timed(clauses):
        some, sets, is_pairwise = clause
        if fixed.isdisjoint(some) and all(map(fixed.isdisjoint, sets)):
            found.append(clause)
            continue
        rest = frozenset(own - left_out for own in sets if own.isdisjoint(closed))
        if some.isdisjoint(closed) and all(rest):
            is_wide = any(len(own) > 1 for own in rest)
            found.append(Demand(some - left_out, rest, is_pairwise and is_wide))
    return found


def _not_subsumed(clauses: Iterable[Demand]) -> list[Demand]:
    """An engine may check only a part of a pairwise clause, so that stands in for no other."""
    ways = {
        clause: _literals(clause)
        for clause in timed(clauses)
        if not any(map(clause.some_closed.issuperset, clause.all_open))
    }
    whole = {own for clause, own in ways.items() if not clause.is_pairwise}
    lengths = sorted(set(map(len, whole)))
    tried = {
        length: [k for k in lengths if k < length and comb(length, k) <= max(_MOST_PARTS, length)]
        for length in set(map(len, ways.values()))
    }
    return [
        clause
        for clause, own in timed(ways.items())
        if not (shorter := tried[len(own)])
        or all(whole.isdisjoint(map(frozenset, combinations(own, k))) for k in shorter)
    ]


def with_fewer_clauses(rule: Rule) -> Step | None:
    clauses, weights = rule.clauses, list(rule.weights)
    mentioned = set[int]().union(*map(Demand.elements, timed(clauses)))
    closed = {x for x in mentioned if not weights[x].out or not rule.has_edges(x)}
    left_out = {x for x in mentioned if not weights[x].free and not weights[x].forced}
    if closed or left_out or any(len(some) + len(sets) < 2 for some, sets, _ in clauses):
        if not _propagate(clauses, closed, left_out):
            return Step(replace(rule, weights=[Weights(0, 0, 0)] * len(rule), clauses=()))  # type: ignore[type-var]
        for x in closed:
            weights[x] = weights[x]._replace(out=0)
        for x in left_out:
            weights[x] = Weights(weights[x].out, 0, 0)
        clauses = _remainders(clauses, closed, left_out)
    kept = _not_subsumed(clauses)
    if clauses is rule.clauses and len(kept) == len(clauses):
        return None
    return Step(replace(rule, weights=weights, clauses=tuple(kept)))  # type: ignore[type-var]
