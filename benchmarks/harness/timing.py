"""
The ways to time a job of this package, each in a fresh process.

Beside an earlier commit the two take turns, so that a change in the machine's speed hits both.
"""

import importlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from . import common
from .common import Job, Measurement
from .earlier import Earlier, Pair, cause_of
from .worker import CallError, Worker

_USUAL_CALLS, _LONG_SECONDS, _SHORT_SECONDS = 3, 4, 0.5
_earlier: list[Earlier] = []


@contextmanager
def beside(earlier: Earlier) -> Iterator[None]:
    _earlier.append(earlier)
    try:
        yield
    finally:
        _earlier.pop()


@dataclass
class _Side:
    earlier: Earlier | None
    runs: list[Measurement] = field(default_factory=list)
    worker: Worker | None = None
    why_stopped: str = ""

    def call(self, job: Job, cap: float | None) -> None:
        self.worker = self.worker or Worker(self.earlier.path if self.earlier else None)
        try:
            run = self.worker.measure(job, cap)
        except CallError as error:
            if not self.earlier:
                raise
            self.why_stopped = cause_of(error)  # it may not have that call yet
            return
        if run:
            self.runs.append(run)
        else:
            self.why_stopped = f"> {cap:.2g}"

    def close(self) -> None:
        if self.worker:
            self.worker.close()
        self.worker = None

    def outcome(self, pick: Callable[[list[float]], float]) -> Measurement | str:
        """The memory is the peak after the first call."""
        if not self.runs:
            return self.why_stopped
        return self.runs[0]._replace(seconds=pick([run.seconds for run in self.runs]))


def _timed(
    title: str,
    job: Job,
    expected: Any,
    cap: float | None,
    wants_more: Callable[[list[Measurement]], bool],
    is_warm: bool = False,
    pick: Callable[[list[float]], float] = min,
) -> Measurement | None:
    sides = [_Side(None), *map(_Side, _earlier)]
    with ExitStack() as stack:
        for side in sides:
            stack.callback(side.close)
        while going := [side for side in sides if not side.why_stopped]:
            for side in going:
                side.call(job, cap)
                if not is_warm:
                    side.close()
            if not all(wants_more(side.runs) for side in going):
                break
    for side in sides:
        for run in side.runs:
            expected = run.total if expected is None else expected
            where = f" at {side.earlier.name}" if side.earlier else ""
            common.checked(run.total, expected, title + where)
    new = sides[0].outcome(pick)
    for earlier, side in zip(_earlier, sides[1:], strict=True):
        earlier.pairs.append(Pair(title, side.outcome(pick), new))
    return None if isinstance(new, str) else new


def _ended(run: Measurement | None) -> Measurement:
    assert run is not None
    return run


def once_within(
    cap: float | None, title: str, job: Job, expected: Any = None
) -> Measurement | None:
    """``None`` past ``cap`` seconds. With nothing ``expected``, all results must be equal."""
    return _timed(title, job, expected, cap, lambda _: False)


def once(title: str, job: Job, expected: Any = None) -> Measurement:
    return _ended(once_within(None, title, job, expected))


def cold(title: str, job: Job, expected: Any = None) -> Measurement:
    """The best of three calls, each the first of its process."""
    return _ended(_timed(title, job, expected, None, lambda runs: len(runs) < _USUAL_CALLS))


def _with_imports_done(job: Job) -> Callable[[], object]:
    importlib.import_module("igraph")  # the package does so in the middle of a count
    return job()


def warm_within(
    cap: float | None,
    title: str,
    job: Job,
    expected: Any = None,
    most_calls: int = _USUAL_CALLS,
    pick: Callable[[list[float]], float] = min,
) -> Measurement | None:
    """The best of three calls in one process, of ``most_calls`` short ones, or one long one."""

    def wants_more(runs: list[Measurement]) -> bool:
        patience = _LONG_SECONDS if len(runs) < _USUAL_CALLS else _SHORT_SECONDS
        return len(runs) < most_calls and sum(run.seconds for run in runs) < patience

    return _timed(title, partial(_with_imports_done, job), expected, cap, wants_more, True, pick)


def warm(title: str, job: Job, expected: Any = None, **how: Any) -> Measurement:
    return _ended(warm_within(None, title, job, expected, **how))


def alone(job: Job, cap: float | None = None) -> Measurement | None:
    """One call that no earlier commit repeats, such as that of another program."""
    with closing(Worker()) as worker:
        return worker.measure(job, cap)
