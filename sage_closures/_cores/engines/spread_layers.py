"""The layers of a sweep that workers hold, each cut into pieces by some bits of its states."""

import errno
import pickle
import time
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from ..._support.features import kernel
from ..planning.plan import Plan
from .contract import Body, Saved, Sink
from .jobs import Job, Part, Workers
from .layers import Place, Progress, Shape, bits_of_a_sum, header_of
from .rounds import Rounds
from .sweep_task import CHANGED, Label, Report, Round, Task, run_task


class _Result(NamedTuple):
    report: Report
    parts: Sequence[Part]


# The parts that one task starts from.
_Piece = Sequence[tuple[Label, Part]]


class SpreadLayers:
    """It goes in rounds: all jobs of one must have ended before any of the next can start."""

    def __init__(self, plan: Plan, workers: Workers) -> None:
        self._plan, self._workers, self._rounds = plan, workers, Rounds(plan, workers)
        self._route = pickle.dumps((plan.rule, plan.sequence, plan.widths))
        self._progress = Progress()
        # They are kept for a save, and in case the round that starts from them must be shortened.
        self._last_round: list[_Result] = []
        self._next_steps = 0  # for which the running round cuts its pieces
        self._begin_round([(None, [], self._rounds.alone())])

    def _begin_round(self, works: Sequence[tuple[Place | None, _Piece, Round]]) -> None:
        self._jobs = [
            Job(
                run_task,
                Task(self._route, place, [label for label, _ in piece], terms),
                [part for _, part in piece],
                terms.next_pieces,
                i,
            )
            for i, (place, piece, terms) in enumerate(works)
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
        if outgrown := [one.place.step for one in reports if not one.labels and not one.total]:
            self._go_on(min(outgrown) - self._progress.step)
            return None
        if len({report.place for report in reports}) > 1:
            raise RuntimeError("the workers do not all have the same kernel of sage-closures")
        if report.total is not None:
            return sum(int(report.total or "", 16) for report in reports)
        states = self._progress.states_met + sum(report.states for report in reports)
        self._progress = Progress(report.place.step, states, report.labels[0].shape.record_bytes)
        self._last_round = results
        self._go_on(self._next_steps)
        return None

    def _go_on(self, steps: int) -> None:
        """The i-th task gets the i-th part of each."""
        results, place = self._last_round, self._last_round[0].report.place
        rows = [list(zip(one.report.labels, one.parts, strict=True)) for one in results]
        pieces: Sequence[_Piece] = list(zip(*rows, strict=True))
        if place.settling_from < 0 and len(pieces) > 1:
            place = place._replace(settling_from=place.step)
        shapes = [label.shape for row in rows for label, _ in row]
        sample = b"".join(one.report.sample for one in results)
        terms, self._next_steps = self._rounds.after(place, steps, len(pieces), shapes, sample)
        self._begin_round([(place, piece, terms) for piece in pieces])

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
                    if self._checksum(part) != label.checksum:
                        raise OSError(errno.EIO, CHANGED)
                    sink(part)

        if not results:
            return None
        header = header_of(results[0].report.place, shapes)
        return Saved(header, sum(shape.bytes for shape in shapes), write)

    def _checksum(self, part: Any) -> int:
        return kernel.checksum_of(part, 1, float)

    def load(self, shapes: Sequence[Shape], body: Body, place: Place) -> None:
        """The first round only cuts the records, and lets any that are behind catch up."""
        first = max(shapes, key=lambda shape: shape.steps_ahead)
        terms = self._rounds.catching_up(place.step + first.steps_ahead, shapes, first.key_words)
        # Each chunk is a job, and some clusters hold a file open for each.
        fewest_bytes = sum(shape.bytes for shape in shapes) // self._workers.most_pieces
        at_once = max(self._rounds.piece_bytes(self._workers.size) // 2, fewest_bytes)
        works = []
        for shape in shapes:
            position = self._rounds.route.position_at(
                place.step + shape.steps_ahead, place.settling_from
            )
            own = Place(place.step + shape.steps_ahead, place.settling_from, position.layout)
            for chunk in (
                body.read(shape.bytes, shape.record_bytes, at_once) if shape.bytes else [b""]
            ):
                records = len(chunk) // shape.record_bytes
                label = Label(shape._replace(records=records), self._checksum(chunk))
                works.append((own, [(label, self._workers.put(chunk))], terms))
        body.check_end()
        self._progress, self._next_steps = Progress(place.step), 1
        self._begin_round(works)

    def close(self) -> None:
        self._jobs, self._results, self._last_round = [], [], []


def _value_words(result: _Result) -> int:
    return result.report.labels[0].shape.value_words
