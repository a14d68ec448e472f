"""The closure systems on a few points that have a property, as the OEIS counts them."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import permutations

import sage_closures
from catalogue.families import boolean_lattice
from catalogue.published import PUBLISHED, count, order_of, restrictions_of
from sage_closures._orders.groups import orbits_of

from .harness import common, jobs, solvers, timing
from .harness.parts import run_parts

_ENTRIES = list(PUBLISHED)


def _job(name: str, points: int) -> Callable[[], int]:
    return partial(count, name, points, threads=2, progress=False)


def _of_peers(name: str, points: int, cap: float) -> list[str]:
    """They cannot count classes."""
    asked = restrictions_of(name, points)
    if "up_to" in asked:
        return ["", ""]
    formula = solvers.formula_of(order_of(name, points), **asked)
    runs = [timing.alone(partial(peer, *formula), cap) for peer in (solvers.ganak, solvers.d4)]
    for run in filter(None, runs):
        common.checked(run.total, PUBLISHED[name].values[points], f"a peer on {name}")
    return [f"{run.seconds:.2g}" if run else f"> {cap:.2g}" for run in runs]


def published(
    entries: Sequence[str] = _ENTRIES,
    points: Sequence[int] = (5, 6, 7),
    cap: float = 10,
    most: float = math.inf,
) -> None:
    """The published counts, on two threads, beside Ganak and d4."""
    common.print_row("entry", "", "points", "ours, s", "MiB", "Ganak", "d4", is_heading=True)
    for name in entries:
        entry = PUBLISHED[name]
        for n in (n for n in points if n in entry.values):
            run = timing.once(f"{name} on {n} points", partial(_job, name, n), entry.values[n])
            ours = f"{run.seconds:.2g}", f"{run.mebibytes:.0f}"
            theirs = _of_peers(name, n, min(max(cap, run.seconds), most))
            common.print_row(name, entry.what, n, *ours, *theirs)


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


def _by_two_routes(name: str, points: int, second: Callable[[], int]) -> int:
    total = PUBLISHED[name].values.get(points)
    for route, call in (
        ("usual", partial(count, name, points, progress=False)),
        ("second", second),
    ):
        title = f"{name} on {points} points, {route} route"
        run = timing.once(title, partial(jobs.unprepared, call), total)
        common.print_row(name, points, route, total := run.total, f"{run.seconds:.0f}")
    return int(run.total)


def new_terms(points: Sequence[int] = (7,)) -> None:
    """The T1 closure systems, and their classes, each by two routes."""
    common.print_row("entry", "points", "route", "count", "s", is_heading=True)
    for n in points:
        labelled = _by_two_routes("A334255", n, partial(by_inclusion_and_exclusion, n))
        _by_two_routes("A355517", n, partial(by_burnside, n, labelled))


if __name__ == "__main__":
    run_parts(
        __doc__,
        published,
        new_terms,
        entries={"nargs": "+", "choices": _ENTRIES, "metavar": "ENTRY", "help": "of the OEIS"},
        points={"type": int, "nargs": "+", "help": "how many"},
        cap={"type": float, "help": "least seconds for each peer"},
        most={"type": float, "help": "and the most"},
    )
