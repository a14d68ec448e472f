"""
sage-closures beside the exact #SAT solvers Ganak, d4 and tididi, the decision diagrams of OxiDD,
and the paper's algorithm.

We are timed on one thread from DiGraph to integer; the peers, which use one thread too, on their
``count()`` alone. Imports are outside all timings.
"""

import subprocess
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import catalogue
import sage_closures
from catalogue.nauty import genposetg

from .harness import common, jobs, solvers, timing
from .harness.parts import run_parts

_SLOW_ENOUGH = 0.5
# A peer gets at least so many times as long as we have taken.
_LEAST_LEAD = 1.2
_PEERS = solvers.ganak, solvers.d4, solvers.tididi, solvers.oxidd
_USUAL = catalogue.names("everyday", "wide", "wider")


def stored(orders: Sequence[str] = _USUAL, cap: float = 60, glueck_cap: float = 3) -> None:
    """The orders of the catalogue. Our time is the median of three short calls."""
    counts = catalogue.known_counts()
    common.print_row(
        "order",
        "elements",
        "ours",
        "Ganak",
        "d4",
        "tididi",
        "OxiDD",
        "glueck",
        "ratio",
        is_heading=True,
    )
    times: dict[str, tuple[float, float, float]] = {}
    for name in orders:
        formula = solvers.formula_of(catalogue.load(name))
        ours = timing.warm(name, jobs.count(name, threads=1), counts[name], pick=median).seconds
        patience = max(cap, _LEAST_LEAD * ours)
        others = [timing.alone(partial(peer, *formula), patience) for peer in _PEERS]
        others.append(timing.alone(jobs.count(name, algorithm="glueck"), glueck_cap))
        for other in filter(None, others):
            common.checked(other.total, counts[name], f"a peer on {name}")
        of_peers = [other.seconds if other else patience for other in others[:-1]]
        times[name] = ours, of_peers[0], min(of_peers)
        ratio = f"{'' if any(others[:-1]) else '> '}{min(of_peers) / ours:,.1f}"
        shown = [f"{other.seconds:.3g}" if other else "-" for other in others]
        common.print_row(name, formula[0], f"{ours:.3g}", *shown, ratio)
    _summarize(times)


def _summarize(times: dict[str, tuple[float, float, float]]) -> None:
    """Of each order: our seconds, Ganak's, and those of the fastest peer."""
    print("\nSeconds; '-' is past the cap, which then stands in for the time.")
    for column, rival in ((1, "Ganak"), (2, "the fastest peer")):
        ratios = [row[column] / row[0] for row in times.values() if row[column] >= _SLOW_ENOUGH]
        if ratios:
            print(
                f"Geometric mean against {rival}, on the {len(ratios)} orders where it needs "
                f"{_SLOW_ENOUGH} s or more: {geometric_mean(ratios):,.0f}"
            )
    print(f"Least ratio: {min(row[2] / row[0] for row in times.values()):.1f}")
    if {"boolean5", "boolean6"} <= times.keys():
        lead = times["boolean5"][1] / times["boolean6"][0]
        print(f"Ganak on boolean5 / ours on boolean6: {lead:.1f}")


def _by_the_command(posets: bytes) -> Callable[[], list[bytes]]:
    return lambda: common.run_command(
        "count", "-", input=posets, capture_output=True
    ).stdout.split()


def stream(elements: int = 8) -> None:
    """The ``sage-closures`` command on all posets of one size, beside calling Ganak on each."""
    words = [genposetg(), str(elements), "o", "q"]
    posets = subprocess.run(words, capture_output=True, check=True).stdout
    counts, ours, _ = timing.once(f"the posets of {elements}", partial(_by_the_command, posets))
    theirs = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "posets")
        path.write_bytes(posets)
        for graph, count in zip(sage_closures.read_all(path), counts, strict=True):
            run = common.measure(solvers.ganak(*solvers.formula_of(graph)))
            common.checked(int(count), run.total, str(graph.edges))
            theirs += run.seconds
    print(f"{len(counts):,} posets, all counts equal")
    print(f"the whole command, start-up included: {ours:.2f} s")
    print(f"Ganak's count() alone: {theirs:.1f} s, {theirs / ours:.0f} times as long")


if __name__ == "__main__":
    run_parts(
        __doc__,
        stored,
        stream,
        cap={"type": float, "help": "least seconds for each peer"},
        glueck_cap={"type": float, "help": "seconds for 'glueck'"},
        elements={"type": int, "help": "of each poset"},
    )
