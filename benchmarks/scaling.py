"""Time and memory as orders grow tenfold. Each count runs in a fresh process, on shuffled input."""

import random
from collections.abc import Callable
from functools import partial
from typing import Any

import networkx

import sage_closures
from catalogue import families

from . import common


def _prepare(family: Callable[[int], tuple[Any, int]], size: int) -> Callable[[], int]:
    edges = list(family(size)[0].edges)
    random.Random(0).shuffle(edges)
    return partial(sage_closures.count_closures, networkx.DiGraph(edges), progress=False)


def main() -> None:
    common.print_machine()
    common.print_row(
        "family", "elements", "s", "elements", "s", "ratio", "peak MiB", is_heading=True
    )
    cases = [(family, 10_000) for family in families.DECOMPOSABLE] + [(families.thin_grid, 600)]
    for family, small in cases:
        best = []
        for size in (small, 10 * small):
            runs = [run for _ in range(3) if (run := common.measure_apart(_prepare, family, size))]
            common.checked(runs[0].total, family(size)[1], family.__name__)
            best.append(min(runs, key=lambda run: run.seconds))
        common.print_row(
            family.__name__.replace("_", " "),
            f"{small:,}",
            f"{best[0].seconds:.3f}",
            f"{10 * small:,}",
            f"{best[1].seconds:.2f}",
            f"{best[1].seconds / best[0].seconds:.1f}",
            f"{best[1].mebibytes:.0f}",
        )
    print("\nThe best of three. The peak is that of the whole process, the graph included.")


if __name__ == "__main__":
    main()
