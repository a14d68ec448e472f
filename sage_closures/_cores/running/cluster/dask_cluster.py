"""
Dask moves the parts, and keeps them within its memory limits.

It would also make lost parts again, but from the start of the sweep. So a loss is looked out for.
"""

import asyncio
import errno
import threading
import time
import uuid
import weakref
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import suppress
from functools import partial
from itertools import cycle, repeat
from operator import getitem
from typing import Any

from ...engines.jobs import Job, Part, scratch_of_this_worker
from ...machine.machine import Machine
from .cluster import (
    SECONDS_BETWEEN_POLLS,
    USUAL_MEMORY_OF_A_JOB,
    Cluster,
    Ended,
    StatesLost,
    cancelled,
)
from .job import Call, Stop, other_release, release

# Dask fills 60% of a worker's memory with the parts that wait there, and moves them to disk with
# some delay. With a quarter for a job, workers were killed for their memory.
_SHARE_FOR_A_JOB = 1 / 8
_SECONDS_BETWEEN_HEADCOUNTS = 1
# A save must not wait for ever.
_LONGEST_FETCH = 120
# With one of these, the caller has said where tasks run.
_SETTINGS_OF_PLACEMENT = {"workers", "resources", "allow_other_workers"}


def _run_on_views(call: Call, *inputs: bytes) -> list[Any]:
    """Dask copies bytes that it receives once more, but not a view."""
    from distributed import get_worker

    scratch_of_this_worker.set(get_worker().local_directory)
    report, *made = call.run(*inputs)
    return [report, *(memoryview(part) for part in made)]


def _has_lost_an_input(future: Any) -> bool:
    """Dask cancels a task if it cannot make an input again."""
    try:
        if future.status == "cancelled":
            future.result()
    except CancelledError as error:
        return getattr(error, "reason", None) in ("lost dependencies", "already forgotten")
    return False


def _inspector(expected: str) -> Callable[[], str]:
    module = release.__module__

    # A local function travels with its code, so it runs where this package is missing.
    def finding() -> str:
        from importlib import import_module

        try:
            import_module(module.partition(".")[0])
        except Exception as error:
            return f"cannot import it ({error})"
        try:
            is_same = import_module(module).release() == expected
        except Exception:
            is_same = False
        return "" if is_same else "has another version of it"

    return finding


class DaskCluster(Cluster):
    outlives_its_workers = True

    def __init__(self, machine: Machine, client: Any, settings: dict[str, Any]) -> None:
        super().__init__(machine)
        self._client, self._settings = client, settings | {"pure": False}
        self._has_news = threading.Event()
        self._threads: dict[str, int] = {}
        self._counted, self._memory = 0.0, USUAL_MEMORY_OF_A_JOB
        self._parts: weakref.WeakValueDictionary[Any, Part] = weakref.WeakValueDictionary()
        # Since the count last went back to a save.
        self._has_lost_a_worker = self._has_missed_parts = False
        self._require_client()
        finding = ""
        with suppress(ValueError):  # its administrator may have blocked that
            finding = client.run_on_scheduler(_inspector(release()))
        if finding:
            raise other_release("the scheduler", finding)
        self._count_heads()

    def _require_client(self) -> None:
        if self._client.status != "running":
            raise cancelled()

    def _count_heads(self) -> None:
        """Workers come and go, as under dask-jobqueue."""
        self._require_client()
        self._counted, threads = time.monotonic(), self._client.nthreads()
        if newcomers := list(threads.keys() - self._threads.keys()):
            findings = self._client.run(_inspector(release()), workers=newcomers, on_error="ignore")
            for worker, finding in findings.items():
                if finding:
                    raise other_release(f"the worker {worker}", finding)
            known = self._client.scheduler_info().get("workers", {}).values()
            room = min(((one["memory_limit"] or 0) / one["nthreads"] for one in known), default=0)
            self._memory = int(_SHARE_FOR_A_JOB * room) or USUAL_MEMORY_OF_A_JOB
        self._has_lost_a_worker |= bool(self._threads.keys() - threads.keys())
        self._threads = threads

    def _look_for_losses(self, has_failed: bool) -> None:
        """A worker that is retired hands its parts on. A part that was made again fails a job."""
        if not has_failed and time.monotonic() < self._counted + _SECONDS_BETWEEN_HEADCOUNTS:
            return
        self._count_heads()  # a newcomer without this package is the likeliest cause of a failure
        is_doomed = has_failed or self._has_missed_parts
        parts = list(self._parts.values()) if self._has_lost_a_worker else []
        if any(is_doomed or part.status in ("lost", "cancelled") for part in parts):
            raise self._states_lost()

    def _states_lost(self) -> StatesLost:
        """New workers may be long in coming, as in a batch queue, so they are waited for again."""
        for part in list(self._parts.values()):
            part.release()  # to cancel it could trip an assertion in the scheduler
        self._parts.clear()
        self._has_lost_a_worker = self._has_missed_parts = self.has_answered = False
        return StatesLost()

    def await_answer(self) -> None:
        """A worker without this package dies of any task of ours, before it can say why."""
        inspection = self._client.submit(_inspector(release()), **self._settings)
        try:
            while not inspection.done():
                self._machine.poll()
                self._require_client()
                time.sleep(SECONDS_BETWEEN_POLLS / 10)
        finally:
            with suppress(Exception):  # the client may be gone
                inspection.cancel()
        self._count_heads()
        self.has_answered = True

    @property
    def size(self) -> int:
        return max(sum(self._threads.values()), 1)

    @property
    def processes(self) -> int:
        return max(len(self._threads), 1)

    @property
    def threads(self) -> int:
        """Where the caller places the tasks, several may share a worker."""
        is_placed = self._settings.keys() & _SETTINGS_OF_PLACEMENT
        return 1 if is_placed else min(self._threads.values(), default=1)

    @property
    def most_pieces(self) -> int:
        """Each part is a task for the scheduler."""
        return max(2 * self.size, 256)

    def _memory_on_offer(self) -> int:
        return self._memory

    def put(self, data: bytes) -> Part:
        self._require_client()
        try:
            part = self._client.scatter([data], hash=False)[0]
        except Exception:
            self._count_heads()
            if not self._has_lost_a_worker:
                raise
            raise self._states_lost() from None
        self._parts[part.key] = part
        return part

    def _fetched(self, futures: Sequence[Any], look: Callable[[], None]) -> list[Any]:
        """Dask would wait until whatever is lost meanwhile had been made again."""
        self._require_client()
        gathering = self._client.gather(list(futures), asynchronous=True)
        fetch = asyncio.run_coroutine_threadsafe(gathering, self._client.loop.asyncio_loop)
        try:
            while not wait([fetch], SECONDS_BETWEEN_POLLS).done:
                self._require_client()
                look()
            return list(fetch.result())
        finally:
            fetch.cancel()

    def get(self, parts: Sequence[Part]) -> Sequence[Any]:
        end = time.monotonic() + _LONGEST_FETCH

        def require(*states: str) -> None:
            self._require_client()
            if any(part.status not in states for part in parts) or time.monotonic() > end:
                raise LookupError("some are lost, or too long in coming")

        try:
            while any(part.status != "finished" for part in parts):
                require("finished", "pending")
                time.sleep(SECONDS_BETWEEN_POLLS / 10)
            return self._fetched(parts, lambda: require("finished"))
        except Exception as error:
            self._has_missed_parts = True  # Dask now calls them pending, though they are lost
            raise OSError(errno.EIO, f"the cluster has not sent its states: {error!r}") from None

    def _new_stop(self) -> Stop:
        from distributed import Event

        stop: Stop = Event(f"sage-closures-{uuid.uuid4().hex}", self._client)
        return stop

    def _hints(self, jobs: Sequence[Job]) -> Iterator[dict[str, Any]]:
        """Left alone, Dask runs all pieces in turn on the worker that happens to hold them."""
        if len(jobs) < 2 or not jobs[0].inputs or self._settings.keys() & _SETTINGS_OF_PLACEMENT:
            return repeat({})
        slots = sorted((slot, name) for name, n in self._threads.items() for slot in range(n))
        return cycle(
            [{"workers": [name], "allow_other_workers": True} for _, name in slots] or [{}]
        )

    def _submit(self, jobs: Sequence[Job]) -> None:
        self._require_client()
        # As a partial, the call is not searched for futures.
        results = [
            self._client.submit(
                partial(_run_on_views, self._call(job)), *job.inputs, **self._settings, **hint
            )
            for job, hint in zip(jobs, self._hints(jobs), strict=False)
        ]
        for job, result in zip(jobs, results, strict=True):
            # Dask frees a result once no future names it and no task is waiting for it.
            job.inputs.clear()
            count = 1 + job.outputs
            report, *outputs = self._client.map(
                getitem, [result] * count, range(count), **self._settings
            )
            self._unfinished[report] = job, outputs
            self._parts.update((part.key, part) for part in outputs)
            report.add_done_callback(lambda _, news=self._has_news: news.set())

    def _look(self) -> None:
        self._machine.poll()
        self._look_for_losses(has_failed=False)

    def _take_ended(self) -> list[Ended]:
        self._has_news.wait(SECONDS_BETWEEN_POLLS)
        self._has_news.clear()
        self._require_client()
        states = {future: future.status for future in self._unfinished}
        has_failed = not {"cancelled", "error"}.isdisjoint(states.values())
        # A worker may come and go between two headcounts.
        self._has_lost_a_worker |= any(map(_has_lost_an_input, states))
        self._look_for_losses(has_failed)
        if "cancelled" in states.values():
            raise cancelled()
        done = [future for future, state in states.items() if state in ("finished", "error")]
        try:
            reports = self._fetched(done, self._look) if done else []
        except CancelledError:
            raise cancelled() from None
        return [
            Ended(job, report, outputs)
            for (job, outputs), report in zip(map(self._unfinished.pop, done), reports, strict=True)
        ]

    def _cancel(self, futures: Sequence[Any], stop: Any) -> None:
        with suppress(Exception):  # the client may be gone
            self._require_client()
            self._client.cancel(futures)
            stop.set()
