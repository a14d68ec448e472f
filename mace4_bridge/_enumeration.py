"""Enumerate closure operators as functions, straight from the three axioms."""

import time
from collections import defaultdict
from collections.abc import Iterator

from ._problem import Problem
from ._process import as_seconds


def operators(problem: Problem, timeout: float | None) -> Iterator[tuple[int, ...]]:
    """Choose ``c(x)`` from the top down, so that all that the axioms mention is known."""
    seconds = as_seconds(timeout)
    deadline = time.monotonic() + seconds
    elements = range(problem.size)
    above = [[y for y in elements if problem.is_below(x, y)] for x in elements]  # x itself first
    c = list(elements)

    maps = [*problem.maps, *(sorted(elements, key=g.__getitem__) for g in problem.maps)]

    def commutes(g: list[int], x: int, value: int) -> bool:
        """The inverses are among the maps, so a pair is tested when its lower element comes."""
        return g[x] < x or g[value] == (value if g[x] == x else c[g[x]])

    prescribed = [[y for z, y in problem.values if z == x] for x in elements]

    def values(x: int) -> list[int]:
        upper_bounds = -1
        for y in above[x][1:]:
            upper_bounds &= problem.below[c[y]]
        return [
            value
            for value in above[x]  # extensive
            if upper_bounds >> value & 1  # isotone
            and (value == x or c[value] == value)  # idempotent
            and x not in (problem.avoiding if value == x else problem.containing)
            and all(value == y for y in prescribed[x])
            and all(commutes(g, x, value) for g in maps)
        ]

    ending_at = defaultdict(list)
    for if_all, then_any in problem.clauses:
        ending_at[min([*if_all, *then_any], default=0)].append((if_all, then_any))

    def can_have_the_size(x: int) -> bool:
        if problem.sizes is None:
            return True
        so_far = len(set(c[x:]))
        return any(size in problem.sizes for size in range(so_far, so_far + x + 1))

    def is_allowed(x: int) -> bool:
        return (
            can_have_the_size(x)
            and problem.properties.hold_from(x, c)
            and all(
                any(c[y] != y for y in if_all) or any(c[y] == y for y in then_any)
                for if_all, then_any in ending_at[x]
            )
        )

    if not problem.size:
        yield from () if problem.clauses or not can_have_the_size(0) else [()]
        return
    untried = [values(problem.size - 1)]
    while untried:
        if time.monotonic() >= deadline:
            raise TimeoutError(
                f"the enumeration did not finish within the timeout of {seconds:g} s"
            )
        x = problem.size - len(untried)
        if not untried[-1]:
            untried.pop()
            continue
        c[x] = untried[-1].pop()
        if not is_allowed(x):
            continue
        if x == 0:
            yield tuple(c)
        else:
            untried.append(values(x - 1))
