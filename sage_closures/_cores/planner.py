"""Plan sweeps, within the time and the room that a count has."""

import math
from collections.abc import Sequence
from functools import cached_property

from .._support.deadline import check_time
from .._support.features import compiled_kernel
from . import machine
from .costs import cost_as_planned, cost_of_search, seconds_per_state
from .engines.compiled_sweep import CompiledSweep
from .engines.python_sweep import PythonSweep
from .options import Options
from .scratch import DISK_FOR_A_LAYER, Scratch, scratch_in
from .watch import Watch
from .weights import Core

SweepPlan = CompiledSweep | PythonSweep

# This much is taken for granted: small counts should not pay for asking the system.
MODEST_BYTES = 32 << 20
MODEST_WORK = 1e5
# A first search takes a second or two, and tells a hopeless core from one that only looked so.
_FIRST_SEARCH_EFFORT, _MOST_SEARCH_EFFORT = 3e7, 1e9
# Planning cannot be saved, so with a checkpoint it gets about half a minute.
_MOST_UNSAVED_EFFORT = 4e8
_SHARE_OF_THE_SEARCH = 0.3
_SEARCH_SHARE_OF_A_PART = 0.05


def planning_bytes(core: Core) -> float:
    """About six bits for each pair of an element and an element or an edge."""
    edges = len(core.conditions) or sum(len(upper) for upper in core.covers if len(upper) > 1)
    return len(core.covers) * (len(core.covers) + edges) * 3 / 4


class Planner:
    def __init__(self, options: Options, watch: Watch | None = None) -> None:
        self.options = options
        self.watch = watch or Watch()
        self.is_hurried = False  # it only has to show what the count would cost
        self.seconds_not_spent = 0.0  # on what a hurried count has skipped

    @cached_property
    def threads(self) -> int:
        return self.options.threads or machine.processors()

    @cached_property
    def memory_limit(self) -> int:
        return self.options.memory_limit or machine.spare_memory()

    @cached_property
    def scratch(self) -> Scratch:
        return scratch_in(self.options.scratch)

    def room(self) -> int:
        return max(self.memory_limit, self.scratch.room // DISK_FOR_A_LAYER)

    def has_memory(self, needed: float) -> bool:
        return needed <= MODEST_BYTES or needed <= self.memory_limit

    def require_memory(self, needed: float, purpose: str) -> None:
        """For what cannot go to disk."""
        if not self.has_memory(needed):
            raise MemoryError(
                f"{purpose} needs about {needed / 2**20:,.0f} MiB, but memory_limit is "
                f"{self.memory_limit / 2**20:,.1f} MiB; free some memory or raise memory_limit"
            )

    def require_room_to_plan(self, core: Core) -> None:
        self.require_memory(
            planning_bytes(core),
            f"planning a sweep of {len(core.covers):,} elements that no isolated suborder shrinks",
        )

    def poll(self, _fraction: float = 0.0) -> None:
        check_time()
        self.watch.look(self.room)

    def sketch(self, core: Core, start: Sequence[int] = ()) -> SweepPlan:
        self.poll()
        self.require_room_to_plan(core)
        if compiled_kernel() is None:
            return PythonSweep(core, start)
        return CompiledSweep(core, start, self.poll, self.is_hurried)

    def enter(self, phase: str, plan: SweepPlan, search_effort: float = math.inf) -> None:
        """A phase in which all that is known of the cost is the plan, and its rival's forecast."""
        cost = cost_as_planned(plan, self.threads) if isinstance(plan, CompiledSweep) else None
        if cost and search_effort < math.inf:
            cost = min(cost, cost_of_search(search_effort, self.threads))
        self.watch.enter(phase, lambda: cost)

    @property
    def _most_effort(self) -> float:
        return _MOST_UNSAVED_EFFORT if self.options.checkpoint else _MOST_SEARCH_EFFORT

    def improve_briefly(self, sweep: SweepPlan) -> None:
        self.enter("planning", sweep)
        sweep.improve(_FIRST_SEARCH_EFFORT, self.threads, self.poll)

    def improve_further(self, sweep: SweepPlan, search_effort: float = math.inf) -> None:
        work = min(sweep.work, search_effort)
        effort = min(self._most_effort, _SHARE_OF_THE_SEARCH * work) - _FIRST_SEARCH_EFFORT
        if effort > _FIRST_SEARCH_EFFORT and self.is_hurried:
            self.seconds_not_spent += effort * seconds_per_state(self.threads)
        elif effort > _FIRST_SEARCH_EFFORT:
            self.enter("planning", sweep, search_effort)
            sweep.improve(effort, self.threads, self.poll)

    def improved(self, sweep: SweepPlan, is_part: bool = False) -> SweepPlan:
        if sweep.work <= MODEST_WORK:
            return sweep
        if is_part:
            effort = min(self._most_effort, _SEARCH_SHARE_OF_A_PART * sweep.work)
            sweep.improve(effort, self.threads, self.poll)
        else:
            self.improve_briefly(sweep)
            self.improve_further(sweep)
        return sweep

    def plan(self, core: Core, start: Sequence[int] = ()) -> SweepPlan:
        return self.improved(self.sketch(core, start), is_part=bool(start))

    def halves(self, sweep: SweepPlan) -> tuple[Core, Core]:
        """One element is fixed each way. The two counts add up to the whole."""
        self.poll()
        pivot = sweep.pivot(self.poll)
        if pivot is None:
            raise MemoryError(
                f"even the smallest part of this count needs more than the memory_limit of "
                f"{self.memory_limit:,} bytes; free some memory or raise memory_limit"
            ) from None
        return sweep.core.halves(pivot)
