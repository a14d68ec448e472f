"""How long an engine takes for a unit of work."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from ..planning.work import SECONDS_PER_WORK, SHORT_WORK


class Pace:
    """It is measured over the later half of the work done, on a clock that runs with the engine."""

    def __init__(self) -> None:
        self._marks = deque([(0.0, 0.0)])  # work done, and seconds
        self._seconds_before = 0.0
        self._started: float | None = None

    @contextmanager
    def timing(self) -> Iterator[None]:
        self._started = time.monotonic()
        try:
            yield
        finally:
            self._seconds_before, self._started = self._clock(), None

    def _clock(self) -> float:
        return self._seconds_before + (time.monotonic() - self._started if self._started else 0)

    def seconds_for(self, work: float, done: float, threads: int) -> float:
        marks, now = self._marks, self._clock()
        if done > marks[-1][0]:
            marks.append((done, now))
            while marks[1][0] <= done / 2:
                marks.popleft()
        (work_then, then), (work_last, last) = marks[0], marks[-1]
        # The first work is mostly overhead, so the usual pace counts as a short measurement.
        usual = SHORT_WORK * SECONDS_PER_WORK / threads
        seconds = work * (last - then + usual) / (work_last - work_then + SHORT_WORK)
        # An engine that has not been heard from for long will probably take as long again.
        return max(seconds - (now - last), now - last)
