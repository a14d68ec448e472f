"""Every poset or lattice of a given size, once up to isomorphism."""

from collections.abc import Iterator
from functools import cache
from typing import Any

MOST_ELEMENTS = {"posets": 9, "lattices": 11}

# For each element, the elements strictly below it as a bit mask. All of those come earlier.
_Poset = tuple[int, ...]


def _pairs(poset: _Poset) -> list[tuple[int, int]]:
    return [(x, y) for y, below in enumerate(poset) for x in range(y) if below >> x & 1]


def _canonical_form(poset: _Poset) -> bytes:
    import igraph  # it imports matplotlib where it can, which takes a second

    graph = igraph.Graph(len(poset), _pairs(poset), directed=True)
    edges = graph.permute_vertices(graph.canonical_permutation()).get_edgelist()
    return bytes(end for edge in sorted(edges) for end in edge)


@cache
def _posets(size: int) -> list[_Poset]:
    """Each is a smaller one with a new maximal element above one of its down-sets."""
    if size == 0:
        return [()]
    found: dict[bytes, _Poset] = {}
    for smaller in _posets(size - 1):
        down_sets = [0]
        for x, below in enumerate(smaller):
            down_sets += [down_set | 1 << x for down_set in down_sets if not below & ~down_set]
        for down_set in down_sets:
            found.setdefault(_canonical_form((*smaller, down_set)), (*smaller, down_set))
    return list(found.values())


def _lattices(size: int) -> Iterator[_Poset]:
    if size == 1:
        yield (0,)
    for middle in _posets(size - 2) if size >= 2 else ():
        bounded = (0, *(below << 1 | 1 for below in middle), (1 << size - 1) - 1)
        ideals = {below | 1 << x for x, below in enumerate(bounded)}
        if all(a & b in ideals for a in ideals for b in ideals):
            yield bounded


def small_orders(kind: str, size: int) -> Iterator[Any]:
    """The ``"posets"`` or ``"lattices"`` with exactly ``size`` elements, as digraphs."""
    import networkx

    for poset in _posets(size) if kind == "posets" else _lattices(size):
        graph = networkx.DiGraph()
        graph.add_nodes_from(range(size))
        graph.add_edges_from(_pairs(poset))
        yield graph
