"""Natural calls that must not be misunderstood in silence."""

import random
import warnings
from itertools import product

import networkx as nx
import pytest
from support import PENTAGON, boolean_lattice, digraph, random_cases, up_sets

import mace4_bridge
import sage_closures as sc
from catalogue import families
from sage_closures._questions import ranking


def first_broken_axiom(c, up):
    if any(c[x] not in up[x] for x in c):
        return "extensive"
    if any(c[y] not in up[c[x]] for x in c for y in up[x]):
        return "isotone"
    return "idempotent" if any(c[c[x]] != c[x] for x in c) else None


def test_every_map_is_judged_by_the_three_axioms():
    seen = set()
    for graph, _ in random_cases(seed=20, count=25, largest=4):
        adapter, up = sc.adapt(graph), up_sets(graph)
        family = adapter.closures()
        for values in product(graph, repeat=len(graph)):
            c = dict(zip(graph, values, strict=True))
            seen.add(axiom := first_broken_axiom(c, up))
            for given in (c, c.__getitem__):
                assert (given in family) == adapter.is_closure_system(given) == (axiom is None)
                if axiom is None:
                    assert adapter.closure_operator(given) == c
                else:
                    with pytest.raises(ValueError, match=f"not {axiom}"):
                        adapter.closure_operator(given)
    assert len(seen) == 4


def test_maps_wherever_an_operator_is_expected():
    graph, to_top = digraph(PENTAGON), dict.fromkeys(range(5), 4)
    assert sc.closure_operator(graph, to_top).fixed_points == {4}
    assert sc.closure_operator(graph, mace4_bridge.FoundOperator(to_top)).fixed_points == {4}
    assert sc.closures(graph).rank(to_top) == 0
    assert sc.closure_operator(graph, [2, 4]) < to_top
    assert not sc.closure_operator(graph, [2, 4]) >= (lambda x: 4)
    (axes,) = sc.plot_isolated_suborders(graph, lambda x: 4).axes
    assert [text.get_text() for text in axes.texts if text.get_color() == "white"] == ["4"]
    with pytest.raises(ValueError, match="no value for 1"):
        sc.closure_operator(graph, {0: 4})
    with pytest.raises(ValueError, match="9 in the map's values is not an element"):
        sc.closure_operator(graph, lambda x: 9)


def test_mappings_that_are_sets_stay_sets():
    graph = digraph(PENTAGON)
    assert sc.closure_operator(graph, graph.nodes).fixed_points == set(graph)
    assert sc.closure_operator(graph, dict.fromkeys([2, 4])).fixed_points == {2, 4}
    with pytest.warns(UserWarning, match="keys alone"):
        sc.count_closures(graph, containing={2: False})


@pytest.mark.parametrize("kind", [tuple, frozenset])
def test_a_collection_that_is_an_element_gets_a_warning(kind):
    graph = nx.relabel_nodes(boolean_lattice(3), lambda x: kind(i for i in range(3) if x >> i & 1))
    for call in (sc.count_closures, sc.count_interior_operators, sc.closures, mace4_bridge.dimacs):
        with pytest.warns(UserWarning, match="itself an element") as seen:
            call(graph, containing=kind())
        assert [warning.filename for warning in seen] == [__file__]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert sc.count_closures(graph, containing=[kind()]) == 45
        assert sc.count_preclosures(graph) == 2 * sc.count_interior_operators(graph, []) == 122
        assert mace4_bridge.cross_validate(graph, checkers=["enumeration"]).agree


@pytest.mark.parametrize("near", [0, 1000])
def test_positions_are_those_of_the_listing(near, monkeypatch):
    monkeypatch.setattr(ranking, "_NEAR", near)
    monkeypatch.setattr(ranking, "_FEW", near + 1)
    rng = random.Random(0)
    for graph, constraints in random_cases(seed=21, count=30, largest=6):
        family = sc.closures(graph, **constraints)
        listed = list(family)
        assert [family.rank(c) for c in listed] == list(range(len(listed)))
        assert [family[i] for i in range(-len(listed), len(listed))] == listed * 2
        for _ in range(5):
            ends = [rng.choice([None, rng.randint(-9, 30)]) for _ in "ab"]
            part = slice(*ends, rng.choice([None, 2, -1, -3, 5000]))
            assert family[part] == listed[part]
        with pytest.raises(IndexError):
            family[len(listed)]


def test_positions_in_huge_families():
    endless = sc.closures(boolean_lattice(8))
    assert endless.first().fixed_points == {255}
    assert [endless.rank(c) for c in endless[2:4]] == [2, 3]
    long = sc.closures(families.chain(80)[0])
    assert long.rank(long[3**45]) == 3**45
    with pytest.raises(ValueError, match="no closure operator meets"):
        sc.closures(digraph(PENTAGON), avoiding=[4]).first()


def test_memory_limit_as_on_the_command_line():
    assert sc.count_closures(digraph(PENTAGON), memory_limit="2G") == 13
    with pytest.raises(MemoryError, match=r"memory_limit is 1\.5 MiB"):
        sc.count_closures_by_size(nx.path_graph(20_000, nx.DiGraph), memory_limit="1.5M")
