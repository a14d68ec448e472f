"""The size of a system, in clauses. They define all that they add, so they add no model."""

from collections.abc import Callable, Iterator

from ._problem import Problem

# If all of the first atoms hold, one of the second does.
_Clause = tuple[list[str], list[str]]


def _clause(premises: list[str | bool], choices: list[str | bool]) -> Iterator[_Clause]:
    if False not in premises and True not in choices:
        first, second = ([a for a in side if isinstance(a, str)] for side in (premises, choices))
        yield first, second


def size_clauses(
    problem: Problem,
    elements: int,
    width: int,
    closed: Callable[[int], str],
    more: Callable[[int, int], str],
) -> Iterator[_Clause]:
    """
    ``more(x, k)`` says that more than ``k`` of ``0..x`` are closed. It is there for so many
    ``elements``, padding among them, and for each ``k`` below ``width``, which passes every size.
    """

    def over(x: int, k: int) -> str | bool:
        return k < 0 or (x >= 0 and k < elements and more(x, k))

    for x in range(elements):
        is_closed = x < problem.size and closed(x)
        for k in range(min(width, elements)):
            now, already, nearly = over(x, k), over(x - 1, k), over(x - 1, k - 1)
            yield from _clause([already], [now])
            yield from _clause([nearly, is_closed], [now])
            yield from _clause([now], [already, nearly])
            yield from _clause([now], [already, is_closed])
    for size in range(width + 1):
        if size not in (problem.sizes or ()):
            next_size = size < width and over(elements - 1, size)
            yield from _clause([over(elements - 1, size - 1)], [next_size])
