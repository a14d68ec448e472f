"""An element that is closed just if all that it implies are closed needs no place in the rule."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from operator import or_

from ...._orders.demands import Demand, in_sequence
from ...._orders.order import members_of_mask, up_sets
from ...._support.deadline import timed
from ..orbits import BYTES_OF_A_KILLER, minimal_sets
from ..rule import Conditions, Core, Rule
from ..weights import Fate
from .step import Numbered, RequireMemory, Step

# Listed killers cost more than those of an order. So an order stays one unless this share goes, of
# the elements that can be forced.
_LEAST_SHARE = 0.3

# The killers of each edge of an element, as bit masks.
_Edges = Callable[[int], list[int]]


def _mask(elements: Iterable[int]) -> int:
    return sum(1 << x for x in elements)


def _edges_of(rule: Rule) -> _Edges:
    if isinstance(rule, Conditions):
        return lambda x: list(map(_mask, rule.killers[x]))
    up = up_sets(covers := rule.above)
    return lambda x: [up[x] ^ up[u] ^ 1 << x for u in covers[x]]


def _defined(
    size: int, edges_of: _Edges, premises: Mapping[int, set[int]], candidates: set[int]
) -> dict[int, int]:
    """Those that go, each with the mask of what it implies."""
    implied: dict[int, list[int]] = defaultdict(list)
    for m, own in timed(premises.items()):
        for z in own & candidates:
            implied[z].append(m)
    implying = {m: _mask(own) for m, own in timed(premises.items())}
    others = {m: (1 << size) - 1 & ~(own | 1 << m) for m, own in timed(implying.items())}
    conclusions, found, needed = _mask(premises), {}, 0
    for z in timed(range(size)):
        edges = edges_of(z)
        if z in candidates and not needed >> z & 1:
            mask = _mask(implied[z])
            # It is forced if all those are closed, and each that is open keeps an edge alive.
            if all(map(mask.__and__, edges)) and not any(
                all(map(others[m].__and__, edges)) for m in implied[z]
            ):
                found[z] = mask
                continue
        # It stays. So does each killer of its edges, unless that implies another of the same edge.
        for edge in timed(edges) if all(edges) else ():
            needed |= edge & ~reduce(
                or_, map(implying.__getitem__, members_of_mask(edge & conclusions)), 0
            )
    return found


def without_defined_elements(rule: Rule, require_memory: RequireMemory) -> Step | None:
    premises: dict[int, set[int]] = defaultdict(set)
    for clause in timed(rule.clauses):
        if clause.is_implication:
            premises[min(clause.some_closed)].update(*clause.all_open)
    size, weights = len(rule), rule.weights
    candidates = set[int]().union(*premises.values()).difference(premises)
    candidates = {z for z in candidates if weights[z].out == weights[z].forced == 1}
    can_be_forced = sum(len(upper) > 1 for upper in rule.above) if isinstance(rule, Core) else 0
    fewest = max(_LEAST_SHARE * can_be_forced, 1)
    if len(candidates) >= fewest:
        candidates.difference_update(
            *(clause.elements() for clause in timed(rule.clauses) if not clause.is_implication)
        )
        candidates = {z for z in candidates if not rule.is_always_free(z)}
    if len(candidates) < fewest:
        return None
    task = f"simplifying the clauses on {size:,} elements"
    require_memory(size * (size + len(premises)) / 4, task)
    edges_of = _edges_of(rule)
    if len(defined := _defined(size, edges_of, premises, candidates)) < fewest:
        return None

    kept = [x for x in range(size) if x not in defined]
    number, staying, gone = {x: i for i, x in enumerate(kept)}, _mask(kept), frozenset(defined)
    rows = [minimal_sets({edge & staying for edge in edges_of(x)}) for x in timed(kept)]
    require_memory(BYTES_OF_A_KILLER * sum(e.bit_count() for own in rows for e in own), task)
    killers = [[[number[y] for y in members_of_mask(e)] for e in own] for own in timed(rows)]
    clauses = in_sequence(
        Demand(some, rest, is_pairwise).renamed(number.__getitem__)
        for some, sets, is_pairwise in timed(rule.clauses)
        if all(rest := frozenset(own - gone for own in sets))
    )
    conclusions = list(premises)

    def back(fates: Sequence[int], rest: int) -> Numbered:
        left_out = _mask(m for m in conclusions if not fates[number[m]])
        return [
            fates[number[x]] if x in number else Fate.OUT if defined[x] & left_out else Fate.FORCED
            for x in range(size)
        ], rest

    return Step(
        Conditions(killers, [weights[x] for x in kept], rule.digit_bytes, clauses), back, None
    )
