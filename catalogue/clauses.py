"""Problems that are mostly clauses, each as an order and its restrictions."""

import random
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from itertools import combinations, permutations, product
from typing import Any, NamedTuple

import networkx

from sage_closures import Clause

from . import families, load


class Problem(NamedTuple):
    order: Any
    satisfying: Any


def shuffled(problem: Problem, seed: int) -> Problem:
    """So that nothing can be learnt from the sequence in which the elements come."""
    rng, graph = random.Random(seed), networkx.DiGraph()
    graph.add_nodes_from(rng.sample(list(problem.order), len(problem.order)))
    graph.add_edges_from(rng.sample(list(problem.order.edges), problem.order.size()))
    given = problem.satisfying
    return Problem(graph, given if isinstance(given, str) else rng.sample(given, len(given)))


def on_free_elements(elements: Iterable[Hashable], clauses: Iterable[Clause]) -> Problem:
    """Under a common top, each element may be closed or not."""
    return Problem(networkx.DiGraph([(x, "top") for x in elements]), list(clauses))


def transfer_systems(*sides: int) -> Problem:
    """Those of a grid: its pairs ``a < b``, closed under restriction and transitivity."""
    points = list(product(*map(range, sides)))
    pairs = [(a, b) for a, b in permutations(points, 2) if tuple(map(min, a, b)) == a]
    restricted = (
        ((a, b), (tuple(map(min, a, c)), c)) for a, b in pairs for c, d in pairs if d == b
    )
    clauses = [Clause([pair], [less]) for pair, less in restricted if less[0] != less[1]]
    clauses += (Clause([(a, b), (c, d)], [(a, d)]) for a, b in pairs for c, d in pairs if b == c)
    return on_free_elements(pairs, clauses)


def connectedness_systems(points: int) -> Problem:
    """Families of sets of two or more points that hold the union of any two members that meet."""
    sets = [x for x in range(2**points) if x.bit_count() > 1]
    meeting = ((x, y) for x, y in combinations(sets, 2) if x & y and x | y not in (x, y))
    return on_free_elements(sets, (Clause([x, y], [x | y]) for x, y in meeting))


def down_sets(points: int) -> Problem:
    """Those of the Boolean lattice, whose number is Dedekind's."""
    cube = families.boolean_lattice(points)
    return on_free_elements(cube, (Clause([y], [x]) for x, y in cube.edges))


def weak_order(points: int) -> Any:
    return networkx.DiGraph(
        (word, (*word[:i], word[i + 1], word[i], *word[i + 2 :]))
        for word in permutations(range(points))
        for i in range(points - 1)
        if word[i] < word[i + 1]
    )


def tamari_lattice(size: int) -> Any:
    """Binary trees under rotation to the right."""

    def rotations(tree: Any) -> list[Any]:
        if not tree:
            return []
        left, right = tree
        here = [(left[0], (left[1], right))] if left else []
        return here + [(x, right) for x in rotations(left)] + [(left, x) for x in rotations(right)]

    trees: list[Any] = [()]
    for _ in range(size):
        trees[0] = trees[0], ()
    graph = networkx.DiGraph()
    for tree in trees:
        trees += (x for x in rotations(tree) if x not in graph)
        graph.add_edges_from((tree, x) for x in rotations(tree))
    return graph


def random_clauses(elements: Sequence[Any], count: int, seed: int) -> list[Clause]:
    """Each names three elements, of which up to three are premises."""
    rng = random.Random(seed)
    picks = ((rng.sample(elements, 3), rng.choice([0, 1, 1, 2, 2, 2, 3])) for _ in range(count))
    return [Clause(own[:premises], own[premises:]) for own, premises in picks]


def _with(satisfying: str, order: Callable[[], Any]) -> Callable[[], Problem]:
    return lambda: Problem(order(), satisfying)


# The transfer systems are OEIS A092450, the connectedness systems A072446, the down-sets A000372.
KNOWN: dict[str, tuple[Callable[[], Problem], int]] = {
    **{
        f"additive {name}": (_with("additive", partial(load, name)), count)
        for name, count in (
            ("grid8x8", 130748037),
            ("dominance14", 42725577398038216000),
            ("dominance16", 696713648469719691682929752),
            ("grid12x12", 23342445784368),
            ("weak5", 77327646),
        )
    },
    "transfer 4x4": (partial(transfer_systems, 4, 4), 4073836),
    "transfer 4x5": (partial(transfer_systems, 4, 5), 645463414),
    "transfer 5x5": (partial(transfer_systems, 5, 5), 623721653597),
    "connectedness 6": (partial(connectedness_systems, 6), 18689059680),
    "nuclei grid15x15": (_with("nucleus", lambda: families.grid(15, 15)[0]), 2**28),
    "nuclei tamari8": (_with("nucleus", partial(tamari_lattice, 8)), 1430),
    "nuclei weak6": (_with("nucleus", partial(weak_order, 6)), 11402948),
    "nuclei weak7": (_with("nucleus", partial(weak_order, 7)), 129187106461769),
    "down-sets 7": (partial(down_sets, 7), 2414682040998),
}
