"""Families of some sizes only: their counts, listings, draws and estimates."""

import math
import pickle
import random
from collections import Counter

import networkx as nx
import pytest
from support import (
    PENTAGON,
    boolean_lattice,
    digraph,
    random_cases,
    random_nested_order,
    subsets,
    systems_by_definition,
)

import catalogue
import sage_closures as sc
from catalogue import families
from sage_closures._contraction.grading import Tilt
from sage_closures._questions import count, listing, lottery
from sage_closures._questions import families as systems

N5 = digraph(PENTAGON)


@pytest.fixture
def no_listing(monkeypatch):
    """What would be listed is counted, and drawn under a tilt."""
    monkeypatch.setattr(count, "listed_by_size", lambda *_: iter(()))
    monkeypatch.setattr(systems, "_QUICK_LISTING", {True: -1, False: -1})


def assert_proportional(seen, weights):
    """By the chi-squared test, within four deviations. Rare outcomes are taken together."""
    assert set(seen) <= set(weights)
    scale = seen.total() / sum(weights.values())
    rare = [one for one in weights if weights[one] * scale < 5]
    bins = [[one] for one in weights if one not in rare] + [rare] * bool(rare)
    pairs = [
        (sum(map(seen.get, own, [0] * len(own))), scale * sum(map(weights.get, own)))
        for own in bins
    ]
    statistic = sum((found - due) ** 2 / max(due, 5) for found, due in pairs)
    assert statistic < len(bins) + 4 * math.sqrt(2 * len(bins)) + 5


def test_the_listing_is_that_of_all_sizes_without_the_others(kernel, monkeypatch):
    if kernel == "python":
        monkeypatch.setattr(listing, "_MOST_ELEMENTS_FOR_THE_KERNEL", -1)
    rng = random.Random(1)
    for graph, constraints in random_cases(seed=5, count=120, largest=10):
        start = rng.randint(0, len(graph))
        sizes = range(start, start + rng.choice([1, 1, 3, 99]), rng.choice([1, 1, 2]))
        wanted = [c for c in sc.closures(graph, **constraints) if len(c.fixed_points) in sizes]
        family = sc.closures(graph, **constraints, size=sizes)
        assert list(family) == wanted == family[::-1][::-1]
        assert [c for c in sc.closures(graph, **constraints) if c in family] == wanted
        for algorithm in ("sweep", "bruteforce"):
            assert sc.count_closures(graph, **constraints, size=sizes, algorithm=algorithm) == len(
                wanted
            )


def test_the_systems_of_four_sets_on_six_points():
    family = sc.closures(boolean_lattice(6), size=4)
    assert len(set(family)) == len(family) == 3451
    assert {len(c.fixed_points) for c in family.sample(50, seed=1)} == {4}
    assert repr(family).endswith("64 elements, with 4 fixed points")
    assert pickle.loads(pickle.dumps(family)) == family != sc.closures(boolean_lattice(6), size=5)


@pytest.mark.long
def test_few_systems_are_counted_where_all_are_out_of_reach():
    """Beside the top they have two nested sets, or none, or one."""
    cube = boolean_lattice(9)
    assert sc.count_closures(cube, size=3, timeout=60) == 3**9 - 2 * 2**9 + 1
    assert sc.closures(cube, size=range(3)).forecast().count == 2**9
    assert sc.count_closures(cube, size=2**9 - 1, timeout=60) == 9


@pytest.mark.parametrize(
    "asked", [{"values": {1: 3}}, {"avoiding": [1]}, {"invariant_under": "isomorphism"}]
)
def test_few_systems_are_drawn_where_all_are_out_of_reach(asked, monkeypatch):
    for batches in (systems._FEW_BATCHES, 0):  # with none, the plan has to decide
        monkeypatch.setattr(systems, "_FEW_BATCHES", batches)
        family = sc.closures(boolean_lattice(8), size=range(2, 4), **asked, timeout=60)
        assert set(family.sample(20, seed=1)) <= set(family)


def test_the_sizes_between_those_of_a_range_are_not_walked_through(kernel, monkeypatch):
    if kernel == "python":
        monkeypatch.setattr(listing, "_MOST_ELEMENTS_FOR_THE_KERNEL", -1)
    assert len(list(sc.closures(boolean_lattice(8), size=[2, 256], timeout=60))) == 255 + 1


@pytest.mark.long
def test_the_listing_finds_a_smallest_system_where_mending_branches_too_much():
    chain = sc.closures(boolean_lattice(8), [0], satisfying="convex", timeout=120).smallest()
    assert len(chain.fixed_points) == 9


@pytest.mark.long
def test_a_listed_count_is_explained_as_such():
    explanation = sc.closures(boolean_lattice(9), size=2, timeout=60).explain()
    assert (explanation.count, "listed one by one" in explanation.text) == (511, True)


def test_far_positions_are_found_by_counts_of_that_size(no_listing):
    family = sc.closures(boolean_lattice(5), size=13)
    last = family.cardinality() - 1
    assert last > 100_000
    assert (family[last], family.rank(family.last())) == (family.last(), last)


def test_the_size_of_a_preclosure_system_is_its_own():
    closed = systems_by_definition(N5)
    for size in range(7):
        wanted = [one for one in subsets(N5) if len(one) == size and one | {4} in closed]
        assert sc.count_preclosures(N5, size=size) == len(wanted)
        assert sc.count_preclosures(N5, [4], size=size) == sum(4 in one for one in wanted)


@pytest.mark.parametrize("size", [2.0, "3", [3.0], True, slice(3)])
def test_what_is_no_size_is_refused(size):
    with pytest.raises(TypeError, match="size takes a whole number, or a range"):
        sc.closures(N5, size=size)


def test_odd_sizes():
    with pytest.raises(ValueError, match="cannot be -1"):
        sc.closures(N5, size=-1)
    with pytest.raises(ValueError, match="'glueck' takes no satisfying, values or size"):
        sc.count_closures(N5, size=2, algorithm="glueck")
    with pytest.raises(ValueError, match="evenly spaced"):
        sc.closures(N5, size=[1, 2, 4])
    assert sc.closures(N5, size=[4, 2, 99]) == sc.closures(N5, size=range(2, 5, 2))
    assert sc.count_closures(N5, size=10**30) == sc.count_closures(N5, size=0) == 0
    assert sc.count_closures(N5, size=range(-5, 10**30)) == 13
    assert [sc.count_closures(digraph(), size=size) for size in (0, 1)] == [1, 0]


def tilted_cases(rng):
    twins = nx.convert_node_labels_to_integers(families.wide_diamond(6)[0])
    for graph in [twins, boolean_lattice(3), *(random_nested_order(rng, 8) for _ in range(8))]:
        x, y = rng.sample(list(graph), 2)
        asked = rng.choice([{}, {}, {"containing": [x]}, {"satisfying": sc.Clause([x], [y])}])
        for group in ({}, {"invariant_under": "isomorphism"}, {"up_to": "isomorphism"}):
            yield sc.closures(graph, **asked, **group)._systems


@pytest.mark.long
@pytest.mark.parametrize("tilt", [Tilt(2, 1), Tilt(1, 4), Tilt(2, 3)])
def test_a_tilt_draws_each_system_by_its_size(tilt, kernel):
    rng = random.Random(sum(tilt))
    for family in tilted_cases(rng):
        ratio, tilted = tilt.chosen / tilt.left_out, family._tilted(tilt)
        drawn = tilted.drawn([rng.randrange(tilted.lots) for _ in range(1000)])
        if family.question.counts_classes:
            drawn = map(family._group.first_image, drawn)
        weights = {system: ratio ** sum(system) for system in family.starting_at(0)}
        assert_proportional(Counter(drawn), weights)


@pytest.mark.long
@pytest.mark.parametrize("group", [{}, {"up_to": "isomorphism"}])
@pytest.mark.parametrize("size", [3, 14, range(2, 16, 12)])
def test_draws_are_uniform(size, group, no_listing):
    family = sc.closures(boolean_lattice(4), size=size, **group)
    draws = family.sample(2000, seed=3)
    assert_proportional(Counter(draws), dict.fromkeys(family, 1))
    assert draws[:7] == sc.closures(boolean_lattice(4), size=size, **group).sample(7, seed=3)


def test_a_size_that_no_tilt_favours_is_drawn_by_position(no_listing, monkeypatch):
    monkeypatch.setattr(lottery, "_LEAST_CHANCE", 2)
    family = sc.closures(boolean_lattice(3), size=5)
    assert_proportional(Counter(family.sample(500, seed=1)), dict.fromkeys(family, 1))


@pytest.mark.parametrize(
    ("order", "size"),
    [
        (lambda: catalogue.load("grid8x8"), 9),
        (lambda: catalogue.load("grid8x8"), 55),
        (lambda: families.chain(300)[0], 6),
        (lambda: families.nested_diamonds(150)[0], 7),
        (lambda: families.tree_with_top(200)[0], 190),
    ],
)
def test_rare_sizes_of_larger_orders_are_drawn(order, size):
    family = sc.closures(order(), size=size, timeout=100)
    draws = family.sample(20, seed=1)
    assert len(set(draws)) > 15
    assert all(c in family for c in draws)


@pytest.mark.long
@pytest.mark.parametrize("size", [6, 30, range(40, 65), range(0, 65, 2)])
def test_an_estimate_holds_the_count(size):
    family = sc.closures(boolean_lattice(6), size=size, threads=1)
    found = family.estimate(None, precision=0.25, seed=1, try_exact=False)
    assert not found.exact
    assert found.reliable
    assert found.low <= family.cardinality() <= found.high


def test_an_explanation_picks_from_all_sizes():
    explanation = sc.explain_closures(N5, size=range(2, 4))
    assert explanation.count == 8
    assert explanation.text.startswith("8 closure operators on 5 elements, with 2 to 3 fixed")
    assert explanation.text.endswith(sc.explain_closures(N5).text)
