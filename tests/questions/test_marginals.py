"""Marginals, and the smallest and the largest system."""

import random

import pytest
from support import PENTAGON, boolean_lattice, digraph, random_cases, random_nested_order
from test_properties import fitting_names, random_clauses

import catalogue
import sage_closures as sc
from catalogue import families
from sage_closures._cores.engines import cases
from sage_closures._questions import extremes, marginals
from sage_closures._questions import families as systems

N5 = digraph(PENTAGON)


@pytest.fixture
def at_once(monkeypatch):
    """No element gets a count of its own."""
    monkeypatch.delattr(marginals, "marginals_one_by_one")


def by_listing(family, graph):
    listed = [c.fixed_points for c in family]
    return {x: sum(x in system for system in listed) for x in graph}


def by_counts(graph, **asked):
    return {x: sc.count_closures(graph, [x], **asked) for x in graph}


def test_nested_orders_by_the_definition(kernel, at_once):
    for graph, constraints in random_cases(seed=8, count=200, largest=11):
        for group in ({}, {"invariant_under": "isomorphism"}):
            family = sc.closures(graph, **constraints, **group, algorithm="sweep")
            assert family.marginals() == by_listing(family, graph)


def test_clauses_and_properties(kernel):
    rng = random.Random(2)
    for _ in range(150):
        graph = rng.choice([random_nested_order(rng, 9), boolean_lattice(3)])
        satisfying = [
            *random_clauses(rng, graph),
            *rng.choices(fitting_names(graph), k=len(graph) % 2),
        ]
        family = sc.closures(graph, satisfying=satisfying)
        assert family.marginals() == by_listing(family, graph)


@pytest.mark.parametrize("name", ["grid8x8", "tamari5", "boolean6", "subspaces2-4"])
def test_they_add_up_to_the_total_size(name, at_once):
    family = sc.closures(catalogue.load(name))
    assert sum(family.marginals().values()) == sum(k * n for k, n in enumerate(family.by_size()))


def test_twins(at_once):
    graph = boolean_lattice(4)
    graph.add_edges_from(
        edge for x in range(100, 130) for edge in [(1, x), (2, x), (x, 7), (x, 11)]
    )
    graph.add_edges_from((x, x + 100) for x in range(100, 103))
    assert sc.closures(graph).marginals() == by_counts(graph)


def test_the_cases_of_an_avoided_element(at_once, monkeypatch, eager):
    monkeypatch.setattr(cases, "SHORT_WORK", 0)
    monkeypatch.setattr(cases, "_LEAST_GAIN_OF_CASES", 0)
    cube = boolean_lattice(4)
    assert sc.closures(cube, avoiding=[1]).marginals() == by_counts(cube, avoiding=[1])


def test_long_orders(at_once):
    graph, total = families.chain(3000)
    assert sorted(sc.closures(graph).marginals().values()) == [total // 2] * 2999 + [total]
    graph, _ = families.nested_diamonds(100)
    assert sc.closures(graph).marginals() == by_counts(graph)


def test_a_search_counts_once_for_each_orbit(monkeypatch):
    counted, count = [], systems.Family._count
    monkeypatch.setattr(systems.Family, "_count", lambda *it: counted.append(1) or count(*it))
    cube = boolean_lattice(5)
    assert sc.closures(cube, algorithm="search").marginals() == sc.closures(cube).marginals()
    assert len(counted) == 5


def test_little_memory_changes_nothing():
    grid = catalogue.load("grid12x12")
    assert sc.closures(grid, memory_limit="1M").marginals() == sc.closures(grid).marginals()


@pytest.mark.parametrize("way", ["search", "counts"])
def test_extremes_by_the_definition(way, kernel, monkeypatch):
    if way == "search":
        monkeypatch.setattr(systems, "_FIRST_SEARCH", 10**9)
    else:
        monkeypatch.setattr(systems, "search_for_an_extreme", lambda *_: iter(()))
    rng = random.Random(way)
    for graph, constraints in random_cases(seed=9, count=150, largest=10):
        clauses = random_clauses(rng, graph) if graph and rng.random() < 0.6 else []
        size = rng.choice([None, None, range(2, 5), range(1, 99, 3)])
        family = sc.closures(graph, **constraints, satisfying=clauses, size=size)
        if sizes := [len(c.fixed_points) for c in family]:
            found = family.smallest(), family.largest()
            assert [len(c.fixed_points) for c in found] == [min(sizes), max(sizes)]
            assert all(c in family for c in found)


def test_the_largest_that_avoids_a_point_needs_no_count():
    """It has the sets that hold another given point if they hold this one."""
    family = sc.closures(boolean_lattice(9), avoiding=[1], timeout=60)
    assert len(family.largest().fixed_points) == 2**9 - 2**7


def test_a_search_that_outgrows_its_room_leaves_it_to_the_counts(monkeypatch):
    monkeypatch.setattr(extremes, "MODEST_BYTES", 300)
    family = sc.closures(boolean_lattice(4), avoiding=[1, 2], satisfying="additive")
    assert len(family.largest().fixed_points) == max(len(c.fixed_points) for c in family)


def test_an_empty_family():
    family = sc.interior_operators(N5, avoiding=[0])
    assert family.marginals() == dict.fromkeys(N5, 0)
    for ask in (family.smallest, family.largest, family.plot):
        with pytest.raises(ValueError, match="no interior operator meets the constraints"):
            ask()
