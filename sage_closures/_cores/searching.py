"""Judge the component search against the sweep, and run it where it promises more."""

import math
from collections.abc import Iterator
from contextlib import suppress

from .._support.deadline import at_most, check_time, no_time_limit
from .checkpoints.ledger import Ledger, digest, name_of
from .costs import SearchPace, cost_as_planned, cost_of_search
from .engines.compiled_sweep import CompiledSweep
from .engines.component_search import ComponentSearch, can_search
from .planner import Planner

_SHARE_FOR_JUDGING, _SHARE_FOR_SPLITTING = 0.02, 0.08
# Judging and splitting cannot be saved, so each step gets some seconds at most.
_MOST_EFFORT_OF_JUDGING, _RISE_FOR_JUDGING_AGAIN = 6e7, 4
# A sweep is slower on disk, and one that outgrows the disk as well may never end.
_HANDICAP_ON_DISK, _HANDICAP_WITHOUT_ROOM, _BYTES_THAT_ALWAYS_FIT = 2, 8, 1 << 30
# A forecast follows this many subproblems at a time, and more where the sweep is long.
_LEAST_POPULATION, _MOST_POPULATION, _POPULATION_OF_A_SECOND_LOOK = 8, 64, 3
# Symmetry is not relied on to gain more than this, nor tried out against a short sweep.
_MOST_GAIN_OF_SYMMETRY, _LEAST_WORK_TO_TRY_SYMMETRY = 5040, 2e7
# Forecasts have heavy tails, so a search is given up only this far past its own.
_MOST_OVERRUN = 32
# With a checkpoint, cases are saved in batches of a few seconds.
_EFFORT_OF_A_BATCH, _LONGEST_PROTECTED_BATCH = 5e7, 60


class Search:
    """``effort`` is the forecast, and infinite where a search is out of the question."""

    def __init__(self, planner: Planner, plan: CompiledSweep) -> None:
        self._planner, self._plan = planner, plan
        self._is_split, self._budget = False, 0.0
        self.effort, self.has_saved = math.inf, False
        self._judged_against = math.inf
        if can_search(plan):
            with suppress(MemoryError):
                self._search = ComponentSearch(plan, planner.memory_limit, planner.poll)
                self._judge(plan.work)

    def _judge(self, work: float) -> None:
        # One descent takes about the square of the size in effort.
        affordable = _SHARE_FOR_JUDGING * work / len(self._plan.core.covers) ** 2
        self._population = int(min(max(affordable, _LEAST_POPULATION), _MOST_POPULATION))
        gain = self._hoped_gain if work > _LEAST_WORK_TO_TRY_SYMMETRY else 1
        effort = min(_SHARE_FOR_JUDGING * work, _MOST_EFFORT_OF_JUDGING)
        self.effort = self._search.forecast(self._population, effort, work * gain)
        self._judged_against = work if self.effort == math.inf else math.inf

    @property
    def _hoped_gain(self) -> float:
        return min(self._plan.group_order or 1, _MOST_GAIN_OF_SYMMETRY)

    def _work_of_the_sweep(self) -> float:
        planner, plan = self._planner, self._plan
        needed = cost_as_planned(plan, 1).bytes
        if needed < _BYTES_THAT_ALWAYS_FIT or not plan.is_improved or planner.options.executor:
            return plan.work
        if needed > planner.room():
            return plan.work * _HANDICAP_WITHOUT_ROOM
        return plan.work * (_HANDICAP_ON_DISK if needed > planner.memory_limit else 1)

    def leads_by(self, factor: float) -> bool:
        """Whether it is forecast to be so many times quicker than the sweep as now planned."""
        work = self._work_of_the_sweep()
        if work > _RISE_FOR_JUDGING_AGAIN * self._judged_against:
            with suppress(MemoryError):
                self._judge(work)
        # Until a plan is improved it knows as little of symmetry as a search that is not split.
        may_gain = self._plan.is_improved and work > _LEAST_WORK_TO_TRY_SYMMETRY
        gain = self._hoped_gain if may_gain else 1
        if not self._is_split and self.effort / gain * factor < work:
            self._split()
        self._budget = min(_MOST_OVERRUN * self.effort, 2 * work / factor)
        return self.effort * factor < work

    def _split(self) -> None:
        planner, search = self._planner, self._search
        hoped = self.effort / self._hoped_gain
        planner.watch.enter("planning", lambda: cost_of_search(hoped, planner.threads))
        before, self.effort, self._is_split = self.effort, math.inf, True
        with suppress(MemoryError):
            search.split(min(_SHARE_FOR_SPLITTING * hoped, _MOST_EFFORT_OF_JUDGING))
            population = _POPULATION_OF_A_SECOND_LOOK * self._population
            self.effort = search.forecast(
                population, _MOST_EFFORT_OF_JUDGING, _MOST_OVERRUN * before
            )

    def count(self, ledger: Ledger | None) -> int | None:
        """``None`` where it has proved far dearer than forecast, or does not fit."""
        planner, search = self._planner, self._search
        pace = SearchPace(search, self.effort, planner.threads)
        planner.watch.enter("searching", pace.ahead)
        self._budget += search.effort_spent
        try:
            total = self._count_with(ledger, pace) if ledger else self._count(search.cases)
        except MemoryError:
            self.effort = math.inf
            del self._search
            return None
        if total is None:
            self.effort = 4 * max(self.effort, search.effort_spent)
        return total

    def _count(self, cases: range) -> int | None:
        effort = self._budget - self._search.effort_spent
        return self._search.count(cases, effort, self._planner.threads)

    def _count_with(self, ledger: Ledger, pace: SearchPace) -> int | None:
        total = 0
        for name, cases in self._batches():
            if not self._is_protected:
                check_time()
            if (part := ledger.count_of(name)) is not None:
                pace.cases_skipped += len(cases)
            elif (part := self._count_batch(cases)) is not None:
                ledger.note_count(name, part)
                self.has_saved = True
            else:
                return None
            total += part
        return total

    def _batches(self) -> Iterator[tuple[str, range]]:
        """A name spells out the cases, so a count that splits otherwise is never misled."""
        cases, core = self._search.cases, [[int(name_of(self._plan.core), 16)]]
        size = math.ceil(len(cases) * _EFFORT_OF_A_BATCH / max(self.effort, _EFFORT_OF_A_BATCH))
        for start in cases[::size]:
            batch = cases[start : start + size]
            rows = (
                row
                for times, chosen, left_out in map(self._search.case, batch)
                for row in ([times], chosen, left_out)
            )
            yield digest(core, rows)[:32], batch

    @property
    def _is_protected(self) -> bool:
        """Where calls have been too short to save anything, each gets one batch done."""
        return self._planner.is_hurried and not self.has_saved

    def _count_batch(self, cases: range) -> int | None:
        if self._is_protected:
            with no_time_limit(), at_most(_LONGEST_PROTECTED_BATCH):
                return self._count(cases)
        return self._count(cases)
