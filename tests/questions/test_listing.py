"""The kernel's listing against that in Python, classes, and interior operators."""

import pickle
from itertools import islice, product

import pytest
from support import (
    PENTAGON,
    boolean_lattice,
    digraph,
    random_cases,
    systems_by_definition,
    up_sets,
)

import sage_closures as sc
from sage_closures._questions import firsts, listing

SWAP_TWO_POINTS = {x: x ^ 3 for x in range(256) if x % 4 in (1, 2)}


@pytest.mark.long
@pytest.mark.parametrize(
    "group", [{}, {"invariant_under": "isomorphism"}, {"up_to": "isomorphism"}]
)
def test_the_kernel_lists_in_the_same_sequence(group, monkeypatch):
    cases = [*random_cases(seed=5, count=200, largest=10), (boolean_lattice(4), {"avoiding": [0]})]

    def listings():
        return [list(sc.closures(graph, **constraints, **group)) for graph, constraints in cases]

    compiled = listings()
    monkeypatch.setattr(firsts, "_FEW_MEMBERS", 2)
    for images in (1, 1000):
        monkeypatch.setattr(firsts, "_MANY_IMAGES", images)
        assert listings() == compiled
    monkeypatch.setattr(listing, "_MOST_ELEMENTS_FOR_THE_KERNEL", -1)
    assert listings() == compiled


@pytest.mark.parametrize(
    "contradiction",
    [
        {"containing": [1], "avoiding": [2], "invariant_under": [SWAP_TWO_POINTS]},
        {"values": {1: 1}, "avoiding": [1]},
        {"satisfying": [sc.Clause([], [1]), sc.Clause([1], [])]},
    ],
)
def test_a_low_element_that_is_both_in_and_out_ends_the_listing_at_once(contradiction):
    family = sc.closures(boolean_lattice(8), timeout=20, **contradiction)
    assert list(islice(family, 1)) == []
    assert repr(family.estimate()) == "0 (exact)"


def test_the_classes_on_five_and_six_points():
    five = sc.closures(boolean_lattice(5), up_to="isomorphism")
    assert sum(1 for _ in five) == 14664
    six = sc.closures(boolean_lattice(6), up_to="isomorphism")
    first = list(islice(six, 2000))
    assert len(set(first)) == 2000
    assert all(c in six for c in (*first, *six.sample(20, seed=0)))
    assert six.next(first[-2]) == first[-1]


def test_interior_operators_against_the_definition():
    for graph, constraints in random_cases(seed=6, count=80, largest=8):
        family, down = sc.interior_operators(graph, **constraints), up_sets(graph.reverse())
        expected = systems_by_definition(graph.reverse(), **constraints)
        assert {c.fixed_points for c in family} == expected
        assert len(family) == sc.count_interior_operators(graph, **constraints)
        for c in family.sample(3 * bool(expected), seed=0):
            assert family[family.rank(c)] == c == sc.interior_operator(graph, c)
            assert all(c(x) in down[x] and down[x] & c.fixed_points <= down[c(x)] for x in graph)


def test_interior_operators_compare_pointwise():
    graph = digraph(PENTAGON)
    up = up_sets(graph)
    for c, d in product(sc.interior_operators(graph), repeat=2):
        assert (c <= d) == (d >= c) == all(d(x) in up[c(x)] for x in graph)


def test_interior_and_closure_operators_are_kept_apart():
    graph = digraph(PENTAGON)
    interior, family = sc.interior_operator(graph, [0, 2]), sc.interior_operators(graph, [2])
    assert isinstance(interior, sc.InteriorOperator)
    assert interior != sc.closure_operator(graph.reverse(), [0, 2])
    assert family != sc.closures(graph.reverse(), [2])
    assert repr(family) == "Interior operators of an order with 5 elements, fixing {2}"
    assert [pickle.loads(pickle.dumps(it)) for it in (interior, family)] == [interior, family]
    assert b"sage_closures._" not in pickle.dumps((interior, family))
    with pytest.raises(TypeError, match="cannot be compared"):
        assert interior <= sc.closure_operator(graph, [4])
    with pytest.raises(
        ValueError, match="not an interior system: it has no greatest element below 4"
    ):
        sc.interior_operator(graph, [0, 1, 2])
    with pytest.raises(ValueError, match="not contractive, so it is no interior operator"):
        sc.interior_operator(graph, lambda x: 4)
