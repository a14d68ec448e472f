"""The lemmas and theorems of Glück's paper as properties, and its errata."""

from itertools import combinations, product

import networkx as nx
import pytest
from support import (
    PENTAGON,
    digraph,
    posets_up_to,
    random_cases,
    subsets,
    systems_by_definition,
    up_sets,
)

import sage_closures as sc
from catalogue import families

ORDERS = [graph for graph, _ in random_cases(seed=5, count=60, largest=8)]


def each_suborder(kind=None):
    """The order, a suborder, that suborder as an order, and the quotient."""
    cases = [
        (graph, s, nx.transitive_closure(graph).subgraph(s.elements), sc.quotient(graph, s))
        for graph in ORDERS
        for s in sc.isolated_suborders(graph, kind)
    ]
    assert len(cases) > 20
    return cases


def test_operators_and_systems_correspond_one_to_one():
    for graph in posets_up_to(4):
        up, nodes = up_sets(graph), list(graph)
        maps = (dict(zip(nodes, images, strict=True)) for images in product(*up.values()))
        operators = [
            c for c in maps if all(c[c[x]] == c[x] and c[y] in up[c[x]] for x in c for y in up[x])
        ]
        assert len(operators) == sc.count_closures(graph)
        for c in operators:
            assert list(map(sc.closure_operator(graph, c.values()), nodes)) == list(c.values())


def test_suborders_are_intervals_and_their_quotients_are_orders():
    for graph, s, _, quotient in each_suborder():
        up = up_sets(graph)
        assert s.elements == {x for x in up[s.bottom] if s.top in up[x]}
        assert nx.is_directed_acyclic_graph(quotient)


def test_overlapping_suborders_have_a_chain_of_ends_and_unite():
    for graph in ORDERS:
        up, found = up_sets(graph), list(sc.isolated_suborders(graph, useful=False))
        for s, t in combinations(found, 2):
            if s.elements & t.elements:
                ends = {s.bottom, s.top, t.bottom, t.top}
                assert all(a in up[b] or b in up[a] for a in ends for b in ends)
                assert s.elements | t.elements in {u.elements for u in found}


@pytest.mark.parametrize("kind", ["bottleneck", "summit"])
def test_maximal_suborders_of_one_kind_are_disjoint(kind):
    for graph in ORDERS:
        for s, t in combinations(sc.isolated_suborders(graph, kind, maximal=True), 2):
            assert not s.elements & t.elements


@pytest.mark.parametrize("kind", [None, "bottleneck", "summit"])
def test_suborders_of_a_quotient_lift(kind):
    for graph, s, _, quotient in each_suborder():
        original = {t.elements for t in sc.isolated_suborders(graph, kind, useful=False)}
        for t in sc.isolated_suborders(quotient, kind, useful=False):
            assert t.elements | (s.elements if s.top in t.elements else set()) in original


def image(subset, s):
    return subset - s.elements | ({s.top} if subset & s.elements else set())


def test_systems_descend_to_the_quotient_and_meet_suborders_in_preclosures():
    for graph, s, inner, quotient in each_suborder():
        for system in systems_by_definition(graph):
            assert sc.is_closure_system(quotient, image(system, s))
            assert sc.is_closure_system(inner, system & s.elements | {s.top})


@pytest.mark.parametrize("kind", ["bottleneck", "summit"])
def test_the_two_main_theorems(kind):
    for graph, s, inner, quotient in each_suborder(kind):
        added = {s.top} if kind == "bottleneck" else set()
        inside, outside = systems_by_definition(inner), systems_by_definition(quotient)
        assert systems_by_definition(graph) == {
            subset
            for subset in subsets(graph)
            if subset & s.elements | added in inside and image(subset, s) in outside
        }


def brute(graph, *constraints):
    return sc.count_closures(graph, *constraints, algorithm="bruteforce")


def test_the_counting_equations():
    for graph, _, inner, quotient in each_suborder("summit"):
        assert brute(graph) == brute(quotient) * brute(inner)
    for graph, s, inner, quotient in each_suborder("bottleneck"):
        assert brute(graph) == brute(quotient, [s.top]) * 2 * (brute(inner) - 1) + brute(quotient)


def test_components_multiply():
    for first, second in zip(ORDERS[:10], ORDERS[10:], strict=False):
        assert sc.count_closures(nx.disjoint_union(first, second)) == brute(first) * brute(second)


def test_preclosures_follow_the_definition():
    graph = digraph(PENTAGON)
    systems = systems_by_definition(graph)
    for containing, avoiding in product([(), (4,), (1,)], [(), (4,), (0,)]):
        expected = sum(
            subset | {4} in systems and subset >= set(containing) and subset.isdisjoint(avoiding)
            for subset in subsets(graph)
        )
        assert sc.count_preclosures(graph, containing, avoiding) == expected
    assert sc.count_preclosures(graph) == 2 * len(systems)


@pytest.mark.parametrize("graph", [digraph(), digraph([(0, 1), (0, 2)])])
def test_preclosures_need_a_greatest_element(graph):
    with pytest.raises(ValueError, match="greatest element"):
        sc.count_preclosures(graph)


@pytest.mark.parametrize("algorithm", [None, "glueck", "bruteforce"])
def test_the_special_cases_with_their_errata(algorithm):
    def count(graph, *containing):
        return sc.count_closures(graph, containing, algorithm=algorithm)

    diamond, chain = families.wide_diamond(5)[0], families.chain(6)[0]
    assert count(diamond, "bottom") == 8  # the paper's formula gives 4
    assert [count(diamond, 0, 1), count(diamond, 0), count(diamond)] == [2, 5, 12]
    assert count(digraph([(0, 3), (1, 3), (2, 3)])) == 8  # the paper's formula gives 16
    assert count(chain, 2, 5) == 16
    assert count(digraph(PENTAGON), 2) == 6  # a required element inside the chosen suborder
