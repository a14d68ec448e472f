"""Orders to test on, and the definitions to test against, written without the package."""

import functools
import os
import random
import subprocess
import sys
import sysconfig
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import pytest

from catalogue.families import boolean_lattice as boolean_lattice
from sage_closures._cli.small_orders import small_orders

ROOT = Path(__file__).parent.parent
SCRIPTS = Path(sysconfig.get_path("scripts"))
PENTAGON = [(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)]


def long(*cases):
    """Cases of a test that only a run without ``-m "not long"`` takes."""
    return [pytest.param(case, marks=pytest.mark.long) for case in cases]


def digraph(edges=(), nodes=()):
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    return graph


@functools.cache
def posets_up_to(size):
    return [graph for n in range(size + 1) for graph in small_orders("posets", n)]


def shuffled(graph, rng):
    nodes, edges = list(graph), list(graph.edges)
    rng.shuffle(nodes)
    rng.shuffle(edges)
    return digraph(edges, nodes)


def random_order(rng, size):
    density = rng.uniform(0.1, 0.6)
    edges = [pair for pair in combinations(range(size), 2) if rng.random() < density]
    if rng.random() < 0.5:
        edges += [(x, size - 1) for x in range(size - 1)]
    if rng.random() < 0.5:
        edges += [(0, x) for x in range(1, size)]
    return shuffled(digraph(edges, range(size)), rng)


def random_nested_order(rng, size):
    """Elements of a small order are replaced by bounded orders, over and over."""
    graph = random_order(rng, min(size, 4))
    while len(graph) < size:
        old, first = rng.choice(list(graph)), max(graph) + 1
        inner = random_order(rng, rng.randint(0, min(4, size - len(graph) - 1)))
        top = first + len(inner)
        graph.add_edges_from([(top, u) for u in graph[old]])
        graph.remove_edges_from([(old, u) for u in graph[old]])
        graph.add_edges_from((first + a, first + b) for a, b in inner.edges)
        graph.add_edges_from(e for x in inner for e in ((old, first + x), (first + x, top)))
        graph.add_edge(old, top)
    return shuffled(graph, rng)


def random_constraints(rng, graph):
    share = rng.choice([0, 0.1, 0.25])
    containing = [x for x in graph if rng.random() < share]
    avoiding = [x for x in graph if rng.random() < share * (1 if graph[x] else 0.1)]
    if rng.random() < 0.9:
        avoiding = [x for x in avoiding if x not in containing]
    return {"containing": containing, "avoiding": avoiding}


def random_cases(seed, count, largest):
    rng = random.Random(seed)
    for _ in range(count):
        graph = rng.choice([random_order, random_nested_order])(rng, rng.randint(1, largest))
        yield graph, random_constraints(rng, graph)


def valued_cases(count):
    """Small orders, each with keywords for a value, a size or both."""
    rng = random.Random(count)
    yield from ((digraph(nodes=range(n)), {"size": k}) for n in (0, 1) for k in (0, 1))
    for graph, _ in random_cases(seed=count, count=count, largest=8):
        is_interior, asked = rng.random() < 0.3, {}
        if graph and rng.random() < 0.7:
            x = rng.choice(list(graph))
            images = up_sets(graph.reverse() if is_interior else graph)[x]
            asked["values"] = {x: rng.choice(sorted(images if rng.random() < 0.9 else graph))}
        if not asked or rng.random() < 0.3:
            asked["size"] = range(
                rng.randint(0, len(graph)), rng.choice([5, 9]), rng.choice([1, 2])
            )
        yield graph, asked | {"interior": is_interior}


def up_sets(graph):
    return {x: nx.descendants(graph, x) | {x} for x in graph}


def subsets(elements):
    elements = list(elements)
    for flags in product((False, True), repeat=len(elements)):
        yield frozenset(x for x, flag in zip(elements, flags, strict=True) if flag)


def has_least_above(x, subset, up):
    return any(up[x] & subset <= up[least] for least in up[x] & subset)


def systems_by_definition(graph, containing=(), avoiding=()):
    up = up_sets(graph)
    return {
        subset
        for subset in subsets(graph)
        if subset >= set(containing)
        and subset.isdisjoint(avoiding)
        and all(has_least_above(x, subset, up) for x in graph)
    }


def run(command, *arguments, **options):
    """An installed command, as a user would run it."""
    options.setdefault("env", os.environ | {"PYTHONIOENCODING": "utf-8"})
    words = [SCRIPTS / command, *map(str, arguments)]
    return subprocess.run(words, capture_output=True, encoding="utf-8", timeout=280, **options)


def run_python(code, **options):
    finished = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=280, **options
    )
    assert finished.returncode == 0, finished.stderr
    return finished
