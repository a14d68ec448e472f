"""Closure systems as the models of a propositional formula, and Ganak's count of them."""

from collections.abc import Iterable, Iterator
from typing import Any

from ._counter import size_clauses
from ._problem import Problem, problem_of
from ._question import NOTHING, Group, Satisfying, Size, Values
from ._script import answer_of_script

# Hexadecimal has no limit on its digits.
_GANAK = """
import pyganak
size, clauses = question
counter = pyganak.Counter()
counter.new_vars(size)
counter.add_clauses(clauses)
answer = hex(counter.count())
"""


def _width(problem: Problem) -> int:
    """Of the counter for the size."""
    return 0 if problem.sizes is None else max(problem.sizes, default=0) + 1


def variables(problem: Problem) -> int:
    return problem.size * (1 + min(_width(problem), problem.size))


def _of_the_size(problem: Problem) -> Iterator[list[int]]:
    size = problem.size
    atoms = (lambda x: str(x + 1)), (lambda x, k: str((k + 1) * size + x + 1))
    if problem.sizes is not None:
        for premises, choices in size_clauses(problem, size, _width(problem), *atoms):
            yield [*(-int(atom) for atom in premises), *map(int, choices)]


def clauses(problem: Problem) -> list[list[int]]:
    """Maximal elements are closed; with two closed ones, so is each maximal common lower bound."""
    elements = range(problem.size)
    maximal = [x for x in elements if not any(problem.is_below(x, y) for y in elements[x + 1 :])]
    found = [[x + 1] for x in (*maximal, *problem.containing)] + [
        [-x - 1] for x in problem.avoiding
    ]
    for y in elements:
        for x in range(y):
            common = 0 if problem.is_below(x, y) else problem.below[x] & problem.below[y]
            while common:
                z = common.bit_length() - 1
                found.append([-x - 1, -y - 1, z + 1])
                common &= ~problem.below[z]
    for if_all, then_any in (*problem.properties.clauses(), *problem.clauses):
        found.append([*(-x - 1 for x in if_all), *(x + 1 for x in then_any)])
    for x, y in problem.values:
        found.append([y + 1] if problem.is_below(x, y) else [])
        found += ([-z - 1] for z in elements if problem.is_below(x, z) > problem.is_below(y, z))
    found += _of_the_size(problem)
    # Along a cycle, implications one way make all its elements alike.
    return found + [
        [-x - 1, y + 1] for image in problem.maps for x, y in enumerate(image) if x != y
    ]


def dimacs(
    obj: Any,
    containing: Iterable[Any] = NOTHING,
    avoiding: Iterable[Any] = NOTHING,
    *,
    values: Values = None,
    size: Size = None,
    invariant_under: Group = None,
    satisfying: Satisfying = None,
    interior: bool = False,
) -> str:
    """
    Return a CNF formula in DIMACS format with one model for each closure system.

    Any exact #SAT solver then gives an independent count. The input is that of
    :func:`mace4_input`.

    EXAMPLES::

        sage: from mace4_bridge import dimacs
        sage: print(dimacs(posets.BooleanLattice(2)))
        c ...
        p cnf 4 2
        4 0
        -2 -3 1 0

    With networkx:

    >>> import networkx, mace4_bridge
    >>> chain = networkx.DiGraph([("a", "b")])
    >>> mace4_bridge.dimacs(chain).splitlines()[-2:]
    ['p cnf 2 1', '2 0']
    """
    problem = problem_of(locals())
    formula = clauses(problem)
    lines = [f"c One model for each {problem.kind} system; a true variable is a closed element."]
    lines += [f"c variable {x + 1} is {problem.comment_for(x)}" for x in range(problem.size)]
    if variables(problem) > problem.size:
        lines.append("c The further variables count the closed elements, and follow from those.")
    lines += [
        f"p cnf {variables(problem)} {len(formula)}",
        *(" ".join(map(str, [*c, 0])) for c in formula),
    ]
    return "\n".join([*lines, ""])


def ganak_count(problem: Problem, timeout: float | None) -> int:
    if [] in (formula := clauses(problem)):  # without variables, Ganak overlooks an empty clause
        return 0
    return int(answer_of_script("Ganak", _GANAK, [variables(problem), formula], timeout), 16)
