"""When to save."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from ...engines.contract import Saved

# Saves come this often, and sooner in a young count, but take no more than a share of the time.
_FIRST_INTERVAL, _USUAL_INTERVAL, _SHARE_OF_THE_TIME = 0.5, 45.0, 0.08
# Until a large save has been timed.
_SECONDS_PER_BYTE, _BYTES_TO_TIME = 2e-9, 1e7
# Layers shrink too, so one that is too large to save is looked at again after this many seconds.
_LONGEST_WAIT = 2.0


class Schedule:
    def __init__(self, is_eager: bool = False) -> None:
        """An eager one saves as often as its share of the time allows."""
        self._interval = _FIRST_INTERVAL if is_eager else _USUAL_INTERVAL
        self._started = self._saved = time.monotonic()
        self._due = self._started + _FIRST_INTERVAL
        self._seconds_per_byte: float | None = None

    @property
    def seconds_until_due(self) -> float:
        return max(self._due - time.monotonic(), 0)

    def is_worth_saving(self, saved: Saved | None) -> bool:
        """Whether the count has run long enough to repay it. If not, a save is due a bit later."""
        interval = (self._seconds_per_byte or _SECONDS_PER_BYTE) / _SHARE_OF_THE_TIME
        interval *= saved.size if saved else 0
        if self._seconds_per_byte is None:  # a mere guess must not hold up a save for long
            interval = min(interval, _USUAL_INTERVAL)
        wait = self._saved + interval - time.monotonic() if saved else _FIRST_INTERVAL
        self._due = time.monotonic() + min(wait, _LONGEST_WAIT)
        return wait <= 0

    @contextmanager
    def saving(self, size: int) -> Iterator[None]:
        before = time.monotonic()
        yield
        now = time.monotonic()
        usual = min(max(now - self._started, _FIRST_INTERVAL), self._interval)
        self._saved, self._due = now, now + usual
        if size > _BYTES_TO_TIME:
            self._seconds_per_byte = (now - before) / size
