"""Graphs and arguments as people bring them."""

import copy
import inspect

import networkx as nx
import pytest
from support import PENTAGON, digraph

import sage_closures as sc


def test_whole_relations_loops_parallel_edges_and_isolated_nodes():
    graph = nx.MultiDiGraph(nx.transitive_closure(digraph(PENTAGON), reflexive=True))
    graph.add_edges_from(PENTAGON)
    graph.add_node("alone")
    before = copy.deepcopy(graph)
    assert sc.count_closures(graph) == 13
    assert nx.utils.graphs_equal(graph, before)


def test_labels_that_cannot_be_sorted():
    labels = ["a", 1.5, (1, 2), frozenset({3}), object()]
    graph = nx.relabel_nodes(digraph(PENTAGON), dict(enumerate(labels)))
    assert sc.count_closures(graph, containing=[(1, 2)]) == 6
    assert sc.isolated_suborders(graph)[0].bottleneck is labels[4]
    assert "13 closure operators" in str(sc.explain_closures(graph))


def test_functions_see_changes_and_adapters_do_not():
    graph = digraph([(0, 1)])
    adapter = sc.adapt(graph)
    assert sc.count_closures(graph) == 2
    graph.add_edge(1, 2)
    assert (sc.count_closures(graph), adapter.count_closures()) == (4, 2)
    assert isinstance(adapter, sc.NetworkXAdapter)
    assert sc.adapt(adapter) is adapter


def test_graph_views_work():
    view = digraph(PENTAGON).reverse(copy=False)
    assert len(sc.quotient(view, (2, 3))) == 4


def test_a_cycle_is_shown():
    graph = digraph([("x", "a"), ("a", "b"), ("b", "c"), ("c", "a"), ("c", "y")])
    with pytest.raises(ValueError, match="'a' -> 'b' -> 'c' -> 'a'"):
        sc.count_closures(graph)


def test_a_long_cycle_is_shortened():
    with pytest.raises(ValueError, match=r"\(4,979 more\)"):
        sc.adapt(nx.cycle_graph(5000, nx.DiGraph))


@pytest.mark.parametrize(
    ("obj", "message"), [(nx.path_graph(3), "undirected Graph"), ([(0, 1)], "type list")]
)
def test_what_is_no_order(obj, message):
    with pytest.raises(TypeError, match=message):
        sc.count_closures(obj)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"containing": [9]}, ValueError, "9 in containing is not an element"),
        ({"avoiding": [[0]]}, ValueError, r"\[0\] in avoiding is not an element"),
        ({"containing": 0}, TypeError, r"such as \[0\]"),
        ({"containing": "ab"}, TypeError, r"such as \['ab'\]"),
        ({"algorithm": "fast"}, ValueError, "'fast'; use 'sweep'"),
        ({"timeout": -1}, ValueError, "timeout must be"),
        ({"timeout": float("nan")}, ValueError, "timeout must be"),
        ({"timeout": "5"}, ValueError, "timeout must be"),
        ({"threads": 0}, ValueError, "threads must be"),
        ({"memory_limit": "lots"}, ValueError, "memory_limit must be"),
        ({"executor": object()}, TypeError, "Dask Client"),
        ({"progress": "yes"}, ValueError, "progress must be"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        sc.count_closures(digraph(PENTAGON), **arguments)


def test_unknown_options_are_named():
    with pytest.raises(ValueError, match="unknown kind 'top'"):
        sc.isolated_suborders(digraph(PENTAGON), kind="top")
    with pytest.raises(TypeError, match="unknown option 'thread'; use one of"):
        sc.closures(digraph(PENTAGON), thread=2)
    for function in (sc.count_closures, sc.closures, sc.count_closures_by_size):
        with pytest.raises(TypeError, match="call count_interior_operators,"):
            function(digraph(PENTAGON), interior=True)
    with pytest.raises(TypeError, match="unknown option 'fromat'; use one of format"):
        sc.read("x", fromat="dot")


def test_brute_force_refuses_what_would_never_end():
    with pytest.raises(ValueError, match=r"2\^60 subsets"):
        sc.count_closures(nx.path_graph(60, nx.DiGraph), algorithm="bruteforce")


def test_constraints_may_be_iterators_and_may_contradict():
    assert sc.count_closures(digraph(PENTAGON), iter([2]), memory_limit=1e9) == 6
    assert sc.count_closures(digraph(PENTAGON), [2], [2]) == 0


def test_plain_functions_describe_themselves():
    assert list(inspect.signature(sc.count_closures).parameters)[:2] == ["obj", "containing"]
    assert sc.count_closures.__doc__ == sc.Adapter.count_closures.__doc__
