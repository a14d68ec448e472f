"""
The choice between engines, for counts and for draws.

The next turn goes to the engine that would end soonest if all went well. At first that is a guess,
which a turn of planning makes a forecast; once the engine runs, it is measured. A turn lasts a
``SHARE`` (three tenths) of what the best rival needs. So a guess that proves false costs a share of
the count, and an engine that proves slow is replaced. One that runs out of memory leaves the race.

For draws the same engine must win on every machine. So there work is compared, and not seconds, and
memory plays no part.
"""

import math
import time
from collections.abc import Iterable

from ..engines.contract import Engine, Status, Turn
from ..engines.task import Solved
from ..planning.work import LEAD, SHARE
from ..running.runner import Runner

# What outgrows memory and disk may never end, but bytes are often forecast too high.
_HANDICAP_WITHOUT_ROOM = 8


class Race:
    def __init__(self, runner: Runner) -> None:
        self._runner, self._is_timed = runner, runner.task.records is None
        self._field: list[Engine] = []

    def run(self, entrants: Iterable[Engine], seconds: float = math.inf) -> Solved | None:
        """``None`` after about so many seconds. Those that have entered before stay in it."""
        self._runner.watch(self._field)
        for engine in entrants:
            if not engine.goes_first:
                self._field.append(engine)
            elif solved := self._turns([engine], math.inf):
                return solved
        return self._turns(self._field, seconds)

    def _at_best(self, engine: Engine) -> float:
        runner, outlook = self._runner, engine.outlook()
        needed = outlook.ahead if outlook.at_best == math.inf else outlook.at_best
        needed *= engine.repeats
        if self._is_timed:
            needed = runner.seconds_for(engine, needed)
            if engine.status is Status.READY and not runner.task.machine.has_room(outlook.bytes):
                needed *= _HANDICAP_WITHOUT_ROOM
        return needed / LEAD if engine is runner.running else needed

    def _turns(self, field: list[Engine], seconds: float) -> Solved | None:
        runner, end = self._runner, time.monotonic() + seconds
        runner.watch(field)
        while field and (left := end - time.monotonic()) > 0:
            best, *rivals = sorted(field, key=self._at_best) if len(field) > 1 else field
            rival_work = min(
                (one.outlook().ahead * one.repeats for one in rivals), default=math.inf
            )
            try:
                if best.status is Status.PLANNING:  # that may try a sweep, which may end
                    total = runner.prepare(best, most_work=SHARE * rival_work)
                else:
                    length = SHARE * min(map(self._at_best, rivals), default=math.inf)
                    turn = Turn(min(left, length)) if self._is_timed else Turn(work=length)
                    total = runner.run(best, turn)
            except MemoryError:
                if rival_work == math.inf or not self._is_timed:  # no rival is known to end
                    raise
                total, best.status = None, Status.OUT
            if total is not None:
                return Solved(total, best.numbering)
            if best.status is Status.OUT:
                best.set_aside()
                field.remove(best)
        return None
