"""An operator from generators, its properties, and its image."""

import random

import networkx as nx
import pytest
from support import PENTAGON, boolean_lattice, digraph, random_cases
from test_properties import fitting_names, random_clauses

import sage_closures as sc

N5 = digraph(PENTAGON)


def test_a_generated_operator_has_the_least_system():
    for graph, constraints in random_cases(seed=10, count=100, largest=9):
        given = set(constraints.get("containing", ()))
        for make, family in (
            (sc.closure_operator, sc.closures),
            (sc.interior_operator, sc.interior_operators),
        ):
            above = [c.fixed_points for c in family(graph, given)]
            assert make(graph, given, generate=True).fixed_points == frozenset.intersection(*above)
    with pytest.raises(TypeError, match="generate=True takes a collection"):
        sc.closure_operator(N5, lambda x: 4, generate=True)


@pytest.mark.parametrize("family", [sc.closures, sc.interior_operators])
def test_satisfies_and_image(family):
    rng = random.Random(3)
    for graph in (N5, boolean_lattice(3)):
        whole = nx.transitive_closure(graph)
        for satisfying in [*fitting_names(graph), random_clauses(rng, graph)]:
            wanted = list(family(graph, satisfying=satisfying))
            assert [c for c in family(graph) if c.satisfies(satisfying)] == wanted
        for c in family(graph):
            induced = nx.transitive_reduction(whole.subgraph(c.fixed_points))
            assert nx.utils.graphs_equal(c.image(), induced)
