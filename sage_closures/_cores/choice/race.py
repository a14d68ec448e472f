"""
The choice between engines.

The next turn goes to the engine that would end soonest if all went well. At first that is a guess,
which a turn of planning makes a forecast; once the engine runs, it is measured. A turn lasts a
``SHARE`` (three tenths) of what the best rival needs. So a guess that proves false costs a share of
the count, and an engine that proves slow is replaced. One that runs out of memory leaves the race.
"""

import math
import time
from collections.abc import Sequence

from ..engines.contract import Engine
from ..planning.work import LEAD, SHARE
from ..running.runner import Runner

# What outgrows memory and disk may never end, but bytes are often forecast too high.
_HANDICAP_WITHOUT_ROOM = 8


def race(engines: Sequence[Engine], runner: Runner, seconds: float = math.inf) -> int | None:
    """The count, or ``None`` after about so many seconds."""

    def seconds_at_best(engine: Engine) -> float:
        outlook = engine.outlook()
        minds_room = engine.is_ready and not runner.is_steady
        is_cramped = minds_room and not runner.machine.has_room(outlook.bytes)
        needed = runner.seconds_for(engine, outlook.at_best)
        needed *= _HANDICAP_WITHOUT_ROOM if is_cramped else 1
        return needed / LEAD if engine is runner.running else needed

    runner.watch(engines)
    total, end = None, time.monotonic() + seconds
    while total is None and (left := end - time.monotonic()) > 0:
        best, *rivals = sorted(engines, key=seconds_at_best) if len(engines) > 1 else engines
        rival_work = min((rival.outlook().ahead for rival in rivals), default=math.inf)
        try:
            if best.is_ready:
                turns = (SHARE * seconds_at_best(rival) for rival in rivals)
                total = runner.run(best, seconds=min([left, *turns]))
            else:  # planning may try a sweep, and that may end
                total = runner.prepare(best, most_work=SHARE * rival_work)
        except MemoryError:
            if rival_work == math.inf or runner.is_steady:  # infinity: no rival is known to end
                raise
            best.set_aside()
            runner.watch(engines := rivals)
    return total
