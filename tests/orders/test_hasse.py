"""Hasse diagrams: the reduction to covers, and which are lattices."""

import random
from itertools import combinations

import networkx as nx
import pytest
from support import digraph, posets_up_to, random_order, shuffled, up_sets

import sage_closures as sc
from sage_closures._orders import hasse
from sage_closures._orders.lattices import is_lattice_if_cheap


@pytest.mark.parametrize("batch", [2, 4096, "compiled"])
def test_any_dag_is_reduced_to_its_covers(batch, monkeypatch):
    if batch != "compiled":
        monkeypatch.setattr(hasse, "compiled_kernel", lambda: None)
        monkeypatch.setattr(hasse, "_TARGETS_AT_ONCE", batch)
    rng = random.Random(6)
    for _ in range(150):
        graph = random_order(rng, rng.randint(0, 25))
        assert set(sc.adapt(graph).cover_relations()) == set(nx.transitive_reduction(graph).edges)


def test_both_reductions_number_a_large_order_alike(monkeypatch):
    rng = random.Random(1)
    graph = shuffled(digraph(sorted(rng.sample(range(3000), 2)) for _ in range(20_000)), rng)
    compiled = sc.adapt(graph).cover_relations()
    monkeypatch.setattr(hasse, "compiled_kernel", lambda: None)
    assert sc.adapt(graph).cover_relations() == compiled


def test_lattices_are_known():
    for graph in posets_up_to(6):
        up = up_sets(graph)
        has_joins = all(up[a] & up[b] in up.values() for a, b in combinations(graph, 2))
        expected = has_joins and set(graph) in up.values()
        assert is_lattice_if_cheap(sc.adapt(graph)._source.order) == expected
