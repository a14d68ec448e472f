"""Classes of systems where properties and clauses tell twins apart."""

import random
from collections import Counter
from itertools import permutations

import networkx as nx
import pytest
from support import digraph, shuffled

import sage_closures as sc
from sage_closures._contraction import classes


def diamond(width):
    return digraph(edge for x in range(width) for edge in (("bottom", x), (x, "top")))


def bunches(rng):
    """A lattice with some classes of twins, of which some are chains, and some are exchanged."""
    edges, size = [], rng.randint(2, 3)
    for bunch in range(rng.randint(1, 2)):
        low, high = rng.choice([("bottom", (bunch,)), ("bottom", (bunch,)), ((bunch,), "top")])
        edges += [("bottom", (bunch,)), ((bunch,), "top")]
        is_chain = rng.random() < 0.2
        for twin in range(size):
            first, last = (bunch, twin, False), (bunch, twin, is_chain)
            edges += [(low, first), (last, high), *[(first, last)] * is_chain]
    return shuffled(nx.transitive_reduction(digraph(edges)), rng)


@pytest.mark.long
def test_sorted_twins_give_the_classes(monkeypatch):
    made, make = [], classes.Crowds.__init__
    monkeypatch.setattr(classes.Crowds, "__init__", lambda *a: made.append(a[0]) or make(*a))
    rng = random.Random(0)
    for _ in range(60):
        graph = bunches(rng)
        group = list(nx.isomorphism.DiGraphMatcher(graph, graph).isomorphisms_iter())
        a, b, c = rng.sample(list(graph), 3)
        clauses = list({sc.Clause([g[a], g[b]], [g[c]]) for g in group})
        asked = {"satisfying": rng.choice(["T0", "nucleus", "additive", "convex", clauses])}

        def name(operator, group=group):
            return frozenset(frozenset(g[x] for x in operator.fixed_points) for g in group)

        expected = set(map(name, sc.closures(graph, **asked)))
        sizes = Counter(len(next(iter(own))) for own in expected)
        asked |= {"up_to": rng.choice(["isomorphism", group]), "timeout": 30}
        found = sc.count_closures_by_size(graph, **asked)
        assert found == [sizes[k] for k in range(len(graph) + 1)]
        family = sc.closures(graph, **asked)
        assert Counter(map(name, family)) == Counter(expected)
        if len(expected) < 15:
            assert set(map(name, family.sample(300, seed=1))) == expected
    assert sum(bool(crowds._sorted) for crowds in made) > 30


@pytest.mark.parametrize(("name", "sizes"), [("T0", [101, 102]), ("nucleus", [1, 102])])
def test_a_wide_diamond(name, sizes):
    graph, asked = diamond(100), {"satisfying": name, "up_to": "isomorphism", "timeout": 60}
    found = sc.count_closures_by_size(graph, **asked)
    assert found == [int(k in sizes) for k in range(103)]
    family = sc.closures(graph, **asked)
    assert sorted(len(operator.fixed_points) for operator in family) == sizes
    assert set(family.sample(30, seed=1)) == set(family)


def test_clauses_on_each_pair_of_twins():
    clauses = [sc.Clause(pair, []) for pair in permutations(range(15), 2)]
    assert sc.count_closures(diamond(15), satisfying=clauses, up_to="isomorphism", timeout=30) == 4
