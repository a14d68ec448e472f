"""The implications among elements that are always free make an order of their own."""

from collections.abc import Sequence
from math import prod

from ...._orders.demands import Demand, in_sequence
from ...._orders.hasse import Edges, generated_order
from ...._orders.order import Adjacency, strong_components
from ...._support.deadline import timed
from ..rule import Conditions, Rule
from ..weights import Fate, Shares, Weights
from .step import Numbered, Step


def _split(rule: Rule, free: Sequence[int]) -> tuple[list[set[int]], list[Demand]]:
    """For each of these, the positions of those among them that imply it; and all other clauses."""
    position, members = {x: i for i, x in enumerate(free)}, frozenset(free)
    premises: list[set[int]] = [set() for _ in free]
    others = []
    for clause in timed(rule.clauses):
        if clause.is_implication and clause.some_closed <= members:
            (y,), (own,) = clause.some_closed, clause.all_open
            premises[position[y]].update(map(position.__getitem__, own & members))
            if not own <= members:
                others.append(Demand(clause.some_closed, frozenset([own - members])))
        else:
            others.append(clause)
    return premises, others


def _ordered(premises: Sequence[set[int]]) -> tuple[list[list[int]], Adjacency]:
    """The classes that imply one another, upwards, and the nearest classes that imply each."""
    parts = strong_components([sorted(own) for own in timed(premises)])
    part_of = {x: i for i, part in enumerate(parts) for x in part}
    above = [
        sorted({part_of[x] for y in part for x in premises[y]} - {i})
        for i, part in enumerate(timed(parts))
    ]
    order, numbers = generated_order(range(len(parts)), Edges.of(above))
    return [parts[i] for i in numbers], order.covers  # type: ignore[call-overload]


def with_implications_in_order(rule: Rule) -> Step | None:
    """An order in which some element can be forced stays one, since that is quicker to sweep."""
    if not any(clause.is_implication for clause in rule.clauses):
        return None
    size, weights = len(rule), rule.weights
    bound = [x for x in range(size) if rule.has_edges(x) and not rule.is_always_free(x)]
    if bound and not isinstance(rule, Conditions):
        return None
    free = [x for x in range(size) if rule.is_always_free(x)]
    premises, others = _split(rule, free)
    parts, covers = _ordered(premises)
    if others and len(parts) == len(free) and sum(map(len, covers)) == sum(map(len, premises)):
        return None

    # First come those with killers, then the classes, and last one for all that have no edge.
    first, forced = len(bound), [x for x in range(size) if not rule.has_edges(x)]
    merged = [[free[i] for i in part] for part in parts]
    members = [*([x] for x in bound), *merged, forced]
    number = {x: i for i, own in enumerate(members) for x in own}
    killers: list[Adjacency] = []
    if isinstance(rule, Conditions):
        killers += ([sorted({number[y] for y in e}) for e in rule.killers[x]] for x in timed(bound))
    clauses = [clause.renamed(number.__getitem__) for clause in timed(others)]
    for y, upper in enumerate(timed(covers), first):
        # If they are all that is left, they are the killers of one edge: the rule of down-sets.
        killers.append([[] if others else [first + x for x in upper]])
        clauses += (Demand.clause([first + x], [y]) for x in (upper if others else ()))
    new_weights = [weights[x] for x in bound]
    for own in timed(merged):
        chosen = prod(weights[x].free for x in own)
        new_weights.append(Weights(prod(weights[x].out for x in own), chosen, chosen))
    if forced:
        killers.append([])
        new_weights.append(Weights(0, *[prod(weights[x].forced for x in timed(forced))] * 2))
    places = [number[x] for x in range(size)]
    if_chosen = [Fate.FREE] * len(merged) + [Fate.FORCED] * bool(forced)

    def back(fates: Sequence[int], rest: int) -> Numbered:
        true = [*fates[:first], *(a and b for a, b in zip(fates[first:], if_chosen, strict=True))]
        return [true[place] for place in places], rest

    def shares_back(shares: Shares) -> Shares:
        true = list(shares[:first])
        for (out, *chosen), fate in zip(shares[first:], if_chosen, strict=True):
            true.append(
                Weights(out, *(sum(chosen) * (fate is own) for own in (Fate.FREE, Fate.FORCED)))
            )
        return [true[place] for place in places]

    simpler = Conditions(killers, new_weights, rule.digit_bytes, in_sequence(clauses))
    return Step(simpler, back, shares_back)
