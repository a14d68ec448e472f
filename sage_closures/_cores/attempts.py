"""Count a core if that takes no more than a given time, and else say what it would take."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from .._support.deadline import at_most
from .costs import seconds_per_state
from .counter import CoreCounter
from .planner import planning_bytes
from .watch import Cost
from .weights import Core

# A core this small has at most a few thousand states.
SMALL_CORE = 24
_BYTES_PLANNED_IN_A_SECOND = 5e7


class Attempt(NamedTuple):
    """``cost`` is that of the whole count, measured if there is a ``total`` and else forecast."""

    total: int | None
    cost: Cost


def attempt(
    counter: CoreCounter,
    core: Core,
    seconds: float,
    is_hopeless: Callable[[float, Cost], bool] = lambda *_: False,
) -> Attempt:
    """``is_hopeless`` gets the seconds spent and the cost ahead, and may end it sooner."""
    planner, watch = counter.planner, counter.planner.watch
    planner.seconds_not_spent, peak = 0, planning_bytes(core)

    def check() -> None:
        nonlocal peak
        cost, spent = watch.ahead(), watch.seconds_on_core
        if cost and watch.phase != "planning":
            peak = max(cost.bytes, planning_bytes(core))
        if cost and is_hopeless(spent, cost):
            raise TimeoutError

    watch.begin(len(core.covers))
    started, watch.check = watch.seconds, check
    try:
        with at_most(math.inf if len(core.covers) <= SMALL_CORE else seconds):
            total = counter.count(core)
            return Attempt(total, Cost(watch.seconds - started + planner.seconds_not_spent, peak))
    except MemoryError:
        pass
    finally:
        watch.check = lambda: None
    ahead = watch.ahead() or _cost_by_width(core)
    spent = watch.seconds - started + planner.seconds_not_spent
    return Attempt(None, Cost(spent + ahead.seconds, max(ahead.bytes, planning_bytes(core))))


def _cost_by_width(core: Core) -> Cost:
    """For a core too large even to plan in time: a state for each subset of its widest rank."""
    depth = [0] * len(core.covers)
    for x in reversed(range(len(depth))):
        depth[x] = max((depth[u] + 1 for u in core.covers[x]), default=0)
    states = 2.0 ** min(max(Counter(depth).values()), 900)
    planning = planning_bytes(core) / _BYTES_PLANNED_IN_A_SECOND
    return Cost(planning + states * len(depth) * seconds_per_state(1), 48 * states)
