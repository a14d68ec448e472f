"""Keep the work on one rule in a checkpoint, and see that short calls still move on."""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from ...._support.deadline import check_time, no_time_limit
from ...engines.contract import Body, Engine, Header, Saved, Status
from ...planning.work import BRIEF_WORK, LEAD
from .ledger import Ledger

# It runs an engine for about so many seconds.
Run = Callable[[float], int | None]

# After so many calls that have gained nothing, the next is hurried.
_MOST_VAIN_CALLS = 2
# However short its timeout, a call works for the first of these. A hurried one goes on until it has
# something to save, up to the second.
_LEAST_SECONDS, LONG_CALL = 0.1, 60


class Keeper:
    """This one keeps nothing."""

    stored: Header | None = None
    body: Body  # of what is stored
    # Whether the work follows a plan that was made in a hurry.
    is_provisional = False

    def __init__(self, most_planning: float = math.inf) -> None:
        self.most_planning = most_planning

    def end_hurry(self) -> None:
        pass

    def before_planning(self, work: float) -> None:
        pass

    def planning(self) -> AbstractContextManager[None]:
        return nullcontext()

    def run(self, engine: Engine, turn: Run, seconds: float) -> int | None:
        return turn(seconds)

    def save(self, engine: Engine | None) -> None:
        pass


class CheckpointKeeper(Keeper):
    def __init__(self, ledger: Ledger, name: str) -> None:
        super().__init__()
        self._ledger, self._name = ledger, name
        self._started, self._has_run = time.monotonic(), False
        self.stored, self.body = ledger.take_stored(name), ledger.file
        # The call counts as vain from its start, since it may be killed at any moment.
        excess = ledger.note_call(name) - _MOST_VAIN_CALLS
        self._is_hurried = excess >= 0
        if self._is_hurried:
            # A timeout can be overstepped but a signal cannot, so planning gets ever shorter.
            self.most_planning = 2 * BRIEF_WORK / 2 ** min(2 * excess, 20)
        self.is_provisional = self.stored["is_provisional"] if self.stored else self._is_hurried
        self._last: Header | None = None
        self._kept: Engine | None = None
        self._kept_ahead = math.inf

    def end_hurry(self) -> None:
        self.most_planning, self._is_hurried, self.is_provisional = math.inf, False, False

    def before_planning(self, work: float) -> None:
        if work > BRIEF_WORK:
            self._ledger.save_news()

    def planning(self) -> AbstractContextManager[None]:
        return no_time_limit() if self._is_hurried else nullcontext()

    def run(self, engine: Engine, turn: Run, seconds: float) -> int | None:
        if engine.can_be_saved and not self._has_run:
            self._has_run = True
            saved = self._worth_keeping(engine) if self.stored else None
            self._last = saved.header if saved else None
            return self._run_past_the_timeout(engine, turn, seconds)
        check_time()
        total = turn(min(seconds, self._ledger.schedule.seconds_until_due))
        if total is None and not self._ledger.schedule.seconds_until_due:
            saved = self._worth_keeping(engine)
            if self._ledger.schedule.is_worth_saving(saved) and saved:
                self._write(saved, waits=False)
        return total

    def _run_past_the_timeout(self, engine: Engine, turn: Run, seconds: float) -> int | None:
        loading = time.monotonic() - self._started if self.stored else 0
        least = max(_LEAST_SECONDS, loading)
        with no_time_limit():
            total = turn(min(least, seconds))
            end = time.monotonic() + LONG_CALL
            while total is None and self._is_hurried and time.monotonic() < end:
                if engine.status is not Status.READY or _header(engine) not in (None, self._last):
                    break
                total = turn(least)
        return total

    def save(self, engine: Engine | None) -> None:
        if saved := engine and self._worth_keeping(engine):
            self._write(saved, waits=True)

    def _worth_keeping(self, engine: Engine) -> Saved | None:
        """The file holds one engine. A rival that is only tried must not replace its work."""
        if engine is not self._kept and LEAD * engine.outlook().ahead > self._kept_ahead:
            return None
        if saved := engine.saved():
            self._kept, self._kept_ahead = engine, engine.outlook().ahead
        return saved

    def _write(self, saved: Saved, waits: bool) -> None:
        if saved.header != self._last:
            self._ledger.note_gain(self._name)
        self._last = saved.header
        assert self._kept is not None
        own = {"rule": self._name, "engine": self._kept.name, "is_provisional": self.is_provisional}
        self._ledger.save(saved._replace(header=own | saved.header), waits)


def _header(engine: Engine) -> Header | None:
    saved = engine.saved()
    return saved.header if saved else None
