"""The plain count, from DiGraph to integer and with planning included."""

import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import networkx

import catalogue
import sage_closures
from catalogue import families

from .harness import common, jobs, timing
from .harness.parts import run_parts

_Family = Callable[[int], tuple[Any, int]]

_USUAL = catalogue.names("wider", "wide", "everyday")
_SYMMETRIC = *catalogue.names("family"), "boolean6"
_MOST_SHORT_CALLS = 20
_WITHOUT_BOTTOM = 531787248525  # OEIS A326903


def _show(title: str, run: common.Measurement) -> None:
    common.print_row(title, f"{run.seconds:.3g}", f"{run.mebibytes:.0f}")


def stored(orders: Sequence[str] = _USUAL) -> None:
    """The orders of the catalogue on two threads: the best of up to 20 calls, or one long one."""
    common.print_row("order", "s", "peak MiB", is_heading=True)
    for name in orders:
        job, known = jobs.count(name, threads=2), catalogue.known_counts().get(name)
        _show(name, timing.warm(name, job, known, most_calls=_MOST_SHORT_CALLS))


def _without_bottom() -> Callable[[], int]:
    graph = catalogue.load("boolean7")
    avoiding = [x for x in graph if not graph.in_degree(x)]
    return partial(sage_closures.count_closures, graph, avoiding=avoiding, progress=False)


def symmetric(orders: Sequence[str] = _SYMMETRIC) -> None:
    """Very symmetric orders, each the best of three fresh processes."""
    common.print_row("order", "s", "peak MiB", is_heading=True)
    for name in orders:
        _show(name, timing.cold(name, jobs.count(name), catalogue.known_counts().get(name)))
    title = "boolean7 without its bottom"
    _show(title, timing.cold(title, _without_bottom, _WITHOUT_BOTTOM))


def _shuffled(family: _Family, size: int) -> Callable[[], int]:
    edges = list(family(size)[0].edges)
    random.Random(0).shuffle(edges)
    return partial(sage_closures.count_closures, networkx.DiGraph(edges), progress=False)


def _case(family: _Family, size: int) -> tuple[str, common.Job, int]:
    title = f"{family.__name__.replace('_', ' ')} of {size:,}"
    return title, partial(_shuffled, family, size), family(size)[1]


def thin(elements: int = 20_000) -> None:
    """Very long orders that do not decompose, and ten times as long ones."""
    common.print_row("order", "s", "peak MiB", is_heading=True)
    for family in (families.ladder, families.crown):
        for size in (elements, 10 * elements):
            title, job, known = _case(family, size)
            _show(title, timing.once(title, job, known))


def scaling(elements: int = 10_000) -> None:
    """Time and memory as orders grow tenfold, on shuffled input."""
    columns = "elements", "s", "elements", "s", "ratio", "peak MiB"
    common.print_row("family", *columns, is_heading=True)
    cases = [(family, elements) for family in families.DECOMPOSABLE]
    for family, size in (*cases, (families.thin_grid, min(elements, 600))):
        small, large = (timing.cold(*_case(family, n)) for n in (size, 10 * size))
        common.print_row(
            family.__name__.replace("_", " "),
            f"{size:,}",
            f"{small.seconds:.3f}",
            f"{10 * size:,}",
            f"{large.seconds:.2f}",
            f"{large.seconds / small.seconds:.1f}",
            f"{large.mebibytes:.0f}",
        )
    print("\nThe best of three. The peak is that of the whole process, the graph included.")


if __name__ == "__main__":
    elements = {"type": int, "help": "of the smaller orders"}
    run_parts(__doc__, stored, symmetric, thin, scaling, elements=elements)
