"""The T1 closure systems on 7 points, and their classes, each by two routes."""

import math
import time
from collections import Counter
from collections.abc import Callable
from itertools import permutations

import sage_closures
from catalogue.families import boolean_lattice
from catalogue.published import PUBLISHED, count
from sage_closures._orders.groups import orbits_of

from . import common

POINTS = 7


def by_inclusion_and_exclusion(points: int) -> int:
    """From the published number of all with a closed bottom, and those that miss some atoms."""
    lattice, total = boolean_lattice(points), PUBLISHED["A102894"].values[points]
    for missed in range(1, points + 1):
        atoms = [1 << point for point in range(missed)]
        without = sage_closures.count_closures(lattice, [0], atoms, progress=False)
        total += (-1) ** missed * math.comb(points, missed) * without
    return total


def by_burnside(points: int, labelled: int) -> int:
    """With the search for each other type of permutation, where the usual count sweeps."""
    lattice, total = boolean_lattice(points), labelled
    types: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    for image in list(permutations(range(points)))[1:]:
        lengths = tuple(sorted(Counter(orbits_of(points, [image])).values()))
        types.setdefault(lengths, []).append(image)
    for alike in types.values():
        moved = {x: sum((x >> p & 1) << q for p, q in enumerate(alike[0])) for x in lattice}
        total += len(alike) * sage_closures.count_closures(
            lattice, satisfying="T1", invariant_under=[moved], algorithm="search", progress=False
        )
    return total // math.factorial(points)


def _report(name: str, route: str, job: Callable[[], int]) -> int:
    start, total = time.perf_counter(), job()
    common.print_row(name, route, total, f"{time.perf_counter() - start:.0f}")
    return total


def main() -> None:
    common.print_machine()
    common.print_row("entry", "route", f"{POINTS} points", "s", is_heading=True)
    usual = _report("A334255", "usual", lambda: count("A334255", POINTS, progress=False))
    labelled = _report("A334255", "second", lambda: by_inclusion_and_exclusion(POINTS))
    common.checked(usual, labelled, "A334255")
    usual = _report("A355517", "usual", lambda: count("A355517", POINTS, progress=False))
    common.checked(
        usual, _report("A355517", "second", lambda: by_burnside(POINTS, labelled)), "A355517"
    )


if __name__ == "__main__":
    main()
