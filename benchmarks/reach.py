"""Count hard orders twice, in two element orders; or see how far a hopeless one gets."""

import argparse
import time
from functools import partial

from sage_closures._counting.compiled_sweep import CompiledSweep
from sage_closures._counting.options import Options
from sage_closures._counting.parts import Sweeper

from .common import checked, load_core, measure, peak_mebibytes, print_machine, print_row


def _confirm(name: str, sweeper: Sweeper) -> None:
    core = load_core(name)
    first = sweeper.plan(core)
    assert isinstance(first, CompiledSweep)
    # Another start, no symmetry, and ever shorter searches until one ends somewhere else.
    steps = range(1, len(core.covers))
    for effort in (2e8, 5e7, 1e7, 2e6, 0):
        second = CompiledSweep(core, range(len(core.covers))[::-1])
        second._plan.improve([], effort, sweeper.threads, sweeper.poll)
        shared = sum(set(first.order[:step]) == set(second.order[:step]) for step in steps)
        if shared < 0.75 * len(steps):
            break
    print(f"\n{name}: the two orders share {shared} of {len(steps)} layers")
    print(f"estimated states: {first.work:.1e} and {second.work:.1e}")
    print_row("count", "sweep, s", "widest layer", "states", "peak so far, MiB", is_heading=True)
    totals = []
    for sweep in (first, second):
        total, seconds, peak = measure(partial(sweeper.count, sweep))
        widths = sweep.layer_widths or [0]
        print_row(total, f"{seconds:.0f}", f"{max(widths):,}", f"{sum(widths):,}", f"{peak:.0f}")
        totals.append(total)
    checked(totals[1], totals[0], name)


def _attempt(name: str, sweeper: Sweeper) -> None:
    sweep = sweeper.plan(load_core(name))
    assert isinstance(sweep, CompiledSweep)
    print(f"{name}: estimated {sweep.work:.1e} states, {sweep.widest_layer:.1e} in one layer")
    fractions = [0.0]
    start = time.perf_counter()
    try:
        print(sweep.count(sweeper.memory_limit, sweeper.threads, fractions.append))
    except MemoryError:
        done, seconds = fractions[-1] * sweep.work, time.perf_counter() - start
        widths = sweep._plan.widths
        steps = next(k for k in range(len(widths)) if sum(widths[:k]) >= 0.999 * done)
        print(
            f"out of memory after {steps} of {len(widths)} elements, {seconds:.0f} s and "
            f"{peak_mebibytes():.0f} MiB, with {fractions[-1]:.2%} of the estimated work done"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="+")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--attempt", action="store_true", help="one sweep, until memory is full")
    arguments = parser.parse_args()
    print_machine()
    for name in arguments.orders:
        (_attempt if arguments.attempt else _confirm)(
            name, Sweeper(Options(threads=arguments.threads))
        )


if __name__ == "__main__":
    main()
