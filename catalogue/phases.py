"""
Orders whose closure systems fall into several phases, with exactly known counts.

A phase is a kind of system that is far from the other kinds, such as "nothing of the left part is
closed". Each generator tries to make the phases weigh about the same, or to hide the heaviest.
"""

import math
import random
from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations, product
from typing import Any, NamedTuple

import networkx

import catalogue
import sage_closures

from . import families

_WIDE_PARTS = (
    *("boolean6", "boolean7", "partitions5", "tamari6", "plane5", "plane7", "bruhat5", "weak5"),
    *("grid5x5x5", "cubefaces4", "subspaces2-4", "standard30", "m8-m8", "free-distributive4"),
)
_NARROW_PARTS = ("boolean5", "tamari5", "noncrossing5", "grid8x8", "weak4", "divisors5040")


class Case(NamedTuple):
    title: str
    graph: Any
    constraints: dict[str, Any]
    total: int


@cache
def _known(name: str) -> tuple[Any, int]:
    return catalogue.load(name), catalogue.known_counts()[name]


def _part(rng: random.Random, bits: float) -> tuple[Any, int]:
    """A bounded order. A chain or a grid gets a count of about so many bits."""
    kind = rng.choice(["chain", "grid", "known", "known"])
    if kind == "known":
        return _known(rng.choice(_WIDE_PARTS))
    if kind == "chain":
        return families.chain(max(round(bits), 2))
    return next(grid for side in range(2, 99) if (grid := families.grid(side, side))[1] >= 2**bits)


def _add(graph: Any, part: Any, name: Any, top: Any = None) -> Any:
    """Returns the bottom of the copy."""
    renamed = {x: (name, x) if part[x] or top is None else top for x in part}
    graph.add_edges_from((renamed[a], renamed[b]) for a, b in part.edges)
    return next(renamed[x] for x in part if not part.pred[x])


def under_one_top(parts: list[tuple[Any, int]], bundles: dict[tuple[int, ...], int]) -> Case:
    """
    The parts share their top. A bundle is so many elements below the bottoms of some parts.

    Such an element is free where at most one of its parts has a member other than the top.
    """
    graph = networkx.DiGraph()
    bottoms = [_add(graph, part, i, "top") for i, (part, _) in enumerate(parts)]
    for among, size in bundles.items():
        graph.add_edges_from(((among, j), bottoms[i]) for i in among for j in range(size))
    total = sum(
        math.prod(count - 1 for (_, count), is_used in zip(parts, used, strict=True) if is_used)
        << sum(size for among, size in bundles.items() if sum(used[i] for i in among) <= 1)
        for used in product((0, 1), repeat=len(parts))
    )
    return Case(f"{len(parts)} parts under one top", graph, {}, total)


def two_parts(rng: random.Random) -> Case:
    first = _known(rng.choice(_WIDE_PARTS))
    parts = [first, _part(rng, first[1].bit_length() + rng.uniform(-6, 20))]
    balance = min(count for _, count in parts).bit_length()
    return under_one_top(parts, {(0, 1): balance + rng.choice([-3, -1, 0, 1, 3, 10, 40])})


def many_parts(rng: random.Random) -> Case:
    parts = [_part(rng, rng.uniform(30, 90)) for _ in range(rng.randint(3, 4))]
    groups = [among for size in (2, 3) for among in combinations(range(len(parts)), size)]
    bits = [count.bit_length() for _, count in parts]
    return under_one_top(
        parts,
        {
            among: min(bits[i] for i in among) // rng.choice([1, 1, 2]) + rng.randint(-3, 12)
            for among in rng.sample(groups, rng.randint(1, 3))
        },
    )


def heavy_chains(rng: random.Random) -> Case:
    """The phases differ by more than a floating-point number can hold."""
    length = rng.randint(1100, 1500)
    parts = [_known(rng.choice(_WIDE_PARTS)), families.chain(length)]
    parts.append(families.chain(length + rng.randint(-2, 2)))
    return under_one_top(parts, {(1, 2): length + rng.randint(-2, 2), (0, 1): rng.randint(50, 90)})


def stacked(rng: random.Random) -> Case:
    """Two orders with phases, one above the other, so that there are two cores."""
    graph, total = networkx.DiGraph(), 1
    for level, case in enumerate((two_parts(rng), two_parts(rng))):
        part = networkx.DiGraph(case.graph)
        part.add_edges_from(("bottom", x) for x in case.graph if not case.graph.pred[x])
        graph.add_edge(level, _add(graph, part, ("level", level), level + 1))
        total *= case.total
    bottoms = [(("level", level), "bottom") for level in range(2)]
    return Case("stacked", graph, {"containing": [*bottoms, 0, 1]}, total)


def rivals(rng: random.Random) -> Case:
    """
    Chains on the two sides of a bipartite graph, and a bundle below the two chains of each edge.

    No one choice decides the phase: most chains of one side are used, and few of the other.
    """
    left, right, size = rng.randint(12, 14), rng.randint(14, 60), rng.randint(1, 3)
    neighbours = [rng.sample(range(left), rng.randint(3, 5)) for _ in range(right)]
    short = rng.randint(1, 3)
    long = max(round(right * short / left) + rng.randint(-1, 1), 1)
    graph = networkx.DiGraph()
    lefts = [_add(graph, families.chain(long + 1)[0], ("left", i), "top") for i in range(left)]
    for j, own in enumerate(neighbours):
        bottom = _add(graph, families.chain(short + 1)[0], ("right", j), "top")
        for i, k in product(own, range(size)):
            graph.add_edges_from(((i, j, k), end) for end in (lefts[i], bottom))
    masks = [sum(1 << i for i in own) for own in neighbours]
    total = sum(
        (2**long - 1) ** used.bit_count()
        * math.prod(
            2 ** (size * mask.bit_count()) + (2**short - 1 << size * (mask & ~used).bit_count())
            for mask in masks
        )
        for used in range(2**left)
    )
    return Case("rivals", graph, {}, total)


def crowds(rng: random.Random) -> Case:
    """Groups of chains, with an element below each two chains of different groups."""
    sizes = [rng.randint(6, 16) for _ in range(rng.randint(2, 3))]
    lengths = [max(round(48 / size) + rng.randint(-1, 1), 1) for size in sizes]
    graph = networkx.DiGraph()
    groups = [
        [_add(graph, families.chain(length + 1)[0], (g, i), "top") for i in range(size)]
        for g, (size, length) in enumerate(zip(sizes, lengths, strict=True))
    ]
    pairs = [pair for two in combinations(groups, 2) for pair in product(*two)]
    graph.add_edges_from((pair, end) for pair in pairs for end in pair)
    total = sum(
        math.prod(
            math.comb(size, k) * (2**length - 1) ** k
            for size, length, k in zip(sizes, lengths, used, strict=True)
        )
        << len(pairs) - sum(a * b for a, b in combinations(used, 2))
        for used in product(*(range(size + 1) for size in sizes))
    )
    return Case("crowds", graph, {}, total)


def _with_chains(graph: Any, rng: random.Random, number: int, longest: int) -> None:
    """Some elements become chains, which are contracted to heavy elements."""
    for x in rng.sample(list(graph), number):
        upper = list(graph[x])
        graph.remove_edges_from((x, u) for u in upper)
        chain = [x, *(("tail", x, i) for i in range(rng.randint(1, longest)))]
        networkx.add_path(graph, chain)
        graph.add_edges_from((chain[-1], u) for u in upper)


def _with_bundles(graph: Any, rng: random.Random, number: int, largest: int) -> None:
    elements = list(graph)
    for bundle in range(number):
        upper = rng.sample(elements, rng.randint(2, 3))
        size = rng.randint(1, largest)
        graph.add_edges_from((("bundle", bundle, i), u) for i in range(size) for u in upper)


def _counted(title: str, graph: Any, rng: random.Random) -> Case:
    """Half of them get constraints. The count is the exact one of this package."""
    while True:
        chosen = rng.sample(list(graph), 5) if rng.random() < 0.5 else []
        constraints = {"containing": chosen[: rng.randint(0, 2)], "avoiding": chosen[2:]}
        if total := sage_closures.count_closures(graph, **constraints):  # type: ignore[arg-type]
            return Case(title + ", constrained" * bool(chosen), graph, constraints, total)


def standard_with_tails(rng: random.Random) -> Case:
    graph = families.standard_example(rng.randint(12, 22))
    _with_chains(graph, rng, rng.randint(1, 3), 12)
    return _counted("a standard example with tails", graph, rng)


def heavy_suborders(rng: random.Random) -> Case:
    graph = catalogue.load(rng.choice(_NARROW_PARTS))
    _with_chains(graph, rng, rng.randint(2, 10), 60)
    _with_bundles(graph, rng, rng.randint(1, 4), 90)
    return _counted("heavy suborders", graph, rng)


def glued_above_and_below(rng: random.Random) -> Case:
    graph = networkx.DiGraph()
    for i in range(rng.randint(2, 3)):
        part = catalogue.load(rng.choice(_NARROW_PARTS))
        _add(graph, part.reverse() if i % 2 else part, i, "top")
    _with_bundles(graph, rng, rng.randint(2, 4), 50)
    graph.add_edges_from(("bottom", x) for x in list(graph) if not graph.pred[x])
    _with_chains(graph, rng, 2, 40)
    return _counted("glued above and below", graph, rng)


def needle(rng: random.Random) -> Case:
    """Many small bundles make a rugged landscape. One large bundle rewards a rare pattern."""
    size, pairs = rng.randint(3, 7), rng.sample(list(combinations(range(21), 2)), 110)
    graph = networkx.DiGraph()
    lengths = [max(size * sum(i in pair for pair in pairs) // 2, 1) for i in range(21)]
    bottoms = [_add(graph, families.chain(n + 1)[0], i, "top") for i, n in enumerate(lengths)]
    graph.add_edges_from(((p, j), bottoms[i]) for p in pairs for i in p for j in range(size))
    among, without = rng.sample(bottoms, rng.randint(8, 14)), sage_closures.count_closures(graph)
    graph.add_edges_from((("needle", 0), x) for x in among)
    rewarded = sage_closures.count_closures(graph) - without
    size = max((without // rewarded).bit_length() + rng.randint(-3, 3), 1)
    graph.add_edges_from((("needle", j), x) for j in range(size) for x in among)
    return Case("a needle", graph, {}, without - rewarded + (rewarded << size))


KINDS: list[Callable[[random.Random], Case]] = [
    *(two_parts, many_parts, heavy_chains, stacked, rivals, crowds),
    *(two_parts, standard_with_tails, heavy_suborders, glued_above_and_below),
]


def cases(number: int, seed: int) -> Iterator[Case]:
    for i in range(number):
        yield KINDS[i % len(KINDS)](random.Random(f"{seed} {i}"))


def cube_and_chain() -> Case:
    """Nearly all of its systems have no member in the cube but the top."""
    return under_one_top([_known("boolean7"), families.chain(80)], {(0, 1): 100})
