"""Orders of any size whose counts follow from a formula."""

from collections.abc import Callable
from math import factorial
from typing import Any

import networkx


def chain(size: int) -> tuple[Any, int]:
    return networkx.path_graph(size, networkx.DiGraph), 1 << size - 1


def wide_diamond(size: int) -> tuple[Any, int]:
    belt = range(size - 2)
    graph = networkx.DiGraph([edge for x in belt for edge in (("bottom", x), (x, "top"))])
    return graph, (1 << len(belt)) + len(belt) + 1


def tree_with_top(size: int) -> tuple[Any, int]:
    return networkx.DiGraph([(x, (x - 1) // 2) for x in range(1, size)]), 1 << size - 1


def tree_with_bottom(size: int) -> tuple[Any, int]:
    """A binary tree with every edge subdivided; only the subdivisions may be left out."""
    forks = size // 2 | 1
    edges = [edge for x in range(1, forks) for edge in (((x - 1) // 2, -x), (-x, x))]
    return networkx.DiGraph(edges), 1 << forks - 1


def nested_diamonds(size: int) -> tuple[Any, int]:
    """Each diamond has two plain belt elements and the next diamond."""
    graph, count = networkx.DiGraph(), 1
    bottom = top = 0
    for low in range(1, size - 2, 4):
        high = low + 3
        graph.add_edges_from([(low, bottom), (top, high)])
        graph.add_edges_from(edge for x in (low + 1, low + 2) for edge in ((low, x), (x, high)))
        # Bottom closed: 4 * 2N ways. Bottom open: an empty belt, one of two, or 2N - 1.
        bottom, top, count = low, high, 10 * count + 2
    return graph, count


def _stirling_row(n: int, longest: int) -> list[int]:
    row = [1] + [0] * longest
    for _ in range(n):
        row = [0] + [k * row[k] + row[k - 1] for k in range(1, longest + 1)]
    return row


def grid(rows: int, columns: int) -> tuple[Any, int]:
    """The count is half the poly-Bernoulli number B(rows, -columns), OEIS A099594."""
    graph = networkx.DiGraph(list(networkx.grid_2d_graph(rows, columns).edges))
    first, second = (_stirling_row(n + 1, min(rows, columns) + 1) for n in (rows, columns))
    terms = (factorial(k - 1) ** 2 * first[k] * second[k] for k in range(1, len(first)))
    return graph, sum(terms) // 2


def boolean_lattice(points: int) -> Any:
    edges = [(x, x | 1 << i) for x in range(2**points) for i in range(points) if not x >> i & 1]
    graph = networkx.DiGraph(edges)
    graph.add_node(0)
    return graph


def thin_grid(size: int) -> tuple[Any, int]:
    return grid(3, size // 3)


DECOMPOSABLE: list[Callable[[int], tuple[Any, int]]] = [
    chain,
    wide_diamond,
    tree_with_top,
    tree_with_bottom,
    nested_diamonds,
]


def standard_example(pairs: int) -> Any:
    """With a bottom and a top."""
    edges: list[tuple[Any, Any]] = [
        (("low", i), ("high", j)) for i in range(pairs) for j in range(pairs) if i != j
    ]
    edges += [e for i in range(pairs) for e in (("bottom", ("low", i)), (("high", i), "top"))]
    return networkx.DiGraph(edges)


def product_of_diamonds(first: int, second: int) -> Any:
    factors = (wide_diamond(width + 2)[0] for width in (first, second))
    return networkx.cartesian_product(*factors)


def ladder(size: int) -> tuple[Any, int]:
    """The grid of two rows, whose poly-Bernoulli number has a short form."""
    graph = networkx.DiGraph(list(networkx.grid_2d_graph(2, size // 2).edges))
    return graph, 3 ** (size // 2) - 2 ** (size // 2 - 1)


def crown(size: int) -> tuple[Any, int]:
    """The faces of a polygon: a crown with a bottom and a top."""
    n = size // 2 - 1
    edges = [(x, n + (x + step) % n) for x in range(n) for step in (0, 1)]
    graph = networkx.DiGraph(edges + [e for x in range(n) for e in (("bottom", x), (n + x, "top"))])
    # With the bottom closed, the trace of [[2, 2], [2, 1]]^n counts the choices around the polygon.
    before, trace = 2, 3
    for _ in range(n - 1):
        before, trace = trace, 3 * trace + 2 * before
    # Without it: the top alone, one side with it, or one corner with any of its two sides.
    return graph, trace + 1 + n + 4 * n
