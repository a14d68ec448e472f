"""Automorphisms of a weighted core, found by bliss through igraph."""

import importlib
import sys
import threading
from collections import Counter
from collections.abc import Hashable, Sequence
from types import ModuleType

from .._deadline import check_time, seconds_left
from .weights import Core

# bliss cannot be interrupted, and listed permutations take room, so larger cores go without.
_MOST_ELEMENTS = 1000
# A smaller sweep is over before igraph has been imported.
_LEAST_WORK = 5e6
# A group that is still too large after fixing this many elements is given up.
_MOST_FIXED = 24


def worth_looking_for(work: float, core: Core) -> bool:
    return len(core.covers) <= _MOST_ELEMENTS and work > _LEAST_WORK


def generators(core: Core, top_down: Sequence[int], largest_group: int) -> list[list[int]]:
    """
    Generators of the automorphism group or, if that is too large to list, of a stabiliser in it.

    ``top_down`` lists the elements in an order that does not depend on their labels.
    """
    igraph = _import_igraph()
    size = len(core.covers)
    graph = igraph.Graph(size, [(x, u) for x in range(size) for u in core.covers[x]], directed=True)
    # The sweep merges the choices among twins anyway, so they are told apart here.
    twins: Counter[Hashable] = Counter()
    palette: dict[Hashable, int] = {}
    colours = [0] * size
    for x in top_down:
        likeness = (frozenset(core.covers[x]), frozenset(graph.predecessors(x)), core.weights[x])
        twins[likeness] += 1
        colours[x] = palette.setdefault((core.weights[x], twins[likeness]), len(palette))
    for _ in range(_MOST_FIXED):
        check_time()
        found: list[list[int]] = graph.automorphism_group(color=colours)
        if not found or graph.count_automorphisms(color=colours) <= largest_group:
            return found
        # Good orders finish one large principal filter first, so a low element is fixed.
        lowest = next(x for x in reversed(top_down) if any(image[x] != x for image in found))
        colours[lowest] = max(colours) + 1
    return []


def _import_igraph() -> ModuleType:
    """igraph imports matplotlib where it finds it, which can take longer than a time limit."""
    if "igraph" not in sys.modules and seconds_left() is not None:
        importing = threading.Thread(target=importlib.import_module, args=["igraph"])
        importing.start()
        while importing.is_alive():
            check_time()
            importing.join(0.05)
    return importlib.import_module("igraph")
