"""What a running count is doing and what it expects: for the bar, a warning and a timeout."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from ..._support.progress import Progress
from ..._support.text import duration_text, size_text, warn

# By then a first search for a sequence is over, and small cores have ended.
_SECONDS_BEFORE_A_WARNING = 8
LONG_WAIT = 3600
_SECONDS_BETWEEN_LOOKS = 0.05


class Cost(NamedTuple):
    """The seconds that are still needed, the bytes at the peak, and the share that is done."""

    seconds: float
    bytes: float
    share_done: float = 0


class Watch:
    """It is told what is going on with ``enter``, and gets a turn with ``look``."""

    def __init__(self, progress: Progress | None = None, warns: bool = True) -> None:
        self._progress = progress or Progress(False, "")
        self._warns = warns and progress is not None
        self._started = self._looked = time.monotonic()
        self.check: Callable[[], None] = lambda: None
        self.begin(0)

    def begin(self, elements: int) -> None:
        """A new core."""
        self.elements, self._core_started = elements, time.monotonic()
        self.enter("planning", lambda: None)

    def enter(
        self, phase: str, ahead: Callable[[], Cost | None], detail: Callable[[], str] = str
    ) -> None:
        self.phase, self.ahead, self._detail = phase, ahead, detail

    def freeze(self) -> None:
        """What it watches is about to be given up."""
        cost, detail = self.ahead(), self._detail()
        self.enter(self.phase, lambda: cost, lambda: detail)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_on_core(self) -> float:
        return time.monotonic() - self._core_started

    def look(self, room: Callable[[], float]) -> None:
        now = time.monotonic()
        if now - self._looked < _SECONDS_BETWEEN_LOOKS:
            return
        self._looked = now
        self.check()
        cost = self.ahead()
        # While planning, the forecast is too rough to be shown as a time remaining.
        seconds = cost.seconds if cost and self.phase != "planning" else None
        spent = self.seconds_on_core
        self._progress.show_phase(self.phase, spent / (spent + (seconds or math.inf)), seconds)
        is_due = self._warns and cost and now - self._started > _SECONDS_BEFORE_A_WARNING
        if is_due and cost and (cost.seconds > LONG_WAIT or cost.bytes > room()):
            self._warns = False
            beyond = f", but there is room for {size_text(room())}" if cost.bytes > room() else ""
            self._progress.clear()
            warn(
                f"a core of {self.elements:,} elements is forecast to need "
                f"{duration_text(cost.seconds)} and {size_text(cost.bytes)}{beyond}. The count "
                "goes on; estimate_closures, or 'sage-closures estimate', answers in seconds"
            )

    def account(self) -> str:
        """How far the count has got, as the end of a sentence."""
        if not self.elements:
            return ""
        text = f"; it was {self.phase} a core of {self.elements:,} elements"
        text += f", {detail}" if (detail := self._detail()) else ""
        cost = self.ahead()
        if cost is None or self.phase == "estimating":
            return text
        return (
            f"{text}, about {min(cost.share_done, 0.99):.0%} of the way, and would have needed "
            f"{duration_text(cost.seconds)} more. estimate_closures gives an estimate in seconds"
        )
