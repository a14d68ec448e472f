"""Random operators and random classes."""

import random
from collections import Counter

import pytest
from support import PENTAGON, boolean_lattice, digraph, random_cases

import catalogue
import sage_closures as sc
from catalogue import families
from sage_closures._orders import groups
from sage_closures._questions.families import Family


def assert_each_has_equally_many_lots(family):
    systems = family._systems
    drawn = Counter(systems.drawn(range(systems.lots))) if systems.lots else {}
    assert set(drawn) == set(systems.starting_at(0))
    assert len(set(drawn.values())) <= 1


def test_each_system_has_one_lot(kernel):
    for graph, constraints in random_cases(seed=3, count=300, largest=12):
        family = sc.closures(graph, **constraints)
        assert family._systems.lots == sc.count_closures(graph, **constraints)
        assert_each_has_equally_many_lots(family)


@pytest.mark.parametrize("keyword", ["invariant_under", "up_to"])
def test_under_all_automorphisms(keyword):
    cases = [*random_cases(seed=4, count=250, largest=10), (boolean_lattice(4), {})]
    for graph, constraints in cases:
        assert_each_has_equally_many_lots(
            sc.closures(graph, **constraints, **{keyword: "isomorphism"})
        )


def test_classes_under_a_group_of_ones_own():
    diamond = digraph([*((0, x) for x in range(1, 7)), *((x, 7) for x in range(1, 7))])
    turn, swap = {1: 3, 2: 4, 3: 5, 4: 6, 5: 1, 6: 2}, {1: 2, 2: 1}
    for maps in ([turn], [swap], [turn, swap]):
        assert_each_has_equally_many_lots(sc.closures(diamond, up_to=maps))


def test_classes_under_a_huge_group_are_found_by_listing(monkeypatch):
    family = sc.closures(boolean_lattice(3), up_to="isomorphism")
    assert family.cardinality() == 19
    monkeypatch.setattr(groups, "LARGEST_GROUP", 2)
    with pytest.warns(UserWarning, match="found by listing"):
        assert family._systems.lots == 19
    assert_each_has_equally_many_lots(family)


def test_a_class_of_a_thousand_twins():
    belt = range(1, 1001)
    diamond = digraph([*((0, x) for x in belt), *((x, 1001) for x in belt)])
    family = sc.closures(diamond, up_to="isomorphism")
    draws = family.sample(200, seed=1)
    assert all(c in family for c in draws)
    assert 400 < sum(len(c.fixed_points) for c in draws) / 200 < 600


def test_draws_are_uniform():
    family = sc.closures(boolean_lattice(3))
    draws = Counter(family.sample(61 * 50, seed=9))
    assert set(draws) == set(family)
    assert abs(sum((seen - 50) ** 2 / 50 for seen in draws.values()) - 60) < 4 * 120**0.5


@pytest.mark.parametrize("name", ["boolean6", "dominance16", "grid12x12", "randlattice300"])
def test_a_seed_repeats_its_draws_on_any_machine(name):
    graph = catalogue.load(name)
    draws = sc.closures(graph, threads=1).sample(30, seed=5)
    assert len(set(draws)) == 30
    assert all(sc.is_closure_system(graph, c.fixed_points) for c in draws)
    assert sc.closures(graph, threads=3, memory_limit="1M").sample(10, seed=5) == draws[:10]
    assert sc.closures(graph, threads=2).random_element(5) == draws[0]


def test_a_loop_of_draws_is_served_ahead_and_gives_the_same(monkeypatch):
    family, batches, drawn = sc.closures(catalogue.load("tamari5")), [], Family.drawn
    expected = family.sample(500, seed=1)
    by_seed = [family.sample(1, seed)[0] for seed in range(100)]
    monkeypatch.setattr(Family, "drawn", lambda *terms: batches.append(0) or drawn(*terms))
    rng = random.Random(1)
    assert [family.random_element(rng) for _ in range(500)] == expected
    assert [family.random_element(seed) for seed in range(100)] == by_seed
    assert len(batches) < 12
    assert family.random_element(random.SystemRandom()) in family


def test_nothing_can_be_drawn_from_an_empty_family():
    family = sc.closures(digraph(PENTAGON), avoiding=[4])
    assert family.sample(0) == []
    for draw in (family.random_element, lambda: family.sample(2)):
        with pytest.raises(ValueError, match="no closure operator meets"):
            draw()


@pytest.mark.parametrize("k", [-1, 2.5, "3", None, True])
def test_a_bad_number_of_draws(k):
    with pytest.raises(ValueError, match="k must be a whole number"):
        sc.closures(digraph(PENTAGON)).sample(k)


def test_too_many_draws_are_refused():
    with pytest.raises(MemoryError, match="draw them in several calls"):
        sc.closures(families.chain(50)[0]).sample(10**15)
