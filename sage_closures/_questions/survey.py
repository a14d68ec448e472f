"""Share a fixed time among the cores of an order, of which some may be out of reach."""

import time
from collections.abc import Callable
from typing import TypeVar

from .._contraction.arithmetic import product
from .._cores.choice.attempts import attempt
from .._cores.choice.counter import CoreCounter
from .._cores.planning.work import SMALL_RULE
from .._cores.rule.rule import Rule

# A first pass tells the hard cores from the easy, and gives each at most this share of the time.
_SHARE_OF_A_GLANCE = 0.005

# Gets a hard core, its share of the seconds, and the number of hard cores.
Tackle = Callable[[Rule, float, int], int]
Result = TypeVar("Result")


def most_weight(core: Rule) -> int:
    """An upper bound on the count, as if every choice were open."""
    return product(
        [
            out + max(free, forced) if core.has_edges(x) else forced
            for x, (out, free, forced) in enumerate(core.weights)
        ]
    )


def survey(
    contracted: Callable[[Callable[[Rule], int]], Result],
    counter: CoreCounter,
    end: float,
    tackle: Tackle,
    counts_easy_cores: bool = True,
) -> Result:
    """
    What ``contracted`` makes of the easy cores' counts, and of what ``tackle`` gives for the hard.

    That is done by the moment ``end``.
    """
    glance = min(_SHARE_OF_A_GLANCE * (end - time.monotonic()), 0.1)
    # For each core in turn: its weights then, and its count if it is easy.
    seen: list[tuple[Rule, int | None]] = []

    def sort_out(core: Rule) -> int:
        is_in_time = time.monotonic() < end or len(core) <= SMALL_RULE
        is_tried = counts_easy_cores and is_in_time
        total = attempt(counter, core, glance).total if is_tried else None
        seen.append((core, total))
        return most_weight(core) if total is None else total

    contraction = contracted(sort_out)
    left = hard = sum(total is None for _, total in seen)
    earlier = iter(seen)

    def count(core: Rule) -> int:
        nonlocal left
        before, total = next(earlier)
        if total is not None:
            # Its weights change where a hard core lies within it.
            return total if core == before else counter.count(core)
        left -= 1
        return tackle(core, max(end - time.monotonic(), 0) / (left + 1), hard)

    return contracted(count) if hard else contraction
