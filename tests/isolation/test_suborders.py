"""Isolated suborders against their definition and against the paper's Algorithm 1."""

import pickle
from itertools import islice

import networkx as nx
import pytest
from support import PENTAGON, digraph, posets_up_to, random_cases, subsets, up_sets

import sage_closures as sc
from catalogue import families

ORDERS = posets_up_to(5) + [graph for graph, _ in random_cases(seed=4, count=80, largest=10)]


def isolated_by_definition(graph):
    """Maps each isolated suborder to its bottom and top."""
    up, found = up_sets(graph), {}
    for subset in subsets(graph):
        bottoms = [x for x in subset if subset <= up[x]]
        tops = [x for x in subset if all(x in up[y] for y in subset)]
        if (
            bottoms
            and tops
            and all(
                (x not in up[y] or x in up[tops[0]]) and (y not in up[x] or bottoms[0] in up[x])
                for x in set(graph) - subset
                for y in subset
            )
        ):
            found[subset] = bottoms[0], tops[0]
    return found


def least_bottleneck(x, up):
    def is_bottleneck(b):
        interval = {y for y in up[x] if b in up[y]}
        is_chain = all(y in up[z] or z in up[y] for y in interval for z in interval)
        return is_chain and up[x] <= interval | up[b]

    return max(filter(is_bottleneck, up[x] - {x}), key=lambda b: len(up[b]), default=None)


def test_every_selection_matches_the_definition():
    for graph in ORDERS:
        up, isolated = up_sets(graph), isolated_by_definition(graph)
        of_kind = {
            None: set(isolated),
            "summit": {s for s, (_, top) in isolated.items() if len(up[top]) == 1},
            "bottleneck": {
                s for s, (_, top) in isolated.items() if least_bottleneck(top, up) is not None
            },
        }
        for kind, candidates in of_kind.items():
            for useful in (True, False):
                chosen = {s for s in candidates if not useful or 1 < len(s) < len(graph)}
                largest = {s for s in chosen if not any(s < other for other in chosen)}
                for maximal, expected in ((False, chosen), (True, largest)):
                    found = sc.isolated_suborders(graph, kind, maximal, useful)
                    assert len(found) == len(expected) == len(list(found))
                    assert {s.elements for s in found} == expected
        for s in sc.isolated_suborders(graph, useful=False):
            assert (s.bottom, s.top) == isolated[s.elements]
            assert s.is_summit == (s.elements in of_kind["summit"])
            assert s.bottleneck == least_bottleneck(s.top, up)


def algorithm_1(graph):
    """As in the paper: the largest suborder with bottleneck for each bottom."""
    hasse = nx.transitive_reduction(graph)
    bounded = hasse.copy()
    bounded.add_edges_from(("bottom", x) for x in hasse if not hasse.in_degree(x))
    bounded.add_edges_from((x, "top") for x in hasse if not hasse.out_degree(x))

    def separates(x, start, end):
        return not nx.has_path(nx.restricted_view(bounded, [x], []), start, end)

    with_bottleneck = [x for x in nx.topological_sort(hasse) if hasse.out_degree(x) == 1]
    candidates = [
        (v, b)
        for v in hasse
        for b in with_bottleneck
        if v != b and nx.has_path(hasse, v, b)
        if separates(v, "bottom", b) and separates(b, v, "top")
    ]
    return set(dict(candidates).items())


def test_algorithm_1_agrees_once_nested_results_are_dropped():
    for graph in ORDERS:
        up, pairs = up_sets(graph), algorithm_1(graph)
        outermost = {
            (a, b)
            for a, b in pairs
            if not any(a in up[c] and d in up[b] for c, d in pairs - {(a, b)})
        }
        found = sc.isolated_suborders(graph, "bottleneck", maximal=True)
        assert {(s.bottom, s.top) for s in found} == outermost


def test_algorithm_1_as_printed_also_returns_nested_suborders():
    assert algorithm_1(families.chain(4)[0]) == {(0, 2), (1, 2)}


def test_a_long_chain_is_not_listed():
    found = sc.isolated_suborders(families.chain(20_000)[0])
    assert len(found) == 20_000 * 19_999 // 2 - 1
    assert list(islice(found, 3)) == found[:3]
    assert (found[-1].bottom, found[-1].top) == (19_998, 19_999)
    assert len(repr(found).splitlines()) == 14


def test_the_pentagon_reads_well_and_can_be_stored():
    found = sc.isolated_suborders(digraph(PENTAGON))
    assert repr(found) == "1 isolated suborder:\n  [2, 3] = {2, 3}, bottleneck 4"
    assert list(pickle.loads(pickle.dumps(found))) == [pickle.loads(pickle.dumps(found[0]))]
    with pytest.raises(IndexError):
        found[1]


def test_quotients_match_the_definition():
    for graph in ORDERS:
        for s in sc.isolated_suborders(graph, useful=False):
            name = {x: s.top if x in s.elements else x for x in graph}
            expected = digraph([(name[a], name[b]) for a, b in graph.edges], name.values())
            assert up_sets(sc.quotient(graph, s)) == up_sets(expected)


@pytest.mark.parametrize("kind", [None, "summit", "bottleneck"])
def test_many_suborders_collapse_at_once(kind):
    for graph in ORDERS:
        found = sc.isolated_suborders(graph, kind)
        for given in (found, list(found)[::2]):
            links = nx.Graph((x, s.top) for s in given for x in s)
            name = {x: x for x in graph}
            for block in nx.connected_components(links):
                top = min(block, key=lambda x: len(nx.descendants(graph, x)))
                name.update(dict.fromkeys(block, top))
            expected = digraph([(name[a], name[b]) for a, b in graph.edges], name.values())
            assert up_sets(sc.quotient(graph, given)) == up_sets(expected)


def test_quotient_takes_ends_or_elements_and_keeps_the_kind():
    graph = nx.MultiDiGraph([(0, 1), (1, 2), (2, 3)])
    for given in ((0, 2), {0, 1, 2}):
        result = sc.quotient(graph, given)
        assert type(result) is nx.MultiDiGraph
        assert list(result.edges()) == [(2, 3)]


@pytest.mark.parametrize("given", [(0, 1), (1, 2), (), (0, 2, 4)])
def test_quotient_refuses_other_sets(given):
    with pytest.raises(ValueError, match="not an isolated suborder"):
        sc.quotient(digraph(PENTAGON), given)


def test_quotient_refuses_a_suborder_of_another_order():
    foreign = sc.isolated_suborders(digraph([(0, 4), (4, 5)]))[0]
    with pytest.raises(ValueError, match="not an isolated suborder"):
        sc.quotient(digraph(PENTAGON), foreign)
