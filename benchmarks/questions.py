"""Draws, counts by size, classes and the listing, beside the plain count. All on two threads."""

import os
import sys
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

import catalogue
import sage_closures

from . import common

ORDERS = [*catalogue.names("wide"), "standard30", "m8-m8", "free-distributive4"]
_OPTIONS: dict[str, Any] = {"threads": 2, "progress": False}
_LISTED = 3_000_000


def _seconds(job: Callable[[], object]) -> float:
    """The best of three calls, or one long one."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 3:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def _family(graph: Any, **options: Any) -> sage_closures.Closures:
    return sage_closures.closures(graph, **_OPTIONS, **options)


def _counting(graph: Any) -> float:
    return _seconds(partial(sage_closures.count_closures, graph, **_OPTIONS))


def _draw(graph: Any, how: str) -> None:
    family = _family(graph)
    if how == "at once":
        family.sample(1000)
    for _ in range({"one": 1, "in a loop": 1000}.get(how, 0)):
        family.random_element()


def draws() -> None:
    """Each time is from DiGraph to operators, with nothing counted before."""
    common.print_row("order", "count, s", "1 draw", "1,000", "1,000 in a loop", is_heading=True)
    for name in ORDERS:
        graph = catalogue.load(name)
        times = (_seconds(partial(_draw, graph, how)) for how in ("one", "at once", "in a loop"))
        common.print_row(name, *(f"{seconds:.2g}" for seconds in (_counting(graph), *times)))


def sizes() -> None:
    common.print_row("order", "count, s", "by size", "ratio", is_heading=True)
    for name in ORDERS:
        graph = catalogue.load(name)
        plain = _counting(graph)
        graded = _seconds(partial(sage_closures.count_closures_by_size, graph, **_OPTIONS))
        common.print_row(name, f"{plain:.2g}", f"{graded:.2g}", f"{graded / plain:.0f}")


def classes() -> None:
    five, six = (
        partial(_family, catalogue.load(f"boolean{n}"), up_to="isomorphism") for n in (5, 6)
    )
    common.print_row("classes", "s", is_heading=True)
    for what, job in (
        ("all 14,664 on 5 points", lambda: deque(five(), 0)),
        ("the first 2,000 on 6 points", lambda: six()[:2000]),
        ("a random one on 6 points", lambda: six().random_element()),
    ):
        common.print_row(what, f"{_seconds(job):.2g}")


def _list_in_python(name: str) -> None:
    deque(islice(_family(catalogue.load(name)), _LISTED), 0)


def _list_by_the_command(name: str) -> None:
    words = "list", str(catalogue.ORDERS / f"{name}.txt"), "--limit", str(_LISTED)
    with open(os.devnull, "w") as nowhere:  # noqa: PTH123
        common.run_command(*words, stdout=nowhere)


def listing() -> None:
    common.print_row("order", "millions a second", "by the command", is_heading=True)
    for name in ("boolean6", "boolean7", "dominance18"):
        times = (_seconds(partial(way, name)) for way in (_list_in_python, _list_by_the_command))
        common.print_row(name, *(f"{_LISTED / seconds / 1e6:.1f}" for seconds in times))


def _draws_on_seven_points() -> Callable[[], int]:
    return lambda: len(_family(catalogue.load("boolean7")).sample(1000))


def _sizes_on_seven_points() -> Callable[[], int]:
    def count() -> int:
        counts = sage_closures.count_closures_by_size(catalogue.load("boolean7"), **_OPTIONS)
        print(counts, file=sys.stderr)
        common.checked(sum(counts), catalogue.known_counts()["boolean7"], "boolean7 by size")
        return sum(counts)

    return count


def seven_points() -> None:
    common.print_row("boolean7", "s", "peak MiB", is_heading=True)
    for what, job in (("1,000 draws", _draws_on_seven_points), ("by size", _sizes_on_seven_points)):
        run = common.measure_apart(job)
        assert run is not None
        common.print_row(what, f"{run.seconds:.0f}", f"{run.mebibytes:.0f}")


if __name__ == "__main__":
    common.run_parts(__doc__, draws, sizes, classes, listing, seven_points)
