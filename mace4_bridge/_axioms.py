"""The named properties, the clauses and the other constraints, as Mace4 reads them."""

import textwrap
from collections.abc import Iterable, Iterator

from ._counter import size_clauses
from ._problem import Problem

_OPERATOR_OF_A_SYSTEM = {
    "closure": "closed(cl(x)). le(x, cl(x)). closed(y) & le(x, y) -> le(cl(x), y).",
    "interior": "closed(cl(x)). le(cl(x), x). closed(y) & le(y, x) -> le(y, cl(x)).",
}
_LITERALS = {
    "operator": ("c({0}) = {0}", "c({0}) != {0}"),
    "system": ("closed({0})", "-closed({0})"),
}


def wrapped(facts: Iterable[str]) -> list[str]:
    return textwrap.wrap(" ".join(facts), 96, break_on_hyphens=False)


def _of_name(problem: Problem, name: str, c: str) -> Iterator[str]:
    """Tables are given in full, and no axiom has a Skolem function, so no model comes twice."""
    properties, elements = problem.properties, range(problem.size)
    if name in ("additive", "nucleus"):
        table = properties.join if name == "additive" else properties.meet
        bound = "join" if (name == "additive") != problem.interior else "meet"
        yield from wrapped(f"{bound}({x},{y})={table[x][y]}." for x in elements for y in elements)
        yield f"{c}({bound}(x,y)) = {bound}({c}(x),{c}(y))."
    elif name == "convex":
        covers = [upper or [x] for x, upper in enumerate(properties.upper_covers)]
        numbers = range(max(map(len, covers)))
        yield "% These list the covers of each element, with repetition; one with none has itself."
        for i in numbers:
            yield from wrapped(
                f"cover{i}({x})={own[i % len(own)]}." for x, own in enumerate(covers)
            )
        yield (
            f"{c}(x) = x -> " + " | ".join(f"{c}(cover{i}(x)) = cover{i}(x)" for i in numbers) + "."
        )
    else:
        atom = "coatom" if problem.interior else "atom"
        yield from wrapped(f"{'-' * (x not in properties.atoms)}{atom}({x})." for x in elements)
        t0 = f"{atom}(x) & {atom}(y) & {c}(x) = {c}(y) -> x = y."
        yield t0 if name == "T0" else f"{atom}(x) -> {c}(x) = x."


def constraint_lines(problem: Problem, encoding: str) -> Iterator[str]:
    # The one operator of a smaller order has every property, and its padding is no part of it.
    names = problem.properties.names if problem.size > 1 else ()
    c = "c" if encoding == "operator" else "cl"
    if (names or problem.values) and encoding == "system":
        yield from ("", "% The operator cl of the system:", _OPERATOR_OF_A_SYSTEM[problem.kind])
    for name in names:
        yield from ("", f"% The operator is {name}:")
        yield from _of_name(problem, name, c)
    if problem.values:
        yield from ("", "% The prescribed values:")
        yield from wrapped(f"{c}({x})={y}." for x, y in problem.values)
    closed, is_open = _LITERALS[encoding]
    for elements, title, literal in (
        (problem.containing, "closed", closed),
        (problem.avoiding, "not closed", is_open),
    ):
        if elements:
            yield from ("", f"% Required to be {title}:", *map(f"{literal}.".format, elements))
    yield from ("", "% The clauses:") if problem.clauses else ()
    for if_all, then_any in problem.clauses:
        literals = *map(is_open.format, if_all), *map(closed.format, then_any)
        yield _disjunction(literals)
    if problem.sizes is not None:
        yield from ("", "% The size. more(x, k) means that more than k of 0..x are closed:")
        size = max(problem.size, 2)
        atoms = f"({closed})".format, "more({},{})".format
        for premises, choices in size_clauses(problem, size, size + 1, *atoms):
            yield _disjunction([*(f"-{atom}" for atom in premises), *choices])


def _disjunction(literals: Iterable[str]) -> str:
    return f"{' | '.join(literals) or '-le(0,0)'}."
