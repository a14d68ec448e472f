"""The client's side: it learns the sizes of the pieces, and deals out the next step."""

import math
import pickle
import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from ..costs import cost_as_planned
from ..engines.compiled_sweep import CompiledSweep
from ..planner import Planner, SweepPlan
from ..watch import Cost
from .backends import Backend, Work, backend_for
from .task import Label, Report, Task, count_whole

# A smaller piece takes longer to schedule and to send than its worker saves.
_FEWEST_RECORDS_OF_A_PIECE = 1_000_000
# Under a group this large, a record takes several times as long.
_DEAR_GROUP, _COST_UNDER_A_DEAR_GROUP = 1000, 5
# Narrow layers share a task, which ends within a second.
_MOST_STATES_OF_A_TASK = 1e7
# A task holds its piece and the next, each both packed and in buckets.
_COPIES_OF_A_PIECE = 6


class _SpreadSweep:
    def __init__(self, planner: Planner, plan: CompiledSweep, backend: Backend) -> None:
        self._plan, self._backend, self._widths = plan, backend, plan.widths
        self._planner = planner
        self._route = pickle.dumps((plan.core, plan.order, self._widths))
        limit = planner.options.memory_limit or math.inf
        self._piece_bytes = min(backend.piece_bytes, max(limit / _COPIES_OF_A_PIECE, 1 << 20))
        cost = _COST_UNDER_A_DEAR_GROUP if (plan.group_order or 1) > _DEAR_GROUP else 1
        self._fewest_records = math.ceil(_FEWEST_RECORDS_OF_A_PIECE / cost)
        self._started, self._step = time.monotonic(), 0

    def ahead(self) -> Cost:
        done = sum(self._widths[: max(self._step - 1, 0)])
        if done < _MOST_STATES_OF_A_TASK:
            return Cost(cost_as_planned(self._plan, self._backend.workers()).seconds, 0)
        return Cost((time.monotonic() - self._started) * (self._plan.work - done) / done, 0)

    def count(self) -> int | None:
        """``None`` where the layers proved far wider than planned, and it has planned again."""
        states = 0.0
        works: list[Work] = [(self._task(None, [], 0, 1, is_alone=True), [])]
        while True:
            done = self._backend.run(works)
            reports = [report for report, _ in done]
            if len({report.place for report in reports}) > 1:
                raise RuntimeError("the workers do not all have the same release of sage-closures")
            if reports[0].total is not None:
                return sum(int.from_bytes(report.total or b"", "little") for report in reports)
            self._step = reports[0].place.step
            states += sum(report.states for report in reports)
            if misjudgement := self._plan.misjudgement(self._step, states):
                self._plan.plan_again(misjudgement, self._planner.threads, self._planner.poll)
                return None
            works = self._next_works(reports, [pieces for _, pieces in done])
            del done

    def _next_works(self, reports: list[Report], pieces: list[Any]) -> list[Work]:
        """The i-th task gets the i-th piece of each, so equal states meet."""
        columns = list(zip(*(report.labels for report in reports), strict=True))
        labels = [label for column in columns for label in column]
        records = sum(label.records for label in labels)
        size = sum(8 * (one.key_words + one.value_words) * one.records for one in labels)
        count = self._pieces(records, size)
        return [
            (
                self._task(reports[0], column, records, count, is_alone=len(columns) == 1),
                [row[i] for row in pieces],
            )
            for i, column in enumerate(columns)
        ]

    def _pieces(self, records: int, size: int) -> int:
        workers = self._backend.workers()
        for_speed = min(workers, records // self._fewest_records)
        for_room = math.ceil(size / self._piece_bytes)
        if for_room > workers:  # all workers get equally many
            for_room = -(-for_room // workers) * workers
        return min(max(for_speed, for_room, 1), self._backend.most_pieces)

    def _task(
        self,
        last: Report | None,
        labels: Sequence[Label],
        records: int,
        pieces: int,
        is_alone: bool,
    ) -> Task:
        narrow = 2 * self._fewest_records if is_alone and pieces == 1 else 0
        return Task(
            self._route,
            last.place if last else None,
            last.patience if last else (),
            labels,
            records,
            pieces,
            narrow,
            _MOST_STATES_OF_A_TASK,
            self._backend.stop,
        )


def _count_in_pieces(planner: Planner, plan: CompiledSweep, backend: Backend) -> int:
    while True:
        sweep = _SpreadSweep(planner, plan, backend)
        planner.watch.enter("counting", sweep.ahead, lambda: " through the executor")
        if (total := sweep.count()) is not None:
            return total


def count_spread(planner: Planner, plan: SweepPlan) -> int:
    with closing(backend_for(planner)) as backend:
        if isinstance(plan, CompiledSweep):
            return _count_in_pieces(planner, plan, backend)
        planner.enter("counting", plan)
        row = pickle.dumps(plan.core), planner.options.memory_limit, backend.stop
        return int.from_bytes(backend.call(count_whole, [row])[0], "little")
