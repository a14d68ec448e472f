"""What a running count is doing and what it expects: for the bar, a warning and a timeout."""

import time
from collections.abc import Callable

from ..._support.progress import Progress
from ..._support.text import size_text, warn
from .cost import Cost

# By then a first search for a sequence is over, and small cores have ended.
_SECONDS_BEFORE_A_WARNING = 8
_ADVICE = "an estimate takes seconds (estimate_closures, a family's estimate, or the command's)"
LONG_WAIT = 3600
_SECONDS_BETWEEN_LOOKS = 0.05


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
        # While planning, the forecast is too rough to be shown.
        left, fraction = "", 0.0
        if cost and self.phase != "planning":
            left = cost.time_text() + ("" if cost.out_of_reach else " left")
            fraction = self.seconds_on_core / (self.seconds_on_core + cost.seconds)
        self._progress.show_phase(self.phase, fraction, left)
        is_due = self._warns and cost and now - self._started > _SECONDS_BEFORE_A_WARNING
        # The bytes of a mere plan are often those of an engine that will never run.
        is_cramped = is_due and cost and not cost.untimed and cost.least_bytes > room()
        if is_due and cost and (cost.seconds > LONG_WAIT or is_cramped):
            self._warns = False
            text = _verdict(cost, "needs")
            if is_cramped:
                text += f", and may outgrow the {size_text(room())} of memory and disk"
            self._progress.clear()
            warn(f"a core of {self.elements:,} elements {text}. The count goes on; " + _ADVICE)

    def account(self) -> str:
        """How far the count has got, as the end of a sentence."""
        if not self.elements:
            return ""
        text = f"; it was {self.phase} a core of {self.elements:,} elements"
        text += f", {detail}" if (detail := self._detail()) else ""
        cost = self.ahead()
        if cost is None or self.phase == "estimating":
            return text
        text += f", about {min(cost.share_done, 0.99):.0%} of the way" if cost.reliable else ""
        verdict = _verdict(cost, "would have needed")
        return f"{text}, and it {verdict}; {_ADVICE}"


def _verdict(cost: Cost, needs: str) -> str:
    return "is out of reach" if cost.out_of_reach else f"{needs} {cost.time_text()} more"
