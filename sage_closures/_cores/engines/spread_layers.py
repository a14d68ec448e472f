"""The layers of a sweep that workers hold, each cut into pieces by the hash of its states."""

import errno
import math
import pickle
import time
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from ..._support.features import kernel
from ..planning.plan import Plan
from ..planning.work import STATES_PER_WORK
from .contract import Body, Saved, Sink
from .jobs import Job, Part, Workers
from .layers import Place, Progress, Shape, bits_of_a_sum, header_of
from .sweep_task import CHANGED, Label, Patience, Report, Task, run_task

# A smaller piece takes longer to schedule and to send than its worker saves.
_FEWEST_RECORDS_OF_A_PIECE = 1_000_000
# Under a group this large, a record takes several times as long.
_DEAR_GROUP, _COST_UNDER_A_DEAR_GROUP = 1000, 5
# Narrow layers share a task, which ends within a second.
_MOST_STATES_OF_A_TASK = 1e7
# A task holds its piece and the next, each both packed and in buckets. Dask's costs grow with the
# square of the number of pieces, so they are as large as is safe.
_COPIES_OF_A_PIECE, _FEWEST_BYTES_OF_A_PIECE, _MOST_BYTES_OF_A_PIECE = 6, 1 << 20, 512 << 20


class _Result(NamedTuple):
    report: Report
    parts: Sequence[Part]


class SpreadLayers:
    """It goes in rounds: all jobs of one must have ended before any of the next can start."""

    def __init__(self, plan: Plan, workers: Workers) -> None:
        self._plan, self._workers = plan, workers
        self._route = pickle.dumps((plan.rule, plan.sequence, plan.widths))
        cost = _COST_UNDER_A_DEAR_GROUP if (plan.group_order or 1) > _DEAR_GROUP else 1
        self._fewest_records = math.ceil(_FEWEST_RECORDS_OF_A_PIECE / cost)
        self._progress = Progress()
        self._last_round: list[_Result] = []
        self._begin_round([(self._task(None, None, [], 0, 1, is_alone=True), [])])

    def _begin_round(self, works: Sequence[tuple[Task, list[Part]]]) -> None:
        self._jobs = [
            Job(run_task, task, parts, task.pieces, i) for i, (task, parts) in enumerate(works)
        ]
        self._results: list[_Result | None] = [None] * len(works)

    def progress(self) -> Progress:
        return self._progress

    def true_widths(self) -> list[float]:
        """The workers do not report them."""
        return []

    def numbering(self, _total: int) -> None:
        """Draws use no workers."""

    def advance(self, seconds: float, _most_states: float) -> int | None:
        """To the end of a round."""
        end, before = time.monotonic() + seconds, self._progress
        return self._workers.run(self, lambda: self._progress != before or time.monotonic() >= end)

    def cut(self, workers: Workers) -> list[Job]:
        jobs, self._jobs = self._jobs, []
        return jobs

    def join(self, job: Job, report: Report, outputs: Sequence[Part]) -> int | None:
        self._results[job.label] = _Result(report, outputs)
        results = [result for result in self._results if result]
        if len(results) < len(self._results):
            return None
        reports = [result.report for result in results]
        if len({report.place for report in reports}) > 1:
            raise RuntimeError("the workers do not all have the same kernel of sage-closures")
        if report.total is not None:
            return sum(int(report.total or "", 16) for report in reports)
        states = self._progress.states_met + sum(report.states for report in reports)
        self._progress = Progress(report.place.step, states, report.labels[0].shape.record_bytes)
        # Without a checkpoint, each part is freed as soon as it has been read.
        self._last_round = results if self._plan.machine.options.checkpoint else []
        self._begin_round(self._next_works(results))
        return None

    def _next_works(self, results: list[_Result]) -> list[tuple[Task, list[Part]]]:
        """The i-th task gets the i-th part of each, so equal states meet."""
        first = results[0].report
        columns = list(zip(*(result.report.labels for result in results), strict=True))
        records, pieces = self._size_of([label.shape for column in columns for label in column])
        return [
            (
                self._task(first.place, first.patience, column, records, pieces, len(columns) == 1),
                [result.parts[i] for result in results],
            )
            for i, column in enumerate(columns)
        ]

    @property
    def _piece_bytes(self) -> int:
        safe = self._workers.memory_of_a_job // _COPIES_OF_A_PIECE
        return min(max(safe, _FEWEST_BYTES_OF_A_PIECE), _MOST_BYTES_OF_A_PIECE)

    def _size_of(self, shapes: Sequence[Shape]) -> tuple[int, int]:
        """The records of a layer, and the pieces that it calls for."""
        workers, records = self._workers.size, sum(shape.records for shape in shapes)
        for_speed = min(workers, records // self._fewest_records)
        for_room = math.ceil(sum(shape.bytes for shape in shapes) / self._piece_bytes)
        if for_room > workers:  # all workers get equally many
            for_room = -(-for_room // workers) * workers
        return records, min(max(for_speed, for_room, 1), self._workers.most_pieces)

    def _task(
        self,
        place: Place | None,
        patience: Patience | None,
        labels: Sequence[Label],
        records: int,
        pieces: int,
        is_alone: bool,
    ) -> Task:
        narrow = 2 * self._fewest_records if is_alone and pieces == 1 else 0
        most_states = _MOST_STATES_OF_A_TASK * self._plan.states_per_work / STATES_PER_WORK
        return Task(self._route, place, patience, labels, records, pieces, 1, narrow, most_states)

    def saved(self) -> Saved | None:
        """The last whole round, as one layer for each length of value."""
        results = sorted(self._last_round, key=_value_words)
        shapes = []
        for _, alike in groupby(results, _value_words):
            rows = [[label.shape for label in result.report.labels] for result in alike]
            sum_bits = bits_of_a_sum([row[0].sum_bits for row in rows])
            records = sum(shape.records for row in rows for shape in row)
            shapes.append(rows[0][0]._replace(sum_bits=sum_bits, records=records))

        def write(sink: Sink) -> None:
            for report, parts in results:
                for label, part in zip(report.labels, self._workers.get(parts), strict=True):
                    sink(_records_in(part, label))

        if not results:
            return None
        header = header_of(results[0].report.place, shapes)
        return Saved(header, sum(shape.bytes for shape in shapes), write)

    def load(self, shapes: Sequence[Shape], body: Body, place: Place) -> None:
        """The first round only sorts the records, and lets any that are behind catch up."""
        records, pieces = self._size_of(shapes)
        lead = max(shape.steps_ahead for shape in shapes)
        works = []
        for shape in shapes:
            own, steps = self._place_after(place, shape.steps_ahead), lead - shape.steps_ahead
            task = Task(self._route, own, None, [Label(shape)], records, pieces, steps)
            chunks = body.read(shape.bytes, shape.record_bytes, self._piece_bytes)
            parts = list(map(self._workers.put, chunks)) or [self._workers.put(b"")]
            works += [(task, [part]) for part in parts]
        body.check_end()
        self._progress = Progress(place.step)
        self._begin_round(works)

    def _place_after(self, place: Place, steps: int) -> Place:
        position = self._plan.position()
        position.seek(place.step + steps, place.settling_from, self._plan.machine.poll)
        return place._replace(step=place.step + steps, layout=position.layout)

    def close(self) -> None:
        self._jobs, self._results, self._last_round = [], [], []


def _value_words(result: _Result) -> int:
    return result.report.labels[0].shape.value_words


def _records_in(part: Any, label: Label) -> memoryview:
    words = label.shape.record_bytes // 8
    if kernel.checksum_of(part, words, label.buckets) != label.checksum:
        raise OSError(errno.EIO, CHANGED)
    return memoryview(part)[8 * label.buckets :]
