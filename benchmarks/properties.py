"""The published counts of closure systems with a property, on two threads, beside Ganak and d4."""

import argparse
from collections.abc import Callable
from functools import partial

from catalogue.published import PUBLISHED, count, order_of, restrictions_of
from mace4_bridge._dimacs import clauses
from mace4_bridge._problem import Problem

from . import common, peers


def _job(name: str, points: int) -> Callable[[], int]:
    return partial(count, name, points, threads=2, progress=False)


def _of_peers(name: str, points: int, cap: float) -> list[str]:
    """They cannot count classes."""
    asked = restrictions_of(name, points)
    if "up_to" in asked:
        return ["", ""]
    problem = Problem(
        order_of(name, points), asked.get("containing", ()), (), satisfying=asked.get("satisfying")
    )
    runs = [
        common.measure_apart(peer, problem.size, clauses(problem), cap=cap)
        for peer in (peers.ganak, peers.d4)
    ]
    for run in filter(None, runs):
        common.checked(run.total, PUBLISHED[name].values[points], f"a peer on {name}")
    return [f"{run.seconds:.2g}" if run else f"> {cap:.2g}" for run in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("entries", nargs="*", default=list(PUBLISHED))
    parser.add_argument("--points", type=int, nargs="+", default=[5, 6, 7])
    parser.add_argument("--cap", type=float, default=10, help="least seconds for each peer")
    parser.add_argument("--most", type=float, default=float("inf"), help="and the most")
    arguments = parser.parse_args()
    common.print_machine()
    common.print_row("entry", "", "points", "ours, s", "MiB", "Ganak", "d4", is_heading=True)
    for name in arguments.entries:
        entry = PUBLISHED[name]
        for points in (n for n in arguments.points if n in entry.values):
            run = common.measure_apart(_job, name, points)
            assert run is not None
            common.checked(run.total, entry.values[points], f"{name} on {points} points")
            cap = min(max(arguments.cap, run.seconds), arguments.most)
            ours = f"{run.seconds:.2g}", f"{run.mebibytes:.0f}"
            common.print_row(name, entry.what, points, *ours, *_of_peers(name, points, cap))


if __name__ == "__main__":
    main()
