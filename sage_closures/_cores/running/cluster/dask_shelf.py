"""
Each Dask worker keeps the parts that its jobs have made, and hands them to the jobs that ask.

Dask knows only the whole result of a job, so it says where that is and how long it lives. With a
task for each part, the scheduler's work would grow with the square of the number of pieces.
"""

import asyncio
import os
import pickle
import tempfile
import uuid
import weakref
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import CancelledError, wait
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from distributed import get_worker
from distributed.protocol import dask_deserialize, dask_serialize, to_serialize
from distributed.system import MEMORY_LIMIT
from distributed.worker import thread_state

from ...engines.jobs import scratch_of_this_worker
from .job import SECONDS_BETWEEN_QUESTIONS, Call

_NAME = "sage_closures_shelf"
# A worker that has filled this share of its memory keeps further parts on its disk.
_SHARE_FOR_THE_SHELF = 0.4

# The key of a job's result, and the number of one of its parts.
Address = tuple[str, int]


class Missing(NamedTuple):
    """The report of a job that could not get its inputs."""

    reason: str


class Bundle:
    """The result of a job: its report, and its parts, which are in memory or in one file."""

    def __init__(self, report: Any, parts: Sequence[Any] = ()) -> None:
        self.report, self.name = report, uuid.uuid4().hex
        self._parts, self._ends = parts, [0, *accumulate(map(len, parts))]
        self._path: Path | None = None

    def __sizeof__(self) -> int:
        """Wherever the parts are. Dask goes by this when it moves data or dismisses a worker."""
        return self._ends[-1]

    def move_to(self, folder: str) -> None:
        if self._path or not self._ends[-1]:
            return
        handle, name = tempfile.mkstemp(dir=folder, prefix="sage-closures-")
        weakref.finalize(self, Path(name).unlink, missing_ok=True)
        with os.fdopen(handle, "wb") as stream:
            stream.writelines(self._parts)
        self._path, self._parts = Path(name), ()

    def part(self, number: int) -> Any:
        parts = self._parts  # another thread may move them
        if self._path is None:
            return parts[number]
        start, stop = self._ends[number : number + 2]
        with self._path.open("rb") as stream:
            stream.seek(start)
            return stream.read(stop - start)

    def parts(self) -> list[Any]:
        return [self.part(number) for number in range(len(self._ends) - 1)]


_shelved: weakref.WeakValueDictionary[str, Bundle] = weakref.WeakValueDictionary()


def _packed(bundle: Bundle, context: Any = None) -> tuple[dict[str, Any], list[Any]]:
    """Without a context it goes to Dask's own spill file, where its name is enough."""
    if not context and bundle.name in _shelved:
        return {"name": bundle.name}, []
    return {}, [pickle.dumps(bundle.report), *(memoryview(part) for part in bundle.parts())]


def _unpacked(header: dict[str, Any], frames: Sequence[Any]) -> Bundle:
    if "name" in header:
        return _shelved.get(header["name"]) or Bundle(Missing("it has left its worker"))
    return Bundle(pickle.loads(frames[0]), frames[1:])


# At import, since that is all that a process does before it unpacks its first bundle.
dask_serialize.register(Bundle, _packed)
dask_deserialize.register(Bundle, _unpacked)


class _Shelf:
    """A plug-in of one worker."""

    def __init__(self, worker: Any) -> None:
        self._worker = worker
        self._bundles: dict[str, Bundle] = {}

    def keep(self, key: str, bundle: Bundle) -> Bundle:
        worker = self._worker
        room = _SHARE_FOR_THE_SHELF * (worker.memory_manager.memory_limit or MEMORY_LIMIT)
        if worker.monitor.get_process_memory() > room:
            try:
                bundle.move_to(worker.local_directory)
            except OSError as error:
                raise OSError(
                    error.errno,
                    f"the worker {worker.address} cannot keep its states in "
                    f"{worker.local_directory} ({error.strerror}); free some space there, give "
                    "the workers another local_directory, or add workers",
                ) from None
        self._bundles[key] = _shelved[bundle.name] = bundle
        return bundle

    def transition(self, key: str, _start: str, finish: str, **_: Any) -> None:
        """Dask calls this whenever the state of a task changes."""
        if finish in ("released", "forgotten"):
            self._bundles.pop(key, None)

    async def _read(self, wanted: Sequence[Address]) -> Bundle:
        try:
            # What a retired worker has handed on is not on the shelf yet.
            bundles = [
                self._bundles.get(key) or self.keep(key, self._worker.data[key])
                for key, _ in wanted
            ]
            numbers = [number for _, number in wanted]
            parts = await asyncio.to_thread(list, map(Bundle.part, bundles, numbers))
        except (LookupError, FileNotFoundError) as error:
            return Bundle(Missing(f"the worker {self._worker.address} lacks a part: {error}"))
        return Bundle(None, parts)

    async def hand_out(self, wanted: Sequence[Address]) -> Any:
        return to_serialize(await self._read(wanted))

    async def _from(self, holder: str, wanted: Sequence[Address]) -> Bundle:
        if holder == self._worker.address:
            return await self._read(wanted)
        try:
            bundle: Bundle = await getattr(self._worker.rpc(holder), _NAME)(wanted=wanted)
        except OSError as error:
            return Bundle(Missing(f"the worker {holder} has not answered ({error})"))
        return bundle

    async def collected(self, wanted: Sequence[Address]) -> list[Any] | Missing:
        """With one message to each worker that has any of them."""
        holders = await self._worker.scheduler.who_has(keys=[key for key, _ in wanted])
        asked = defaultdict(list)
        for key, number in wanted:
            if not holders[key]:
                return Missing("no worker has its states any more")
            asked[holders[key][0]].append((key, number))
        found: dict[Address, Any] = {}
        answers = await asyncio.gather(*(self._from(*one) for one in asked.items()))
        for addresses, answer in zip(asked.values(), answers, strict=True):
            if isinstance(answer.report, Missing):
                return answer.report
            found.update(zip(addresses, answer.parts(), strict=True))
        return [found[address] for address in wanted]


def _shelf_of(worker: Any) -> _Shelf:
    shelf: _Shelf = worker.plugins.setdefault(_NAME, _Shelf(worker))
    worker.handlers[_NAME] = shelf.hand_out
    return shelf


def open_shelf(dask_worker: Any) -> None:
    _shelf_of(dask_worker)


def shelve(data: bytes) -> Bundle:
    """A task."""
    return _shelf_of(get_worker()).keep(thread_state.key, Bundle(None, [data]))


def _inputs_of(call: Call, wanted: Sequence[Address]) -> list[Any] | Missing:
    worker = get_worker()
    collecting = _shelf_of(worker).collected(wanted)
    fetch = asyncio.run_coroutine_threadsafe(collecting, worker.loop.asyncio_loop)
    while not wait([fetch], SECONDS_BETWEEN_QUESTIONS).done:
        if call.stop.is_set():
            fetch.cancel()
            raise CancelledError
    return fetch.result()


def run_from_shelves(call: Call, wanted: Sequence[Address]) -> Bundle:
    """A task."""
    worker = get_worker()
    scratch_of_this_worker.set(worker.local_directory)
    inputs = _inputs_of(call, wanted) if wanted else []
    if isinstance(inputs, Missing):
        # A worker may have retired just then, and handed its parts on.
        inputs = _inputs_of(call, wanted)
    if isinstance(inputs, Missing):
        return Bundle(inputs)
    report, *parts = call.run(*inputs)
    del inputs
    return _shelf_of(worker).keep(thread_state.key, Bundle(report, parts))
