"""Counts up to isomorphism and under conjugation, each the best of three calls."""

from collections.abc import Callable
from functools import partial

import catalogue
import sage_closures
from catalogue import families

from . import common

_CLASSES = {
    "boolean6": 108295846,  # OEIS A193674
    "partitions5": 225629374,
    "cubefaces3": 35507,
    "grid4x4x4": 9538616850,
}


def _seconds(job: Callable[[], int], expected: int, title: str) -> float:
    runs = [common.measure(job) for _ in range(3)]
    common.checked(runs[0].total, expected, title)
    return min(run.seconds for run in runs)


def main() -> None:
    common.print_machine()
    common.print_row("order", "classes", "s", "labelled, s", "ratio", is_heading=True)
    cases = [
        (name, catalogue.load(name), catalogue.known_counts()[name], n)
        for name, n in _CLASSES.items()
    ]
    for name, graph, labelled, classes in (*cases, ("diamond", *families.wide_diamond(1002), 1003)):
        count = partial(sage_closures.count_closures, graph)
        plain = _seconds(count, labelled, name)
        seconds = _seconds(partial(count, up_to="isomorphism"), classes, name)
        common.print_row(name, classes, f"{seconds:.3g}", f"{plain:.3g}", f"{seconds / plain:.1f}")
    print()
    common.print_row("group", "subgroups", "saturated transfer systems", "s", is_heading=True)
    for name in ("S4", "A5", "S5", "S6"):
        graph, maps, expected = catalogue.load_group(name)
        count = partial(sage_closures.count_interior_operators, graph, invariant_under=maps)
        common.print_row(name, len(graph), expected, f"{_seconds(count, expected, name):.3g}")


if __name__ == "__main__":
    main()
