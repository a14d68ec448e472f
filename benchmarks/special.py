"""Orders that need an engine or a lever of their own, each the best of a few fresh processes."""

import random
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx

import catalogue
import sage_closures
from catalogue import families

from . import common

_WITHOUT_BOTTOM = 531787248525  # OEIS A326903


def _named(name: str, avoids_bottom: bool) -> Callable[[], int]:
    graph = catalogue.load(name)
    avoiding = [x for x in graph if avoids_bottom and not graph.in_degree(x)]
    return partial(sage_closures.count_closures, graph, avoiding=avoiding, progress=False)


def _thin(family: Callable[[int], tuple[Any, int]], size: int) -> Callable[[], int]:
    graph, expected = family(size)
    edges = list(graph.edges)
    random.Random(0).shuffle(edges)
    graph = networkx.DiGraph(edges)
    return lambda: int(sage_closures.count_closures(graph, progress=False) == expected)


def main() -> None:
    common.print_machine()
    common.print_row("order", "s", "peak MiB", is_heading=True)

    def show(title: str, run: common.Measurement | None, expected: int) -> None:
        assert run is not None
        common.checked(run.total, expected, title)
        common.print_row(title, f"{run.seconds:.3g}", f"{run.mebibytes:.0f}")

    for name in (*catalogue.names("family"), "boolean6"):
        show(name, common.best_apart(_named, name, False), catalogue.known_counts()[name])
    show(
        "boolean7 without its bottom", common.best_apart(_named, "boolean7", True), _WITHOUT_BOTTOM
    )
    for family in (families.ladder, families.crown):
        for size in (20_000, 200_000):
            show(f"{family.__name__} of {size:,}", common.measure_apart(_thin, family, size), 1)


if __name__ == "__main__":
    main()
