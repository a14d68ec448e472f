"""Random clauses on a chain, beside Ganak. There the order gives us no advantage."""

import random
from collections.abc import Callable
from functools import partial
from typing import Any

import sage_closures
from catalogue import families
from mace4_bridge._dimacs import clauses
from mace4_bridge._problem import Problem

from . import common, peers

_CAP = 10
_CLAUSES_FOR_AN_ELEMENT = 4


def _question(size: int) -> tuple[Any, list[sage_closures.Clause]]:
    """A chain with so many elements below its top, and clauses that each name three of those."""
    rng, demands = random.Random(0), []
    for _ in range(_CLAUSES_FOR_AN_ELEMENT * size):
        named = rng.sample(range(size), 3)
        premises = sum(rng.random() < 0.5 for _ in named)
        demands.append(sage_closures.Clause(named[:premises], named[premises:]))
    return families.chain(size + 1)[0], demands


def _ours(size: int) -> Callable[[], int]:
    chain, demands = _question(size)
    return partial(
        sage_closures.count_closures, chain, satisfying=demands, threads=1, progress=False
    )


def _ganak(size: int) -> Callable[[], int]:
    chain, demands = _question(size)
    problem = Problem(chain, (), (), satisfying=demands)
    return peers.ganak(problem.size, clauses(problem))


def main() -> None:
    common.print_machine()
    common.print_row("elements", "clauses", "ours, s", "Ganak, s", is_heading=True)
    for size in (60, 100, 150):
        ours, theirs = (common.measure_apart(job, size, cap=_CAP) for job in (_ours, _ganak))
        if ours and theirs:
            common.checked(ours.total, theirs.total, f"{size} elements")
        seconds = (f"{run.seconds:.2g}" if run else f"> {_CAP}" for run in (ours, theirs))
        common.print_row(size + 1, _CLAUSES_FOR_AN_ELEMENT * size, *seconds)


if __name__ == "__main__":
    main()
