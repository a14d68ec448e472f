"""Listing, sampling, sizes, single operators and the lattice of all."""

import copy
import pickle
from collections import Counter
from functools import reduce
from itertools import islice, pairwise, product

import networkx as nx
import pytest
from support import (
    PENTAGON,
    boolean_lattice,
    digraph,
    has_least_above,
    random_cases,
    subsets,
    systems_by_definition,
    up_sets,
)

import catalogue
import sage_closures as sc
from catalogue import families


def test_lists_and_sizes_against_the_definition(kernel):
    for graph, constraints in random_cases(seed=7, count=200, largest=9):
        expected = systems_by_definition(graph, **constraints)
        family = sc.closures(graph, **constraints)
        assert Counter(c.fixed_points for c in family) == Counter(expected)
        assert family.cardinality() == len(family) == len(expected)
        assert bool(family) == bool(expected)
        sizes = Counter(map(len, expected))
        assert sc.count_closures_by_size(graph, **constraints) == [
            sizes[k] for k in range(len(graph) + 1)
        ]
        if expected:
            assert {family.random_element(seed).fixed_points for seed in range(8)} <= expected


def test_membership_and_certificates():
    for graph, constraints in random_cases(seed=8, count=40, largest=7):
        adapter, up = sc.adapt(graph), up_sets(graph)
        family, systems = adapter.closures(**constraints), systems_by_definition(graph)
        allowed = systems_by_definition(graph, **constraints)
        for subset in subsets(graph):
            assert (subset in family) == (subset in allowed)
            verdict, witness = adapter.is_closure_system(subset, certificate=True)
            assert verdict == (subset in systems) == adapter.is_closure_system(subset)
            assert witness is None if verdict else not has_least_above(witness, subset, up)


def test_strangers_are_not_in_the_family():
    family = sc.closures(digraph(PENTAGON))
    foreign = sc.closure_operator(nx.path_graph(5, nx.DiGraph), [4])
    assert not any(stranger in family for stranger in (foreign, 4, None, "4", [4, 9]))


def test_sizes_of_a_ten_by_ten_grid():
    sizes = sc.count_closures_by_size(catalogue.load("grid10x10"))
    assert sum(sizes) == catalogue.known_counts()["grid10x10"]
    assert sizes[:3] == [0, 1, 99]
    assert sizes[-2:] == [18, 1]  # all elements, or all but a meet-irreducible one


def test_iteration_starts_where_counting_is_out_of_reach():
    family = sc.closures(boolean_lattice(7))
    first = list(islice(family, 500))
    assert len(set(first)) == 500
    assert all(c in family for c in first)
    assert family


def test_avoiding_leads_into_no_dead_ends():
    """Forty free choices come before the element that decides."""
    graph = digraph([(0, 1), (0, 2), (1, 3), (2, 3), *((x, x + 1) for x in range(3, 43))])
    assert list(sc.closures(graph, containing=[1, 2], avoiding=[0])) == []


@pytest.mark.parametrize("family", families.DECOMPOSABLE)
def test_large_orders_are_listed_and_sampled(family):
    closures = sc.closures(family(8000)[0])
    assert all(c in closures for c in (*islice(closures, 3), closures.random_element(0)))


def test_operators_compare_pointwise():
    graph = digraph(PENTAGON)
    up = up_sets(graph)
    for c, d in product(sc.closures(graph), sc.closures(graph)):
        below = all(d(x) in up[c(x)] for x in graph)
        assert (c <= d) == (d >= c) == below
        assert (c < d) == (d > c) == (below and c.fixed_points != d.fixed_points)


def test_operator_errors():
    c = sc.closure_operator(digraph(PENTAGON), [4])
    with pytest.raises(ValueError, match="7 is not an element"):
        c(7)
    with pytest.raises(ValueError, match="no least element above 0"):
        sc.closure_operator(digraph(PENTAGON), [1, 2, 4])
    with pytest.raises(ValueError, match="different orders"):
        assert c <= sc.closure_operator(digraph([(0, 4)]), [4])


def test_stored_objects_name_nothing_private():
    adapter = sc.adapt(digraph(PENTAGON))
    for stored in (adapter.closure_operator([2, 4]), adapter.closures([1], [2])):
        data = pickle.dumps(stored)
        assert pickle.loads(data) == stored
        assert b"sage_closures._" not in data
    assert pickle.loads(pickle.dumps(adapter)).count_closures() == 13


def test_the_lattice_of_closure_systems():
    for graph, constraints in random_cases(seed=10, count=40, largest=7):
        systems = systems_by_definition(graph, constraints["containing"])
        inclusion = digraph([(a, b) for a in systems for b in systems if a < b], systems)
        lattice = sc.closure_lattice(graph, constraints["containing"])
        assert nx.utils.graphs_equal(lattice, nx.transitive_reduction(inclusion))


def test_a_huge_lattice_is_refused():
    with pytest.raises(ValueError, match="more than 20,000 elements"):
        sc.closure_lattice(boolean_lattice(7))
    assert len(sc.closure_lattice(digraph(PENTAGON), max_size=13)) == 13
    with pytest.raises(ValueError, match="raise max_size"):
        sc.closure_lattice(digraph(PENTAGON), max_size=12)


def test_len_points_to_cardinality_where_it_overflows():
    with pytest.raises(OverflowError, match=r"use \.cardinality"):
        len(sc.closures(families.chain(100)[0]))


@pytest.mark.parametrize("group", [None, "up_to", "invariant_under"])
def test_last_next_and_slices_follow_the_listing(group):
    for graph, constraints in random_cases(seed=31, count=60, largest=7):
        family = sc.closures(graph, **constraints, **({group: "isomorphism"} if group else {}))
        listing = list(family)
        for part in (slice(None, None, -1), slice(1, 99, 3), slice(-1, 0, -2000), slice(5, 2)):
            assert family[part] == listing[part]
        if not listing:
            with pytest.raises(ValueError, match="no closure operator"):
                family.last()
            continue
        assert family.last() == listing[-1]
        assert list(map(family.next, listing[:-1])) == listing[1:]
        with pytest.raises(StopIteration):
            family.next(listing[-1])


@pytest.mark.parametrize("make", [sc.closures, sc.interior_operators])
def test_joins_and_meets_are_least_and_greatest_bounds(make):
    for graph, _ in random_cases(seed=32, count=25, largest=6):
        family = list(make(graph))[::-1][:40]
        everything = list(make(graph.copy()))
        for c, d in zip(family, everything, strict=False):
            assert {e for e in everything if c <= e and d <= e} == {
                e for e in everything if c | d <= e
            }
            assert {e for e in everything if e <= c and e <= d} == {
                e for e in everything if e <= c & d
            }
            assert c | d.as_dict() == c | d


def test_fixed_points_may_be_called_and_are_a_plain_set_otherwise():
    c = sc.closure_operator(digraph(PENTAGON), [2, 4])
    assert c.fixed_points() == c.fixed_points == {2, 4}
    assert repr(c.fixed_points) == "frozenset({2, 4})"
    assert type(pickle.loads(pickle.dumps(c.fixed_points))) is frozenset
    assert c.as_dict() == {0: 2, 1: 4, 2: 2, 3: 4, 4: 4}


@pytest.mark.parametrize("name", ["count_closures", "count_preclosures", "quotient", "closures"])
@pytest.mark.parametrize("keyword", ["colour", "source"])
def test_a_wrong_keyword_names_no_private_class(name, keyword):
    with pytest.raises(TypeError, match=keyword) as refusal:
        getattr(sc, name)(digraph(PENTAGON), **{keyword: 1})
    assert "Methods" not in str(refusal.value)


class GapElement:
    """As Sage's, it is saved as a text that may not be read back."""

    def __reduce__(self):
        return int, ("Group( <identity> of ... )",)


@pytest.mark.parametrize("label", [GapElement(), (0, (GapElement(),)), frozenset([GapElement()])])
def test_what_gap_could_not_load_is_not_saved_but_may_be_copied(label):
    c = sc.closures(digraph([(label, 1)])).first()
    with pytest.raises(pickle.PicklingError, match="the text that GAP prints"):
        pickle.dumps(c)
    assert copy.copy(c) == copy.deepcopy(c) == c


def test_operators_on_deeply_nested_labels_are_hashed():
    ordinals, nested = [], [()]
    for _ in range(60):
        ordinals.append(frozenset(ordinals))
        nested.append(reduce(lambda inner, _: (inner,), range(30), nested[-1]))
    for chain in (ordinals, nested[::30]):
        assert len(set(sc.closures(digraph(pairwise(chain)))[:4])) == 4


def test_a_deep_copy_has_the_copied_elements():
    graph = digraph([(object(), object())])
    again, c, suborder = copy.deepcopy(
        (graph, sc.closures(graph).last(), sc.isolated_suborders(graph, useful=False)[0])
    )
    assert set(c.as_dict()) == set(again) >= suborder.elements
    assert set(again).isdisjoint(graph)


def test_fixed_points_are_not_taken_for_a_function():
    graph = digraph(PENTAGON)
    c = sc.closure_operator(graph, [2, 4])
    with pytest.raises(TypeError, match="up_to takes a list of maps"):
        sc.count_closures(graph, up_to=c.fixed_points)
    with pytest.raises(TypeError, match="labels must be"):
        c.plot(labels=c.fixed_points)
    with pytest.raises(ValueError, match="not frozenset"):
        c(c.fixed_points)
