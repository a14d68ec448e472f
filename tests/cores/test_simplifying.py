"""Each step of the simplification against the definition, on rules where it fires."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations, product

import networkx as nx
import pytest
from random_cores import core_of, machine, numbering_of
from support import boolean_lattice, digraph, random_order, shuffled

import sage_closures as sc
from catalogue.families import grid
from sage_closures._cores.rule.orbits import orbit_rule
from sage_closures._cores.rule.rule import Core
from sage_closures._cores.rule.simpler import defined, implications, steps, twins, units
from sage_closures._cores.rule.weights import PLAIN, REQUIRED, Fate, Weights
from sage_closures._orders.demands import Demand, in_sequence
from sage_closures._orders.order import Order
from sage_closures._orders.properties import PROPERTIES


def any_memory(*_):
    pass


def weighted_choices(rule):
    """By the definition, with their true fates."""
    killers = (orbit_rule(rule, range(len(rule))) if isinstance(rule, Core) else rule).killers
    assert all(y > x for x, edges in enumerate(killers) for edge in edges for y in edge)
    found = [((0,) * len(rule), 1)]
    for x in reversed(range(len(rule))):
        found = [
            ((*fates[:x], fate, *fates[x + 1 :]), weight * rule.weights[x][fate])
            for fates, weight in found
            for is_free in [any(not any(fates[y] for y in edge) for edge in killers[x])]
            for fate in ([Fate.OUT, Fate.FREE] if is_free else [Fate.FORCED])
            if rule.weights[x][fate]
        ]
    return [(fates, w) for fates, w in found if all(one.holds(fates) for one in rule.clauses)]


def numbered_choices(rule):
    return [(fates, rest) for fates, weight in weighted_choices(rule) for rest in range(weight)]


def fires(step, rule):
    """Whether it does. Its way back must then be one to one, and onto."""
    if step is not None:
        found = (step.back(*choice) for choice in numbered_choices(step.rule))
        assert Counter((tuple(f), rest) for f, rest in found) == Counter(numbered_choices(rule))
    return step is not None


def some_weights(rng, size, share=0.15):
    unusual = [REQUIRED, Weights(1, 0, 0), Weights(1, 3, 2), Weights(2, 1, 1), Weights(1, 2, 1)]
    return [rng.choice(unusual) if rng.random() < share else PLAIN for _ in range(size)]


def some_clauses(rng, size, count, shapes=((1, 1), (1, 1), (2, 1), (1, 2), (2, 0), (0, 2), (0, 1))):
    def some(number):
        return frozenset(rng.choices(range(size), k=number))

    return [
        Demand(some(closed), frozenset(some(rng.choice([1, 1, 2])) for _ in range(sets)))
        for sets, closed in rng.choices(shapes, k=count)
    ]


def random_lattice(rng):
    sets = {31}
    for _ in range(rng.randint(3, 6)):
        new = rng.getrandbits(5)
        sets |= {new & old for old in sets}
    return digraph([(a, b) for a, b in permutations(sets, 2) if a & b == a], sets)


def random_rule(rng):
    """Implications of a nucleus with a few changes, or any clauses, on an order or on orbits."""
    kind = rng.choice(["nucleus", "nucleus", "free", "any"])
    if kind == "free":
        graph = digraph((x, 8 + rng.randrange(2)) for x in range(8))
    else:
        graph = random_lattice(rng) if kind == "nucleus" else random_order(rng, rng.randint(3, 9))
    covers = core_of(shuffled(graph, rng)).covers
    size = len(covers)
    if kind == "nucleus":
        clauses = [
            Demand.clause([z], one.some_closed)
            for one in PROPERTIES["nucleus"](Order(covers))
            for z in one.elements() - one.some_closed
            if rng.random() < 0.95
        ]
    else:
        clauses = some_clauses(rng, size, rng.randint(1, 9), [(1, 1)])
    clauses += some_clauses(rng, size, rng.choice([0, 0, 1, 3]))
    core = Core(covers, some_weights(rng, size), clauses=in_sequence(clauses))
    return core if rng.random() < 0.6 else orbit_rule(core, range(size), None, core.clauses)


def test_each_step_keeps_the_numbered_choices(monkeypatch):
    monkeypatch.setattr(defined, "_LEAST_SHARE", 0)
    rng, seen = random.Random(1), Counter()
    for _ in range(250):
        rule = random_rule(rng)
        fires(steps.simplified(rule, any_memory), rule)
        seen["defined"] += fires(defined.without_defined_elements(rule, any_memory), rule)
        if fires(step := units.with_fewer_clauses(rule), rule):
            seen["units" if step.rule.weights != rule.weights else "subsumed"] += 1
        if fires(step := implications.with_implications_in_order(rule), rule):
            seen["fewer implications" if step.rule.clauses else "down-sets"] += 1
            seen["merged"] += len(step.rule) < sum(map(rule.has_edges, range(len(rule))))
    assert len(seen) == 6
    assert min(seen.values()) >= 5, seen


def test_an_element_stays_if_others_can_force_it():
    """With 1 and 3 closed, 0 is forced and asks for 2."""
    clauses = [Demand.clause([0], [1]), Demand.clause([0], [2])]
    diamond = Core([[1, 2, 3], [4], [4], [4], []], [PLAIN] * 5, clauses=clauses)
    assert defined.without_defined_elements(diamond, any_memory) is None


def test_an_element_stays_if_an_edge_needs_it(monkeypatch):
    """2 implies 3 and 4, but only 2 itself kills the edge from 0 to 1."""
    monkeypatch.setattr(defined, "_LEAST_SHARE", 0)
    clauses = [Demand.clause([2], [3]), Demand.clause([2], [4])]
    core = Core([[1, 2], [3, 4], [3, 4], [5], [5], []], [PLAIN] * 6, clauses=clauses)
    assert defined.without_defined_elements(core, any_memory) is None


def test_a_pairwise_clause_subsumes_nothing():
    short = Demand(frozenset([0]), frozenset(map(frozenset, [(1, 2), (3,), (4,)])), True)
    clauses = [short, Demand(frozenset([0, 5]), short.all_open)]
    core = Core([*[[6]] * 6, []], [PLAIN] * 7, clauses=clauses)
    assert units.with_fewer_clauses(core) is None


def test_twins_keep_the_numbered_choices(monkeypatch, kernel):
    monkeypatch.setattr(twins, "_FEWEST_TWINS", 3)
    monkeypatch.setattr(twins, "_TIMES_AS_MANY_AT_THE_BOTTOM", 1)
    rng, fired = random.Random(2), 0
    for _ in range(60):
        graph = random_order(rng, rng.randint(2, 5))
        kinds = dict(zip(graph, some_weights(rng, len(graph), 0.4), strict=True))
        for x in rng.sample(list(graph), rng.randint(1, 2)):
            for twin in product([x], range(rng.randint(2, 3))):
                graph.add_node(twin)
                graph.add_edges_from([(d, twin) for d in graph.pred[x]])
                graph.add_edges_from([(twin, u) for u in graph.succ[x]])
                kinds[twin] = kinds[x]
        source = sc.adapt(shuffled(graph, rng))._source
        clauses = some_clauses(rng, len(graph), rng.choice([0, 0, 1]))
        core = Core(source.order.covers, [kinds[x] for x in source.labels], clauses=clauses)
        choices = numbered_choices(core)
        if len(choices) < 5000:
            fired += fires(twins.with_twins_together(core, any_memory), core)
            numbering = numbering_of(core, own := machine())
            assert numbering.total == len(choices)
            drawn = numbering.choices(range(numbering.total), own)
            assert Counter((tuple(map(bool, fates)), rest) for fates, rest in drawn).keys() == {
                (tuple(map(bool, fates)), rest) for fates, rest in choices
            }
    assert fired > 25


def weak_order(points):
    return digraph(
        (p, (*p[:i], p[i + 1], p[i], *p[i + 2 :]))
        for p in permutations(range(points))
        for i in range(points - 1)
        if p[i] < p[i + 1]
    )


def test_nuclei_come_to_down_sets():
    rng = random.Random(3)
    for graph in [weak_order(4), boolean_lattice(4), *(random_lattice(rng) for _ in range(50))]:
        core = core_of(graph)
        core = replace(core, clauses=list(PROPERTIES["nucleus"](Order(core.covers))))
        if core.clauses:
            simpler = steps.simplified(core, any_memory).rule
            assert not simpler.clauses
            assert len(simpler) <= sum(len(upper) <= 1 for upper in core.covers)


def test_known_numbers_of_nuclei():
    assert sc.count_closures(grid(15, 15)[0], satisfying="nucleus", timeout=30) == 2**28
    assert sc.count_closures(weak_order(6), satisfying="nucleus", timeout=30) == 11402948
    estimate = sc.estimate_closures(weak_order(5), satisfying="nucleus", timeout=5)
    assert estimate.value == 3444


def test_down_sets_by_clauses():
    cube = boolean_lattice(6)
    graph = shuffled(digraph((x, ("top", x)) for x in cube), random.Random(4))
    clauses = [sc.Clause([b], [a]) for a, b in nx.transitive_closure(cube).edges]
    sizes = sc.count_closures_by_size(graph, satisfying=clauses, timeout=30)
    assert (sum(sizes), sizes[64:68]) == (7828354, [1, 1, 6, math.comb(6, 2)])


@pytest.mark.parametrize("width", [3, 4])
def test_the_symmetry_is_kept(width):
    """Each pair of points implies both, and nothing tells the points apart."""
    pairs = list(combinations(range(width), 2))
    size = width + len(pairs)
    clauses = [Demand.clause([i], [x]) for i, pair in enumerate(pairs, width) for x in pair]
    core = Core([*[[size]] * size, []], [PLAIN] * (size + 1), clauses=clauses)
    killers = steps.simplified(core, any_memory).rule.killers
    assert Counter(len(edge) for own in killers for edge in own) == {
        0: len(pairs),
        width - 1: width,
    }
