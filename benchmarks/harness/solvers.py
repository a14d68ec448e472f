"""Other programs that count. Each function loads a formula, and returns the call that counts."""

import operator
import os
from collections.abc import Callable
from functools import reduce
from itertools import groupby
from typing import Any

import mace4_bridge

_MOST_NODES = 1 << 26


def formula_of(order: Any, **restrictions: Any) -> tuple[int, list[list[int]]]:
    """The number of variables, and the clauses."""
    lines = mace4_bridge.dimacs(order, **restrictions).splitlines()
    header, *clauses = (line.split() for line in lines if not line.startswith("c"))
    return int(header[2]), [list(map(int, clause[:-1])) for clause in clauses]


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


def tididi(size: int, formula: list[list[int]]) -> Callable[[], int]:
    import tididi_cnf

    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # it reports each phase; the process is its own
    return lambda: int(tididi_cnf.count(formula, num_vars=size).count)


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


def _lowest(clause: list[int]) -> int:
    return min(map(abs, clause))
