"""How tight estimates and forecasts are, and how often they hold the true value."""

import itertools
import math
import random
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from statistics import median
from typing import Any

import networkx

import catalogue
import sage_closures
from catalogue import families, phases
from catalogue.phases import Case

from .harness import common, jobs, solvers, timing
from .harness.parts import run_parts

_APPROXMC_TOLERANCE = 0.8  # its default, with which it promises a factor of 1.8 in 80% of the runs
_HARD, _OF_THE_PLANNER = catalogue.names("hard"), catalogue.names("tuned", "untuned")
_KNOWN = [name for name in catalogue.known_counts() if name not in _OF_THE_PLANNER]
_GOOD_FACTOR = 4
_BY_SIZE = "boolean6", "partitions5", "tamari5", "grid12x12", *catalogue.names("wide")


def _show(title: str, graph: Any, seconds: float, known: int | None, seed: int = 0) -> None:
    found = sage_closures.estimate_closures(graph, seconds=seconds, seed=seed, try_exact=False)
    error = max(found.high - found.value, found.value - found.low) / found.value
    holds = "-" if known is None else found.low <= known <= found.high
    common.print_row(title, seconds, found, f"{error:.2%}" if found.reliable else "-", holds)


def _heading() -> None:
    common.print_row("order", "s", "estimate", "error", "holds the count", is_heading=True)


def targets() -> None:
    """The error bars on a few large orders."""
    _heading()
    for seed in range(7):
        _show(
            "boolean7", catalogue.load("boolean7"), 10, catalogue.known_counts()["boolean7"], seed
        )
    case = phases.cube_and_chain()
    _show("a cube and a chain", case.graph, 10, case.total)
    _show("boolean8", families.boolean_lattice(8), 60, None)
    _show("partitions6", catalogue.load("partitions6"), 60, None)
    _show("grid40x40", families.grid(40, 40)[0], 60, families.grid(40, 40)[1])


def hard(orders: Sequence[str] = _HARD) -> None:
    """Five seconds on each order that is hard to count."""
    _heading()
    for name in orders:
        _show(name, catalogue.load(name), 5, catalogue.known_counts().get(name))


def one_size(orders: Sequence[str] = _BY_SIZE, seconds: float = 0.5) -> None:
    """How often an estimate of one size holds, at sizes from the rarest to the most usual."""
    common.print_row(
        "order", "intervals", "right", "median error", "at least", "right", is_heading=True
    )
    for name in orders:
        graph, errors, right = catalogue.load(name), [], {True: list[bool](), False: list[bool]()}
        counts = sage_closures.count_closures_by_size(graph)
        sizes = [size for size, count in enumerate(counts) if count]
        for size in sizes[2 :: max(len(sizes) // 10, 1)]:
            found = sage_closures.closures(graph, size=size).estimate(
                seconds, None, size, try_exact=False
            )
            right[found.reliable].append(found.low <= counts[size] <= found.high)
            errors += [found.high / found.value - 1] if found.reliable else []
        cells = [len(right[True]), sum(right[True]), f"{median(errors or [math.nan]):.1%}"]
        common.print_row(name, *cells, len(right[False]), sum(right[False]))


def _constrained(title: str, graph: Any, rng: random.Random) -> Case:
    while True:
        chosen = rng.sample(sorted(graph), 6)
        constraints = {
            "containing": chosen[: rng.randint(0, 3)],
            "avoiding": chosen[rng.randint(3, 5) :],
        }
        if count := sage_closures.count_closures(graph, **constraints):  # type: ignore[arg-type]
            return Case(f"{title}, constrained", graph, constraints, count)


def _cases(rng: random.Random) -> Iterator[Case]:
    for name, count in catalogue.known_counts().items():
        yield Case(name, catalogue.load(name), {}, count)
    for side in (14, 22, 30, 40):
        graph, count = families.grid(side, side)
        yield Case(f"grid{side}x{side}", graph, {}, count)
    for name in (
        "boolean6",
        "partitions5",
        "tamari5",
        "grid10x10",
        "dominance16",
        "bruhat4",
        "plane5",
    ):
        yield _constrained(name, catalogue.load(name), rng)
    for density in (0.06, 0.1, 0.2, 0.3):
        pairs = [p for p in itertools.combinations(range(60), 2) if rng.random() < density]
        graph = networkx.DiGraph([*pairs, *((x, 60) for x in range(60))])
        yield Case("a random order", graph, {}, sage_closures.count_closures(graph))
        yield _constrained("a random order", graph, rng)


def _judge(cases: Iterable[Case], seconds: float) -> None:
    misses, widths, floors = [], [], []
    for seed, (title, graph, constraints, count) in enumerate(cases):
        found = sage_closures.estimate_closures(
            graph, seconds=seconds, seed=seed, try_exact=False, **constraints
        )
        miss = max(found.low - count, count - found.high, 0) / max(found.high - found.low, 1)
        if found.reliable:
            misses.append(miss)
            widths.append((found.high - found.low) / found.value / 2)
        else:
            floors.append(not miss)
        if miss:
            print(f"{seed}, {title}: {found} misses by {miss:.2f} of its width", flush=True)
    print(
        f"{seconds} s: {len(misses)} intervals, of which {misses.count(0)} hold the count; the "
        f"worst miss is by {max(misses):.2f} widths, and the median error bar is "
        f"{median(widths):.2%}. {len(floors)} say 'at least', {sum(floors)} of them rightly.",
        flush=True,
    )


def coverage() -> None:
    """All orders with known counts. Short runs are the hardest test of an interval."""
    for seconds in (0.2, 0.5, 1.5):
        _judge(_cases(random.Random(seconds)), seconds)


def short_phases() -> None:
    """Orders that hide most of their systems in one phase, with half a second each."""
    _judge(phases.cases(300, seed=1), 0.5)


def needles() -> None:
    """The orders that hide them best."""
    _judge((phases.needle(random.Random(seed)) for seed in range(50)), 0.5)


def long_phases() -> None:
    """Orders with phases, with ten seconds each."""
    _judge(phases.cases(60, seed=2), 10)


def _approxmc(name: str) -> Callable[[], int]:
    import pyapproxmc

    counter = pyapproxmc.Counter(epsilon=_APPROXMC_TOLERANCE)
    counter.add_clauses(solvers.formula_of(catalogue.load(name))[1])

    def count() -> int:
        cells, hashes = counter.count()
        return int(cells << hashes)

    return count


def approxmc(orders: Sequence[str] = ("boolean6", "subspaces2-4")) -> None:
    """ApproxMC, beside an estimate in a twentieth of its time."""
    common.print_row("order", "ApproxMC, s", "its ratio", "ours, s", "ours", is_heading=True)
    sage_closures.estimate_closures(catalogue.load("boolean4"), seconds=0.01, try_exact=False)
    for name in orders:
        theirs = timing.alone(partial(_approxmc, name), 60)
        graph, seconds = catalogue.load(name), theirs.seconds if theirs else 60
        start = time.perf_counter()
        ours = sage_closures.estimate_closures(graph, seconds=seconds / 20, try_exact=False)
        took = time.perf_counter() - start
        ratio = f"{theirs.total / catalogue.known_counts()[name]:.2f}" if theirs else "-"
        common.print_row(name, f"{seconds:.1f}", ratio, f"{took:.3f}", ours)


def forecasts(orders: Sequence[str] = _KNOWN, cap: float = 600) -> None:
    """Forecasts beside the counts that they foretell, each count in a fresh process."""
    known = catalogue.known_counts()
    common.print_row("order", "took, s", "forecast", "real, s", "process, MiB", is_heading=True)
    idle, good, floors = _idle_mebibytes(), [], []
    for name in orders:
        graph, start = catalogue.load(name), time.perf_counter()
        forecast = sage_closures.forecast_closures(graph, progress=False)
        took = time.perf_counter() - start
        real = timing.alone(jobs.count(name), cap) if took > 0.5 else None
        if real is None or real.seconds < 1:
            continue
        common.checked(real.total, known.get(name, real.total), name)
        if forecast.reliable:
            ratios = (
                forecast.seconds / real.seconds,
                (idle + forecast.bytes / 2**20) / real.mebibytes,
            )
            good.append(all(1 / _GOOD_FACTOR <= ratio <= _GOOD_FACTOR for ratio in ratios))
        else:
            floors.append(forecast.least_seconds <= real.seconds and not forecast.out_of_reach)
        text = repr(forecast).splitlines()[0].partition(";")[0]
        common.print_row(name, f"{took:.1f}", text, f"{real.seconds:.3g}", f"{real.mebibytes:.0f}")
    print(
        f"\n{len(good)} forecasts are reliable, {sum(good)} of them within a factor of "
        f"{_GOOD_FACTOR} in time and in bytes. {len(floors)} are not, and {sum(floors)} of their "
        "lower bounds hold."
    )


def _idle_mebibytes() -> float:
    """Other parts may have raised the peak of this process."""
    run = timing.alone(partial(jobs.unprepared, int))
    assert run is not None
    return run.mebibytes


if __name__ == "__main__":
    run_parts(
        __doc__,
        targets,
        coverage,
        one_size,
        short_phases,
        needles,
        long_phases,
        approxmc,
        hard,
        forecasts,
        cap={"type": float, "help": "seconds for each count"},
    )
