"""The choice between the engines, and what each saving of the sweep gains."""

import math
import time
from collections.abc import Sequence

import numpy

import catalogue
from catalogue.tuning import tune
from sage_closures._cores.engines.layers import Layers
from sage_closures._cores.machine.machine import Machine
from sage_closures._cores.machine.options import Options
from sage_closures._cores.planning.plan import Plan

from .harness import common, jobs, timing
from .harness.parts import run_parts

_WIDE = catalogue.names("wider", "wide")
_LEAST_PATIENCE = 0.2
_FOR_LEVERS = ["boolean6", "bounded-random100", "concepts98", "grid3x3x3x3", "plane5", "weak5"]
_NO_LEAPS = {"fewest_states_to_leap": math.inf}
_STAGES: list[dict[str, float]] = [{"fewest_records_to_settle": math.inf} | _NO_LEAPS, _NO_LEAPS]
_EFFORT = 3e7
# A typical record has two words of key and one of value, and a state yields 1.5 of them.
_BYTES_PER_STATE = 36


def choice(orders: Sequence[str] = _WIDE) -> None:
    """
    The default choice of engine beside each engine forced, on two threads, planning included.

    A forced engine is stopped at the time of the default, or a little later.
    """
    columns = "default, s", "sweep, s", "search, s", "default / the better"
    common.print_row("order", *columns, is_heading=True)
    for name in orders:
        known, forced = catalogue.known_counts().get(name), []
        default = timing.warm(name, jobs.count(name, threads=2), known).seconds
        patience = max(1.3 * default, _LEAST_PATIENCE)
        for algorithm in ("sweep", "search"):
            job = jobs.count(name, threads=2, algorithm=algorithm)
            run = timing.warm_within(patience, f"{name}, {algorithm}", job, known)
            forced.append(run.seconds if run else math.inf)
        cells = [f"{x:.3g}" if x < math.inf else f"over {patience:.2g}" for x in (default, *forced)]
        common.print_row(name, *cells, f"{default / min(*forced, patience):.2f}")


def _run(plan: Plan, name: str, **tuning: float) -> tuple[int, float]:
    """The states, and the seconds on one thread."""
    tune(**tuning)
    plan.machine = Machine(Options(threads=1))
    start = time.perf_counter()
    sweep = Layers(plan, 8 << 30).compiled
    total, widths = sweep.finish(), sweep.widths()
    tune()
    seconds = time.perf_counter() - start
    common.checked(total, catalogue.known_counts()[name], name)
    return sum(widths), seconds


def _nanoseconds_of_a_pass() -> float:
    source = numpy.ones(256 << 20, numpy.uint8)
    target = source.copy()
    start = time.perf_counter()
    numpy.copyto(target, source)
    return (time.perf_counter() - start) / len(source) * _BYTES_PER_STATE * 1e9


def levers(orders: Sequence[str] = _FOR_LEVERS) -> None:
    """The states that a sweep visits as each lever is added, and what one state costs."""
    columns = "sequence alone", "settling", "symmetry", "ns a state", "ns, leaps", "ns, portable"
    common.print_row("order", *columns, is_heading=True)
    for name in orders:
        plain, complete = (Plan(catalogue.load_core(name), Machine(Options())) for _ in range(2))
        plain.group_order = 1  # so that no symmetry is sought
        plain.improve(_EFFORT)
        complete.improve(_EFFORT)
        # The plane has too many states without its symmetry.
        alone = ["-"] * len(_STAGES)
        if name != "plane5":
            alone = [f"{_run(plain, name, **stage)[0]:,}" for stage in _STAGES]
        runs = [_run(complete, name, **way) for way in (_NO_LEAPS, {}, {"most_vector_bytes": 16})]
        states = runs[0][0]
        costs = (f"{seconds / states * 1e9:.0f}" for _, seconds in runs)
        common.print_row(name, *alone, f"{states:,}", *costs)
    print(f"\nCopying {_BYTES_PER_STATE} bytes through memory: {_nanoseconds_of_a_pass():.1f} ns")


if __name__ == "__main__":
    run_parts(__doc__, choice, levers)
