"""Transfer systems, on two threads. It needs Sage's groups, and ``pcbo`` on the PATH for PCbO."""

import shutil
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import sage_closures
from catalogue import transfers
from catalogue.transfers import Lattice, Orbits

from .harness import common, solvers, timing
from .harness.parts import run_parts

_OPTIONS: dict[str, Any] = {"threads": 2, "progress": False}


def _family(lattice: Lattice, kind: str = "all", **options: Any) -> Any:
    options = _OPTIONS | options
    return sage_closures.transfer_systems(
        lattice.order, kind, invariant_under=lattice.maps, **options
    )


def _ours(lattice: Lattice, kind: str = "all") -> Callable[[], int]:
    return lambda: _family(lattice, kind).cardinality()


def _by_conflicts(orbits: Orbits) -> Callable[[], int]:
    order, clauses = orbits.problem(Orbits.conflicts)
    return partial(sage_closures.count_closures, order, satisfying=clauses, **_OPTIONS)


def _ganak(orbits: Orbits, cap: float) -> common.Measurement | None:
    order, clauses = orbits.problem(Orbits.axioms)
    return timing.alone(partial(solvers.ganak, *solvers.formula_of(order, satisfying=clauses)), cap)


def _pcbo(orbits: Orbits, cap: float) -> common.Measurement | None:
    options: dict[str, Any] = {"input": orbits.context(), "capture_output": True, "text": True}
    run = partial(subprocess.run, ["pcbo", "-P2"], timeout=cap, check=True, **options)
    with suppress(subprocess.TimeoutExpired):
        return common.measure(lambda: int(run().stdout))
    return None


def known(names: Sequence[str] = tuple(transfers.KNOWN), cap: float = 60) -> None:
    """Beside PCbO on two threads and Ganak on one, which are timed on their count alone."""
    peers = {"Ganak": _ganak} | ({"PCbO": _pcbo} if shutil.which("pcbo") else {})
    common.print_row("", "systems", "lattice, s", "ours, s", *peers, is_heading=True)
    transfers.lattice("S3")  # GAP starts
    for name in names:
        built = common.measure(partial(transfers.lattice, name))
        ours = timing.warm(name, partial(_ours, built.total), transfers.KNOWN.get(name))
        runs = [peer(Orbits(built.total), cap) for peer in peers.values()]
        for run in filter(None, runs):
            common.checked(run.total, ours.total, f"{name}, by another program")
        times = (f"{run.seconds:.2g}" if run else "-" for run in (built, ours, *runs))
        common.print_row(name, ours.total, *times)


def kinds(names: Sequence[str] = ("S4", "A5", "S5", "A6", "S6", "A7")) -> None:
    """The saturated systems and the cosaturated ones."""
    common.print_row("", "saturated", "s", "cosaturated", "s", is_heading=True)
    for name in names:
        lattice, cells = transfers.lattice(name), list[object]()
        for kind in "saturated", "cosaturated":
            run = timing.warm(f"{name}, {kind}", partial(_ours, lattice, kind))
            cells += run.total, f"{run.seconds:.2g}"
        common.print_row(name, *cells)


def beyond(names: Sequence[str] = tuple(transfers.BEYOND), cap: float = 1800) -> None:
    """An estimate and a forecast; then the count by two encodings, where it ends within the cap."""
    for name in names:
        lattice, started = transfers.lattice(name), time.monotonic()
        print(f"{name}: estimate {_family(lattice).estimate(20, seed=1, try_exact=False)}")
        print(f"{name}: forecast {_family(lattice).forecast()}", flush=True)
        total = transfers.BEYOND.get(name)
        routes = partial(_ours, lattice), partial(_by_conflicts, Orbits(lattice))
        for title, job in zip(("axioms", "conflicts"), routes, strict=True):
            left = max(cap - (time.monotonic() - started), 1)
            if run := timing.once_within(left, f"{name}, {title}", job, total):
                total = run.total
                print(f"{name}: by {title} {total}, {run.seconds:.3g} s, {run.mebibytes:,.0f} MiB")


if __name__ == "__main__":
    run_parts(
        __doc__,
        known,
        kinds,
        beyond,
        names={"nargs": "+", "help": "such as S4xC2, A7, boolean5 or 3x3x3"},
        cap={"type": float, "help": "seconds for each other program, or for each lattice"},
    )
