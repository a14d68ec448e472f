"""Count hard orders by several routes; or see how far a hopeless one gets."""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import catalogue
from sage_closures._cores.engines.search import Search
from sage_closures._cores.engines.sweep import Sweep
from sage_closures._cores.engines.task import Task
from sage_closures._cores.machine.machine import Machine
from sage_closures._cores.machine.options import Options
from sage_closures._cores.planning.plan import Plan
from sage_closures._cores.rule.rule import Rule

from .harness import common, jobs, timing
from .harness.parts import run_parts

_WORK_OF_PLANNING = 3e8


def _by_another_sweep(name: str, machine: Machine) -> int:
    """With nothing contracted, and from another sequence."""
    core = catalogue.load_core(name)
    plan = Plan(core, machine, range(len(core))[::-1])
    plan.improve(_WORK_OF_PLANNING)
    return Sweep(Task.with_plan(plan)).finish()


def _count_case(rule: Rule, is_swept: bool, case: tuple[int, Sequence[int], Sequence[int]]) -> int:
    times, chosen, left_out = case
    for x in left_out:
        rule = rule.halves(x)[0]
    for x in chosen:
        rule = rule.halves(x)[1]
    task = Task(rule, Machine(Options(threads=1)))
    return times * (Sweep if is_swept else Search)(task).finish()


def _by_cases(name: str, machine: Machine, are_swept: bool) -> int:
    """With nothing contracted, the search makes the cases, and each has an engine of its own."""
    core = catalogue.load_core(name)
    search = Search(Task(core, machine)).compiled
    search.split(_WORK_OF_PLANNING, machine.poll)
    print(f"{name} has {search.cases:,} cases", file=sys.stderr)
    cases, chunk = map(search.case, range(search.cases)), 1 + search.cases // 1000
    with ProcessPoolExecutor(machine.threads) as pool:
        return sum(pool.map(partial(_count_case, core, are_swept), cases, chunksize=chunk))


_ALGORITHMS = {"default": None, "sweep": "sweep", "search": "search"}
_ROUTES: dict[str, Callable[[str, Machine], int]] = {
    "another-sweep": _by_another_sweep,
    "swept-cases": partial(_by_cases, are_swept=True),
    "searched-cases": partial(_by_cases, are_swept=False),
}


def _prepare_route(name: str, route: str, threads: int | None) -> Callable[[], int]:
    return partial(_ROUTES[route], name, Machine(Options(threads=threads)))


def confirm(
    orders: Sequence[str], routes: Sequence[str] = ("default",), threads: int | None = None
) -> None:
    """All routes must give one count, which is the known one if there is any."""
    common.print_row("order", "route", "count", "s", "peak MiB", is_heading=True)
    for name in orders:
        total = catalogue.known_counts().get(name)
        for route in routes:
            job: common.Job = partial(_prepare_route, name, route, threads)
            if route in _ALGORITHMS:
                job = jobs.count(name, algorithm=_ALGORITHMS[route], threads=threads, progress=None)
            total, seconds, peak = timing.once(f"{name}, {route}", job, total)
            common.print_row(name, route, total, f"{seconds:.0f}", f"{peak:.0f}")


def attempt(orders: Sequence[str], seconds: float = 60, threads: int | None = None) -> None:
    """The timeout's message says how far a count got, and what is still ahead."""
    for name in orders:
        try:
            print(jobs.count(name, timeout=seconds, threads=threads)()())
        except (MemoryError, OSError) as error:
            print(f"{name}, at a peak of {common.peak_mebibytes():.0f} MiB: {error}")


if __name__ == "__main__":
    run_parts(
        __doc__,
        confirm,
        attempt,
        orders={"required": True},
        routes={"nargs": "+", "choices": [*_ALGORITHMS, *_ROUTES], "help": "each in turn"},
        threads={"type": int, "help": "by default all"},
        seconds={"type": float, "help": "count for this long"},
    )
