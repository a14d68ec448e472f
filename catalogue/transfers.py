"""Lattices whose transfer systems are known, and other ways to count those, from networkx alone."""

import importlib
from collections.abc import Callable, Hashable, Iterator
from itertools import product
from typing import Any, NamedTuple

import networkx

import sage_closures
from sage_closures import Clause

from . import families
from .clauses import Problem, on_free_elements

Pair = tuple[Hashable, Hashable]


class Lattice(NamedTuple):
    order: Any
    maps: list[dict[Any, Any]]


def sage_with_groups() -> Any:
    try:
        return [importlib.import_module(f"passagemath_{part}") for part in ("graphs", "groups")][1]
    except ImportError:
        return importlib.import_module("sage.all")


def group(name: str) -> Any:
    """Such as ``S5``, ``A6``, ``D4`` or ``S4xC2``."""
    sage = sage_with_groups()
    kinds = {"S": "Symmetric", "A": "Alternating", "D": "Dihedral", "C": "CyclicPermutation"}
    factors = [getattr(sage, f"{kinds[own[0]]}Group")(int(own[1:])) for own in name.split("x")]
    return sage.direct_product_permgroups(factors)


def lattice(name: str) -> Lattice:
    """That of a group, or a grid such as ``3x3x3``, or ``boolean4``."""
    if name.startswith("boolean"):
        return Lattice(families.boolean_lattice(int(name.removeprefix("boolean"))), [])
    if name[0].isdigit():
        sides = list(map(int, name.split("x")))
        points = set(product(*map(range, sides)))
        steps = (
            (p, (*p[:i], p[i] + 1, *p[i + 1 :])) for p in sorted(points) for i in range(len(p))
        )
        return Lattice(networkx.DiGraph((p, q) for p, q in steps if q in points), [])
    subgroups, conjugation = sage_closures.subgroup_lattice(group(name))
    return Lattice(networkx.DiGraph(subgroups.cover_relations()), conjugation)


class Orbits:
    """Those of the pairs ``a < b``, by number."""

    def __init__(self, given: Lattice) -> None:
        self.below = {b: networkx.ancestors(given.order, b) | {b} for b in given.order}
        # Sets of texts come in another sequence in each run, so the pairs are sorted.
        pairs = sorted((a, b) for b, lower in self.below.items() for a in lower if a != b)
        moves = networkx.Graph()
        moves.add_nodes_from(pairs)
        moves.add_edges_from(
            ((a, b), (g.get(a, a), g.get(b, b))) for a, b in pairs for g in given.maps
        )
        orbits = list(networkx.connected_components(moves))
        self.firsts: list[Pair] = [min(orbit) for orbit in orbits]
        self.number = {pair: i for i, orbit in enumerate(orbits) for pair in orbit}

    def blocking(self, x: Hashable, y: Hashable) -> set[int]:
        """Those with a pair ``(a, b)`` such that ``a <= x`` and ``b <= y``, but not ``b <= x``."""
        below = self.below
        return {self.number[a, b] for b in below[y] - below[x] for a in below[b] & below[x]}

    def axioms(self) -> Iterator[Clause]:
        below, number = self.below, self.number
        for i, (a, b) in enumerate(self.firsts):
            for c in below[b] - below[a]:
                meet = max(below[a] & below[c], key=lambda x: len(below[x]))
                if c != b:
                    yield Clause([i], [number[meet, c]])
                if c != b and meet == a:
                    yield Clause([number[a, c], number[c, b]], [i])

    def conflicts(self) -> Iterator[Clause]:
        """Sets without one are as many as the systems (Luo and Rognerud, arXiv:2410.06182)."""
        for i, pair in enumerate(self.firsts):
            yield from (Clause([i, j], []) for j in self.blocking(*pair) - {i})

    def problem(self, form: Callable[["Orbits"], Iterator[Clause]]) -> Problem:
        return on_free_elements(range(len(self.firsts)), dict.fromkeys(form(self)))

    def context(self) -> str:
        """For PCbO. Its concepts are the transfer systems (Balchin and Spitz)."""
        everything = set(range(len(self.firsts)))
        rows = (sorted(everything - self.blocking(*pair)) for pair in self.firsts)
        return "".join(" ".join(map(str, row)) + "\n" for row in rows)


# The manual's page on transfer systems gives the source of each.
KNOWN = {
    "S3": 9,
    "A4": 20,
    "A5": 987,
    "S4": 8691,
    "S5": 183598202,
    "A6": 37799146070,
    "boolean3": 450,
    "boolean4": 5389480,
    "5x5": 623721653597,
    "3x3x3": 53873481741734,
}
BEYOND = {
    "S4xC2": 1748766690788478464,
    "boolean5": 295419420157260726,
    "A7": 47970056156415783912048775,
    "S6": None,
}
