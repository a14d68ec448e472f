"""Count hard orders by several routes; or see how far a hopeless one gets."""

import argparse
import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import sage_closures
from sage_closures._cores import sweeping
from sage_closures._cores.engines.compiled_sweep import CompiledSweep
from sage_closures._cores.engines.component_search import Case, ComponentSearch
from sage_closures._cores.options import Options
from sage_closures._cores.planner import Planner
from sage_closures._cores.weights import Core
from sage_closures._support.features import compiled_kernel

from . import common

# Smaller tables and less room for cases than a count has, so that it splits otherwise.
_OTHER_ENTRIES, _OTHER_MEMORY = 3e4, 3 << 20
_EFFORT_OF_SPLITTING = 3e8


def _by_count(name: str, planner: Planner) -> int:
    return int(sage_closures.count_closures(common.load(name), threads=planner.threads))


def _by_sweep(name: str, planner: Planner, settles: bool = False) -> int:
    """With nothing contracted, and from another sequence."""
    core, kernel = common.load_core(name), compiled_kernel()
    assert kernel is not None
    sweep = CompiledSweep(core, range(len(core.covers))[::-1])
    sweep.improve(2e8, planner.threads, planner.poll)
    kernel.set_trial(settles=settles)
    try:
        return sweeping.sweep(planner, sweep)
    finally:
        kernel.set_trial()


def _search(core: Core, memory_limit: int, effort_of_splitting: float) -> ComponentSearch:
    search = ComponentSearch(CompiledSweep(core), memory_limit, lambda _: None, _OTHER_ENTRIES)
    search.split(effort_of_splitting)
    return search


def _sweep_case(core: Core, case: Case) -> int:
    planner = Planner(Options(threads=1))
    return case.times * sweeping.sweep(planner, planner.plan(case.applied_to(core)))


def _search_case(core: Core, case: Case) -> int:
    search = _search(case.applied_to(core), 1 << 30, 0)
    return case.times * (search.count(search.cases, math.inf, 1) or 0)


def _by_cases(name: str, planner: Planner, are_swept: bool) -> int:
    """With nothing contracted. Each case is a core of its own, and no cache is shared."""
    core = common.load_core(name)
    search = _search(
        core, planner.memory_limit if are_swept else _OTHER_MEMORY, _EFFORT_OF_SPLITTING
    )
    count = partial(_sweep_case if are_swept else _search_case, core)
    print(f"{name} has {len(search.cases):,} cases", flush=True)
    with ProcessPoolExecutor(planner.threads) as pool:
        chunk = 1 + len(search.cases) // 1000
        return sum(pool.map(count, map(search.case, search.cases), chunksize=chunk))


_ROUTES: dict[str, Callable[[str, Planner], int]] = {
    "count": _by_count,
    "sweep": _by_sweep,
    "settling-sweep": partial(_by_sweep, settles=True),
    "swept-cases": partial(_by_cases, are_swept=True),
    "searched-cases": partial(_by_cases, are_swept=False),
}


def _confirm(name: str, planner: Planner, routes: list[str]) -> None:
    expected = common.known_counts().get(name)
    for route in routes:
        total, seconds, peak = common.measure(partial(_ROUTES[route], name, planner))
        common.print_row(name, route, total, f"{seconds:.0f}", f"{peak:.0f}")
        common.checked(total, expected := expected or total, name)


def _attempt(name: str, seconds: float) -> None:
    """The timeout's message says how far it got, and what is still ahead."""
    try:
        print(sage_closures.count_closures(common.load(name), timeout=seconds, progress=False))
    except (MemoryError, OSError) as error:
        print(f"{name}, at a peak of {common.peak_mebibytes():.0f} MiB: {error}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="+")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--routes", nargs="+", choices=_ROUTES, default=["count", "sweep"])
    parser.add_argument("--attempt", type=float, metavar="SECONDS", help="count for this long")
    arguments = parser.parse_args()
    common.print_machine()
    if not arguments.attempt:
        common.print_row("order", "route", "count", "s", "peak so far, MiB", is_heading=True)
    for name in arguments.orders:
        planner = Planner(Options(threads=arguments.threads))
        if arguments.attempt:
            _attempt(name, arguments.attempt)
        else:
            _confirm(name, planner, arguments.routes)


if __name__ == "__main__":
    main()
