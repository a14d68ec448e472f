"""Count hard orders by several routes; or see how far a hopeless one gets."""

import argparse
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import catalogue
import sage_closures
from sage_closures._cores.engines.search import Search
from sage_closures._cores.engines.sweep import Sweep
from sage_closures._cores.machine.machine import Machine
from sage_closures._cores.machine.options import Options
from sage_closures._cores.planning.plan import Plan
from sage_closures._cores.rule.rule import Rule

from . import common

_WORK_OF_PLANNING = 3e8


def _by_count(name: str, machine: Machine, algorithm: Any = None) -> int:
    graph = catalogue.load(name)
    return int(sage_closures.count_closures(graph, algorithm=algorithm, threads=machine.threads))


def _by_another_sweep(name: str, machine: Machine) -> int:
    """With nothing contracted, and from another sequence."""
    core = catalogue.load_core(name)
    plan = Plan(core, machine, range(len(core))[::-1])
    plan.improve(_WORK_OF_PLANNING)
    return Sweep(plan).finish()


def _count_case(rule: Rule, is_swept: bool, case: tuple[int, Sequence[int], Sequence[int]]) -> int:
    times, chosen, left_out = case
    for x in left_out:
        rule = rule.halves(x)[0]
    for x in chosen:
        rule = rule.halves(x)[1]
    plan = Plan(rule, Machine(Options(threads=1)))
    engine = Sweep(plan) if is_swept else Search(rule, plan.machine, plan)
    return times * engine.finish()


def _by_cases(name: str, machine: Machine, are_swept: bool) -> int:
    """With nothing contracted, the search makes the cases, and each has an engine of its own."""
    core = catalogue.load_core(name)
    search = Search(core, machine, None).compiled
    search.split(_WORK_OF_PLANNING, machine.poll)
    print(f"{name} has {search.cases:,} cases", flush=True)
    cases, chunk = map(search.case, range(search.cases)), 1 + search.cases // 1000
    with ProcessPoolExecutor(machine.threads) as pool:
        return sum(pool.map(partial(_count_case, core, are_swept), cases, chunksize=chunk))


_ROUTES: dict[str, Callable[[str, Machine], int]] = {
    "default": _by_count,
    "sweep": partial(_by_count, algorithm="sweep"),
    "search": partial(_by_count, algorithm="search"),
    "another-sweep": _by_another_sweep,
    "swept-cases": partial(_by_cases, are_swept=True),
    "searched-cases": partial(_by_cases, are_swept=False),
}


def _confirm(name: str, machine: Machine, routes: list[str]) -> None:
    expected = catalogue.known_counts().get(name)
    for route in routes:
        total, seconds, peak = common.measure(partial(_ROUTES[route], name, machine))
        common.print_row(name, route, total, f"{seconds:.0f}", f"{peak:.0f}")
        common.checked(total, expected := expected or total, name)


def _attempt(name: str, seconds: float) -> None:
    """The timeout's message says how far it got, and what is still ahead."""
    try:
        print(sage_closures.count_closures(catalogue.load(name), timeout=seconds, progress=False))
    except (MemoryError, OSError) as error:
        print(f"{name}, at a peak of {common.peak_mebibytes():.0f} MiB: {error}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="+")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--routes", nargs="+", choices=_ROUTES, default=["default"])
    parser.add_argument("--attempt", type=float, metavar="SECONDS", help="count for this long")
    arguments = parser.parse_args()
    common.print_machine()
    if not arguments.attempt:
        common.print_row("order", "route", "count", "s", "peak so far, MiB", is_heading=True)
    for name in arguments.orders:
        if arguments.attempt:
            _attempt(name, arguments.attempt)
        else:
            _confirm(name, Machine(Options(threads=arguments.threads)), arguments.routes)


if __name__ == "__main__":
    main()
