"""What a count will cost, and how much of that is known. All messages speak through this."""

import math
from typing import NamedTuple

from ..._support.text import duration_text

# With less done, a few cases or layers that are still to come may hold nearly all the work.
_LEAST_SHARE_TO_RELY_ON = 0.02
# Until an engine runs, further planning may still gain this factor.
_MOST_GAIN_OF_PLANNING = 1000
# The widest of many estimated layers is mostly the one whose estimate is furthest too high.
_MOST_EXCESS_OF_BYTES = 4
_DAY = 86400


class Cost(NamedTuple):
    """
    The best guess at the seconds that are still needed, and at the bytes at the peak.

    ``untimed`` is the part of those seconds that rests on a plan alone, and on no engine that runs.
    """

    seconds: float
    bytes: float
    share_done: float = 0
    untimed: float = 0

    @property
    def reliable(self) -> bool:
        return not self.untimed and self.share_done >= _LEAST_SHARE_TO_RELY_ON

    @property
    def _hoped_seconds(self) -> float:
        return max(self.seconds - self.untimed, 0) + self.untimed / _MOST_GAIN_OF_PLANNING

    @property
    def least_seconds(self) -> float:
        """The larger a guess is, the further off it can be."""
        return min(self._hoped_seconds / 4, 2 * math.sqrt(self._hoped_seconds))

    @property
    def least_bytes(self) -> float:
        return self.bytes / _MOST_EXCESS_OF_BYTES

    @property
    def out_of_reach(self) -> bool:
        return not self.reliable and self._hoped_seconds > _DAY

    def time_text(self) -> str:
        return time_text(self.seconds, self.reliable, self.least_seconds, self.out_of_reach)


def time_text(seconds: float, reliable: bool, least_seconds: float, out_of_reach: bool) -> str:
    if out_of_reach:
        return "out of reach"
    if not reliable and not least_seconds:
        return "an unknown time"
    return (
        f"about {duration_text(seconds)}"
        if reliable
        else f"at least {duration_text(least_seconds)}"
    )
