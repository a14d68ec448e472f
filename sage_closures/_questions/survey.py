"""Share a fixed time among the cores of an order, of which some may be out of reach."""

import time
from collections.abc import Callable
from typing import NamedTuple

from .._cores.choice.counter import CoreCounter
from .._cores.planning.work import SMALL_RULE
from .._cores.rule.rule import Rule
from .attempts import attempt, most_weight

# A first pass tells the hard cores from the easy, and gives each at most this share of the time.
_SHARE_OF_A_GLANCE = 0.005

# Gets a hard core, its share of the seconds, and the number of hard cores.
Tackle = Callable[[Rule, float, int], int]


class Survey(NamedTuple):
    """``bound`` is the total if each hard core has its ``most_weight``, so no count is larger."""

    total: int
    bound: int


def survey(
    contracted: Callable[[Callable[[Rule], int]], int],
    counter: CoreCounter,
    end: float,
    tackle: Tackle,
    counts_easy_cores: bool = True,
) -> Survey:
    """
    What ``contracted`` makes of the easy cores' counts, and of what ``tackle`` gives for the hard.

    That is done by the moment ``end``.
    """
    glance = min(_SHARE_OF_A_GLANCE * (end - time.monotonic()), 0.1)
    # For each core in turn: its weights then, its count if it is easy, and when it was left.
    seen: list[tuple[Rule, int | None, float]] = []

    def sort_out(core: Rule) -> int:
        is_in_time = time.monotonic() < end or len(core) <= SMALL_RULE
        is_tried = counts_easy_cores and is_in_time
        tried = attempt(counter, core, glance) if is_tried else None
        total = int(tried) if tried is not None and tried.has_ended else None
        seen.append((core, total, time.monotonic()))
        return most_weight(core) if total is None else total

    bound, finished = contracted(sort_out), time.monotonic()
    left = hard = sum(total is None for _, total, _ in seen)
    earlier = iter(seen)

    def count(core: Rule) -> int:
        nonlocal left
        before, total, moment = next(earlier)
        if total is not None:
            # Its weights change where a hard core lies within it.
            return total if core == before else counter.count(core)
        left -= 1
        # What came after it in the first pass will take as long again.
        spare = end - time.monotonic() - (finished - moment)
        return tackle(core, max(spare, 0) / (left + 1), hard)

    return Survey(contracted(count) if hard else bound, bound)
