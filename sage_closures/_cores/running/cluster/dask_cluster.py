"""
The client's side of a count on Dask. ``dask_shelf`` is the workers' side.

Dask cannot make lost parts again, since their inputs are gone. So a loss is looked out for.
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
from operator import attrgetter
from typing import Any, NamedTuple

from distributed import Event

from ...engines.jobs import Job, Part
from ...machine.machine import Machine
from .cluster import (
    SECONDS_BETWEEN_POLLS,
    USUAL_MEMORY_OF_A_JOB,
    Cluster,
    Ended,
    StatesLost,
    cancelled,
)
from .dask_shelf import Missing, open_shelf, run_from_shelves, shelve
from .job import Stop, other_release, release

# At worst a job takes half as much again. The shelf has 40%, and Dask kills a worker at 95%.
_SHARE_FOR_A_JOB = 1 / 4
_SECONDS_BETWEEN_HEADCOUNTS = 1
# A save must not wait for ever.
_LONGEST_FETCH = 120
# With one of these, the caller has said where tasks run.
_SETTINGS_OF_PLACEMENT = {"workers", "resources", "allow_other_workers"}


class _Part(NamedTuple):
    """The workers keep a bundle as long as its future lives."""

    bundle: Any
    number: int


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
        self._bundles: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()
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

    def _awaited(self, request: Any, look: Callable[[], None]) -> Any:
        """
        Dask's own calls would wait for a worker that is frozen, or for data to be made again.

        If ``look`` raises, the request is not cancelled, since Dask merges it with those of others.
        """
        answer = asyncio.run_coroutine_threadsafe(request, self._client.loop.asyncio_loop)
        while not wait([answer], SECONDS_BETWEEN_POLLS).done:
            self._require_client()
            look()
        return answer.result()

    def _run_on(self, workers: list[str], function: Callable[..., Any]) -> Any:
        running = self._client.run(function, workers=workers, on_error="ignore", asynchronous=True)
        return self._awaited(running, self._machine.poll)

    def _count_heads(self) -> None:
        """Workers come and go, as under dask-jobqueue."""
        self._require_client()
        self._counted, threads = time.monotonic(), self._client.nthreads()
        if newcomers := list(threads.keys() - self._threads.keys()):
            for worker, finding in self._run_on(newcomers, _inspector(release())).items():
                if finding:
                    raise other_release(f"the worker {worker}", finding)
            self._run_on(newcomers, open_shelf)
            known = self._client.scheduler_info().get("workers", {}).values()
            room = min(((one["memory_limit"] or 0) / one["nthreads"] for one in known), default=0)
            self._memory = int(_SHARE_FOR_A_JOB * room) or USUAL_MEMORY_OF_A_JOB
        self._has_lost_a_worker |= bool(self._threads.keys() - threads.keys())
        # If all have gone, a job that was meant for one of them may wait for ever.
        self._has_missed_parts |= bool(self._threads) and threads.keys().isdisjoint(self._threads)
        self._threads = threads

    def _look_for_losses(self, has_failed: bool) -> None:
        """A worker that is retired hands its parts on. A part that was made again fails a job."""
        if not has_failed and time.monotonic() < self._counted + _SECONDS_BETWEEN_HEADCOUNTS:
            return
        self._count_heads()  # a newcomer without this package is the likeliest cause of a failure
        is_doomed = has_failed or self._has_missed_parts
        bundles = list(self._bundles.values()) if self._has_lost_a_worker else []
        if any(is_doomed or bundle.status not in ("pending", "finished") for bundle in bundles):
            raise self._states_lost("a worker has gone")

    def _states_lost(self, reason: str) -> StatesLost:
        """New workers may be long in coming, as in a batch queue, so they are waited for again."""
        for bundle in list(self._bundles.values()):
            bundle.release()  # to cancel it could trip an assertion in the scheduler
        self._bundles.clear()
        self._has_lost_a_worker = self._has_missed_parts = self.has_answered = False
        return StatesLost(reason)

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

    def _memory_on_offer(self) -> int:
        return self._memory

    def _parts_of(self, bundle: Any, count: int) -> list[Part]:
        if count:
            self._bundles[bundle.key] = bundle
        return [_Part(bundle, number) for number in range(count)]

    def _report_of(self, bundle: Any) -> Any:
        return self._client.submit(attrgetter("report"), bundle, **self._settings)

    def put(self, data: bytes) -> Part:
        """It waits until the data is shelved, lest more pile up in a worker's memory."""

        def look() -> None:
            self._look()
            if not self._threads:
                raise self._states_lost("all workers have gone")

        self._require_client()
        try:
            (sent,) = self._awaited(
                self._client.scatter([data], hash=False, asynchronous=True), look
            )
            bundle = self._client.submit(shelve, sent, **self._settings)
            (part,) = self._parts_of(bundle, 1)
            self._fetched([self._report_of(bundle)], look)
        except Exception:
            self._count_heads()
            if not self._has_lost_a_worker:
                raise
            raise self._states_lost("a worker has gone") from None
        return part

    def _fetched(self, futures: Sequence[Any], look: Callable[[], None]) -> list[Any]:
        self._require_client()
        return list(self._awaited(self._client.gather(list(futures), asynchronous=True), look))

    def get(self, parts: Sequence[Part]) -> Sequence[Any]:
        bundle, end = parts[0].bundle, time.monotonic() + _LONGEST_FETCH

        def require_bundle() -> None:
            if bundle.status != "finished" or time.monotonic() > end:
                raise LookupError("some are lost, or too long in coming")

        try:
            (fetched,) = self._fetched([bundle], require_bundle)
            return [fetched.part(part.number) for part in parts]
        except Exception as error:
            self._has_missed_parts = True  # Dask now calls them pending, though they are lost
            raise OSError(errno.EIO, f"the cluster has not sent its states: {error!r}") from None

    def _new_stop(self) -> Stop:
        stop: Stop = Event(f"sage-closures-{uuid.uuid4().hex}", self._client)
        return stop

    def _hints(self, jobs: Sequence[Job]) -> Iterator[dict[str, Any]]:
        """Dask does not see a job's inputs. So a lone piece stays where it is, and many spread."""
        if not (jobs and jobs[0].outputs) or self._settings.keys() & _SETTINGS_OF_PLACEMENT:
            return repeat({})
        slots = sorted((slot, name) for name, n in self._threads.items() for slot in range(n))
        return cycle(
            [{"workers": [name], "allow_other_workers": True} for _, name in slots] or [{}]
        )

    def _submit(self, jobs: Sequence[Job]) -> None:
        self._require_client()
        for job, hint in zip(jobs, self._hints(jobs), strict=False):
            # In a partial, Dask does not take the keys for inputs that it must bring.
            wanted = [(part.bundle.key, part.number) for part in job.inputs]
            task = partial(run_from_shelves, self._call(job), wanted)
            bundle = self._client.submit(task, **self._settings, **hint)
            report = self._report_of(bundle)
            self._unfinished[report] = job, self._parts_of(bundle, job.outputs)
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
        self._look_for_losses(has_failed)
        if "cancelled" in states.values():
            raise cancelled()
        done = [future for future, state in states.items() if state in ("finished", "error")]
        try:
            reports = self._fetched(done, self._look) if done else []
        except CancelledError:
            raise cancelled() from None
        for report in reports:
            if isinstance(report, Missing):
                raise self._states_lost(report.reason)
        return [
            Ended(job, report, outputs)
            for (job, outputs), report in zip(map(self._unfinished.pop, done), reports, strict=True)
        ]

    def _cancel(self, futures: Sequence[Any], stop: Any) -> None:
        with suppress(Exception):  # the client may be gone
            self._require_client()
            self._client.cancel(futures)
            stop.set()
