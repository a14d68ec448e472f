"""The algorithms and kernels against each other, the definition and published values."""

import random
from itertools import pairwise

import pytest
from random_cores import by_python, machine
from support import (
    boolean_lattice,
    digraph,
    random_cases,
    shuffled,
    small_orders,
    systems_by_definition,
)

import catalogue
import sage_closures as sc
from catalogue import families
from sage_closures._cores.engines.sweep import Sweep, count_if_small
from sage_closures._cores.engines.task import Task
from sage_closures._cores.rule.rule import Core
from sage_closures._cores.rule.weights import PLAIN
from sage_closures._orders.hasse import Edges

# The benchmarks check the others, which take from seconds to years.
QUICK_WIDE = {"m3-m3-chain3", "plane5", "concepts98", "randlattice300", "standard30", "m8-m8"}
QUICK = sorted(set(catalogue.names("everyday")) | QUICK_WIDE)


def test_the_compiled_kernel_is_in_use():
    assert sc.kernel_name() == "compiled"


@pytest.mark.parametrize(("size", "posets"), list(enumerate([1, 1, 2, 5, 16, 63, 318, 2045])))
def test_all_algorithms_and_kernels_agree_on_every_small_poset(size, posets):
    counts = []
    for graph in small_orders("posets", size):
        order = sc.adapt(graph)._source.order
        core = Core(order.covers, [PLAIN] * size)
        found = {sc.count_closures(graph, algorithm=a) for a in (None, "glueck", "bruteforce")}
        found |= {Sweep(Task(core, machine())).finish(), by_python(core)}
        found.add(count_if_small(Edges.of([list(graph[x]) for x in range(size)])))
        assert len(found) == 1, list(graph.edges)
        counts += found
    assert len(counts) == posets
    assert size != 7 or sum(counts) == 28924


@pytest.mark.parametrize("algorithm", [None, "sweep", "search", "glueck", "bruteforce"])
def test_constraints_against_the_definition(algorithm):
    for graph, constraints in random_cases(seed=1, count=250, largest=9):
        expected = len(systems_by_definition(graph, **constraints))
        assert sc.count_closures(graph, algorithm=algorithm, **constraints) == expected


def test_larger_orders_against_the_papers_algorithm(kernel):
    for graph, constraints in random_cases(seed=2, count=300, largest=17):
        expected = sc.count_closures(graph, algorithm="glueck", **constraints)
        assert sc.count_closures(graph, **constraints) == expected


@pytest.mark.parametrize("name", QUICK)
def test_known_counts(name):
    assert sc.count_closures(catalogue.load(name)) == catalogue.known_counts()[name]


@pytest.mark.parametrize("name", ["boolean5", "grid3x40", "grid8x8", "dominance14", "tamari5"])
def test_known_counts_on_both_kernels(name, kernel):
    assert sc.count_closures(catalogue.load(name)) == catalogue.known_counts()[name]


def test_boolean_lattices_with_the_bottom_required():
    counts = [sc.count_closures(boolean_lattice(n), containing=[0]) for n in range(7)]
    assert counts == [1, 1, 4, 45, 2271, 1373701, 75965474236]  # OEIS A102894


@pytest.mark.parametrize("shape", [(2, 2), (3, 3), (4, 4), (5, 9), (3, 2000)])
def test_grids_against_poly_bernoulli_numbers(shape):
    graph, expected = families.grid(*shape)
    assert {(2, 2): 7, (3, 3): 115, (4, 4): 3451}.get(shape, expected) == expected
    assert sc.count_closures(shuffled(graph, random.Random(0))) == expected


@pytest.mark.parametrize("family", families.DECOMPOSABLE)
@pytest.mark.long
def test_deep_and_wide_orders_need_no_recursion(family):
    small, expected = family(13)
    assert sc.count_closures(small, algorithm="bruteforce") == expected
    large, expected = family(20_000)
    assert sc.count_closures(shuffled(large, random.Random(0))) == expected


@pytest.mark.long
def test_the_papers_algorithm_needs_no_recursion():
    graph, expected = families.nested_diamonds(1400)
    assert sc.count_closures(graph, algorithm="glueck") == expected


def test_long_weights_pass_through_the_kernel(kernel):
    """A cube in which three elements are long chains."""
    graph = boolean_lattice(3)
    for x in (1, 3, 6):
        path = [x, *((x, i) for i in range(150))]
        graph.add_edges_from([(path[-1], u) for u in graph[x]])
        graph.add_edges_from(pairwise(path))
    weight = {1: (2**151 - 1, 2**150), 3: (2**151 - 1, None), 6: (2**151 - 1, None)}
    expected = 0
    for system in systems_by_definition(boolean_lattice(3)):
        ways = 1
        for x in system & weight.keys():
            ways *= weight[x][x == 1 and {3, 5} <= system]
        expected += ways
    assert sc.count_closures(graph) == expected


def test_interior_operators_are_closure_operators_of_the_dual():
    for graph, constraints in random_cases(seed=3, count=60, largest=8):
        expected = len(systems_by_definition(graph.reverse(), **constraints))
        assert sc.count_interior_operators(graph, **constraints) == expected


def test_the_empty_order_has_one_closure_operator():
    assert sc.count_closures(digraph()) == 1
    assert sc.count_closures_by_size(digraph()) == [1]
    assert [c.fixed_points for c in sc.closures(digraph())] == [frozenset()]
    assert sc.closures(digraph()).random_element().fixed_points == frozenset()


def test_standard_examples_against_their_formula():
    for n in (4, 11, 50):
        expected = (n + 2) * 2**n + (5 * n * n - 3 * n) // 2
        assert sc.count_closures(families.standard_example(n)) == expected


def test_the_boolean_lattice_on_seven_points_avoiding_its_bottom():
    assert sc.count_closures(boolean_lattice(7), avoiding=[0]) == 531787248525  # OEIS A326903


@pytest.mark.parametrize("family", [families.ladder, families.crown])
@pytest.mark.long
def test_long_thin_cores_need_no_quadratic_memory(family):
    small, expected = family(14)
    assert sc.count_closures(small, algorithm="bruteforce") == expected
    large, expected = family(20_000)
    assert sc.count_closures(shuffled(large, random.Random(0)), memory_limit=2**25) == expected
