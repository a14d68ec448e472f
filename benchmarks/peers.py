"""
sage-closures beside the exact #SAT solvers Ganak and d4, the decision diagrams of OxiDD, and the
paper's algorithm.

We are timed on one thread from DiGraph to integer, as the median of three short calls; the peers,
which use one thread too, on their ``count()`` alone. Imports are outside all timings.
"""

import argparse
import operator
import statistics
from collections.abc import Callable
from functools import partial, reduce
from itertools import groupby

import catalogue
import sage_closures
from mace4_bridge._dimacs import clauses
from mace4_bridge._problem import Problem

from . import common

_SLOW_ENOUGH = 0.5
# A peer gets at least so many times as long as we have taken.
_LEAST_LEAD = 1.2
_MOST_NODES = 1 << 26


def ganak(size: int, formula: list[list[int]]) -> Callable[[], int]:
    import pyganak

    counter = pyganak.Counter()
    counter.new_vars(size)
    counter.add_clauses(formula)
    return lambda: int(counter.count())


def d4(size: int, formula: list[list[int]]) -> Callable[[], int]:
    import py_d4

    solver = py_d4.Solver(formula, size)
    return lambda: int(solver.count().getIntResult())


def oxidd(size: int, formula: list[list[int]]) -> Callable[[], int]:
    """The clauses are joined one element at a time, in the sequence of our numbering."""
    from oxidd.bdd import BDDManager

    manager = BDDManager(_MOST_NODES, _MOST_NODES // 8, 1)
    manager.add_vars(size)

    def count() -> int:
        whole = manager.true()
        for _, group in groupby(sorted(formula, key=_lowest, reverse=True), key=_lowest):
            part = manager.true()
            for clause in group:
                literals = (
                    manager.var(size - x) if x > 0 else manager.not_var(size + x) for x in clause
                )
                part &= reduce(operator.or_, literals)
            whole &= part
        return int(whole.sat_count(size))

    return count


_PEERS = ganak, d4, oxidd


def _lowest(clause: list[int]) -> int:
    return min(map(abs, clause))


def _glueck(name: str) -> Callable[[], int]:
    return partial(sage_closures.count_closures, catalogue.load(name), algorithm="glueck")


def _our_seconds(name: str, expected: int) -> float:
    job = partial(sage_closures.count_closures, catalogue.load(name), threads=1, progress=False)
    runs = [common.measure(job)]
    runs += [common.measure(job) for _ in range(2 if runs[0].seconds < 2 else 0)]
    for run in runs:
        common.checked(run.total, expected, name)
    return statistics.median(run.seconds for run in runs)


def main() -> None:
    counts = catalogue.known_counts()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="*", default=catalogue.names("everyday", "wide", "wider"))
    parser.add_argument("--cap", type=float, default=60, help="least seconds for each peer")
    parser.add_argument("--glueck-cap", type=float, default=3, help="seconds for 'glueck'")
    arguments = parser.parse_args()
    common.print_machine()
    common.print_row(
        "order", "elements", "ours", "Ganak", "d4", "OxiDD", "glueck", "ratio", is_heading=True
    )
    times: dict[str, tuple[float, float, float]] = {}
    for name in arguments.orders:
        problem = Problem(catalogue.load(name), (), ())
        formula = problem.size, clauses(problem)
        ours = _our_seconds(name, counts[name])
        cap = max(arguments.cap, _LEAST_LEAD * ours)
        others = [common.measure_apart(peer, *formula, cap=cap) for peer in _PEERS]
        others.append(common.measure_apart(_glueck, name, cap=arguments.glueck_cap))
        for other in filter(None, others):
            common.checked(other.total, counts[name], f"a peer on {name}")
        of_peers = [other.seconds if other else cap for other in others[:-1]]
        times[name] = ours, of_peers[0], min(of_peers)
        ratio = f"{'' if any(others[:-1]) else '> '}{min(of_peers) / ours:,.1f}"
        shown = [f"{other.seconds:.3g}" if other else "-" for other in others]
        common.print_row(name, problem.size, f"{ours:.3g}", *shown, ratio)

    print("\nSeconds; '-' is past the cap, which then stands in for the time.")
    for column, rival in ((1, "Ganak"), (2, "the fastest peer")):
        ratios = [row[column] / row[0] for row in times.values() if row[column] >= _SLOW_ENOUGH]
        if ratios:
            print(
                f"Geometric mean against {rival}, on the {len(ratios)} orders where it needs "
                f"{_SLOW_ENOUGH} s or more: {statistics.geometric_mean(ratios):,.0f}"
            )
    print(f"Least ratio: {min(row[2] / row[0] for row in times.values()):.1f}")
    if {"boolean5", "boolean6"} <= times.keys():
        lead = times["boolean5"][1] / times["boolean6"][0]
        print(f"Ganak on boolean5 / ours on boolean6: {lead:.1f}")


if __name__ == "__main__":
    main()
