"""Any ``concurrent.futures.Executor``. Every part passes through this process."""

import threading
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, wait
from typing import Any

from ...engines.jobs import Job, Part
from ...machine import limits
from .cluster import SECONDS_BETWEEN_POLLS, Cluster, Ended, cancelled
from .job import Stop


class _LocalStop(threading.Event):
    """Stops jobs that run in this process. In another it arrives unset, and they run to the end."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _LocalStop, ()


class ExecutorCluster(Cluster):
    @property
    def size(self) -> int:
        return getattr(self._machine.options.executor, "_max_workers", None) or limits.processors()

    def put(self, data: bytes) -> Part:
        return data

    def get(self, parts: Sequence[Part]) -> Sequence[Any]:
        return parts

    def _new_stop(self) -> Stop:
        return _LocalStop()

    def _submit(self, jobs: Sequence[Job]) -> None:
        for job in jobs:
            future = self._machine.options.executor.submit(self._call(job).run, *job.inputs)
            self._unfinished[future] = job, None

    def _take_ended(self) -> list[Ended]:
        done, waiting = wait(self._unfinished, SECONDS_BETWEEN_POLLS, FIRST_COMPLETED)
        # A future that is cancelled before it starts does not count as done.
        if any(future.cancelled() for future in waiting):
            raise cancelled()
        try:
            results = {future: future.result() for future in done}
        except CancelledError:
            raise cancelled() from None
        return [self._ended(*self._unfinished.pop(future), results[future]) for future in done]

    def _ended(self, job: Job, _place: Any, result: list[Any]) -> Ended:
        return Ended(job, result[0], result[1:])

    def _cancel(self, futures: Sequence[Any], stop: Any) -> None:
        stop.set()
        for future in futures:
            future.cancel()
