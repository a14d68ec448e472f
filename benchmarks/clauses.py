"""Counts with properties and clauses, on two threads, planning included. Elements come shuffled."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from statistics import geometric_mean
from typing import Any

import catalogue
import sage_closures
from catalogue import clauses, families
from catalogue.clauses import Problem

from .harness import common, solvers, timing
from .harness.parts import run_parts

_ORDERS = catalogue.names("everyday")
_KINDS: tuple[str | int, ...] = "additive", "nucleus", "convex", 10, 40, 200
_SOLVERS = solvers.d4, solvers.tididi, solvers.ganak
# Within so many seconds, being slower is not being behind.
_SLACK = 0.01


def _count(problem: Problem) -> Callable[[], int]:
    options = {"satisfying": problem.satisfying, "threads": 2, "progress": False}
    return partial(sage_closures.count_closures, problem.order, **options)


def _known(name: str) -> Callable[[], int]:
    return _count(clauses.shuffled(clauses.KNOWN[name][0](), seed=1))


def known(cap: float = 30) -> None:
    """Problems whose counts are known."""
    common.print_row("problem", "seconds", "MiB", is_heading=True)
    for name, (_, count) in clauses.KNOWN.items():
        run = timing.warm_within(cap, name, partial(_known, name), count)
        common.print_row(name, *(f"{run.seconds:.2g}", f"{run.mebibytes:.0f}") if run else "--")


def _asked(name: str, kind: str | int, seed: int) -> Problem:
    """A property, or so many random clauses."""
    graph = catalogue.load(name)
    given = kind if isinstance(kind, str) else clauses.random_clauses(list(graph), kind, seed)
    return clauses.shuffled(Problem(graph, given), seed)


def _ours(name: str, kind: str | int, seed: int) -> Callable[[], int]:
    return _count(_asked(name, kind, seed))


def _formulas(name: str, seed: int) -> Iterator[tuple[str | int, Any]]:
    """Of those kinds that fit the order."""
    for kind in _KINDS:
        graph, satisfying = _asked(name, kind, seed)
        try:
            yield kind, solvers.formula_of(graph, satisfying=satisfying)
        except ValueError:
            continue


def _best_peer(formula: Any, cap: float) -> tuple[str, common.Measurement] | None:
    """Each is stopped once it has taken as long as the best before it."""
    best = None
    for solver in _SOLVERS:
        run = timing.alone(partial(solver, *formula), best[1].seconds if best else cap)
        best = (
            (solver.__name__, run) if run and (not best or run.seconds < best[1].seconds) else best
        )
    return best


def peers(orders: Sequence[str] = _ORDERS, cap: float = 10, seed: int = 1) -> None:
    """Beside the best of Ganak, d4 and tididi, where one of them ends. They have one thread."""
    common.print_row("order", "asked", "ours, s", "best peer", "s", "ratio", is_heading=True)
    ratios: dict[str | int, list[float]] = {kind: [] for kind in _KINDS}
    behind = 0
    for name in orders:
        for kind, formula in _formulas(name, seed):
            if not (best := _best_peer(formula, cap)):
                continue
            solver, theirs = best
            job = partial(_ours, name, kind, seed)
            run = timing.warm_within(3 * cap, f"{name}, {kind}", job, theirs.total)
            ours = run.seconds if run else 3 * cap
            ratios[kind].append(ratio := theirs.seconds / ours)
            behind += ours > theirs.seconds + _SLACK
            shown = f"{'' if run else '> '}{ours:.2g}", solver, f"{theirs.seconds:.2g}"
            common.print_row(name, kind, *shown, f"{ratio:.3g}")
    everything = [ratio for own in ratios.values() for ratio in own]
    print(f"\nWe are behind on {behind} of {len(everything)}. Geometric means of the ratios:")
    for kind, own in (*ratios.items(), ("all", everything)):
        print(f"  {kind}: {geometric_mean(own) if own else math.nan:.3g} on {len(own)}")


def _on_a_grid(side: int, seed: int | None) -> Callable[[], int]:
    graph = families.grid(side, side)[0]
    given = [] if seed is None else clauses.random_clauses(list(graph), 1, seed)
    return _count(Problem(graph, given))


def one_clause(side: int = 16, seeds: int = 12) -> None:
    """A random clause of three elements on a grid, against the plain count."""
    plain = timing.warm("plain", partial(_on_a_grid, side, None)).seconds
    runs = (timing.warm(f"seed {seed}", partial(_on_a_grid, side, seed)) for seed in range(seeds))
    ratios = sorted(run.seconds / plain for run in runs)
    print(f"The plain count takes {plain:.2g} s. With a clause it takes so many times as long:")
    print(*(f"{ratio:.2g}" for ratio in ratios))


def _on_a_chain(count: int) -> Callable[[], int]:
    """Each element calls for one of two that lie a little further up, so the count is short."""
    steps = [(a, b) for b in range(2, 7) for a in range(1, b)]
    size = count // 100 + 12
    given = [
        sage_closures.Clause([x, x + c], [x + a, x + b])
        for x in range(count // 100)
        for a, b in steps
        for c in range(1, 8)
    ]
    return _count(Problem(families.chain(size)[0], given[:count]))


def many(counts: Sequence[int] = (1000, 10_000, 100_000)) -> None:
    """Many clauses with an easy count, for the time that it takes to read them."""
    common.print_row("clauses", "seconds", "MiB", is_heading=True)
    for count in counts:
        run = timing.once(f"{count} clauses", partial(_on_a_chain, count))
        common.print_row(count, f"{run.seconds:.2g}", f"{run.mebibytes:.0f}")


def connectedness(seconds: float = 20) -> None:
    """The connectedness systems on 7 points: an estimate, and the count by each engine."""
    graph, given = clauses.connectedness_systems(7)
    options: dict[str, Any] = {"seconds": seconds, "try_exact": False, "seed": 2, "threads": 1}
    print(sage_closures.estimate_closures(graph, satisfying=given, **options))
    common.print_row("engine", "count", "s", is_heading=True)
    for engine in ("sweep", "search"):
        started = time.perf_counter()
        count = sage_closures.count_closures(graph, satisfying=given, algorithm=engine)
        common.print_row(engine, count, f"{time.perf_counter() - started:.0f}")


if __name__ == "__main__":
    run_parts(
        __doc__,
        known,
        peers,
        one_clause,
        many,
        connectedness,
        cap={"type": float, "help": "seconds for a count"},
        seed={"type": int, "help": "of the random clauses and the shuffling"},
    )
