"""Two ways to one answer, of which nobody knows the quicker."""

import math
import time
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TypeVar

from .deadline import at_most, check_time, meanwhile

_Answer = TypeVar("_Answer")

# The rival gets the first share of the time until it has had so many seconds, and then the second.
_FIRST_SHARE, _SECONDS, _LATER_SHARE = 0.3, 60, 0.05


def first_to_end(
    work: Callable[[], _Answer], rival: Iterator[_Answer | None], head_start: int
) -> _Answer:
    """
    The ``rival`` goes in short steps, and gives ``None`` until it has the answer. It may give up.

    Its first steps are taken before the work begins, so in small cases the clock has no say.
    """
    for answer in islice(rival, head_start):
        if answer is not None:
            return answer
    started, spent, answers = time.monotonic(), 0.0, list[_Answer]()

    def go_on(elapsed: float) -> None:
        nonlocal spent
        while spent < min(_FIRST_SHARE * elapsed, _SECONDS + _LATER_SHARE * elapsed):
            before = time.monotonic()
            if not (step := list(islice(rival, 1))):
                spent = math.inf
            elif step[0] is not None:
                answers.append(step[0])
                give_up()
            spent += time.monotonic() - before
            check_time()

    with at_most(math.inf) as give_up:
        try:
            with meanwhile(lambda: go_on(time.monotonic() - started)):
                return work()
        except MemoryError:
            go_on(math.inf)
            raise
    return answers[0]
