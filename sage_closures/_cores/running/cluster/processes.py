"""
Processes of this machine hand on their parts in files, which is far quicker than a pipe.

The files have no names, so none is left however the processes end. The client holds each open, and
a worker reaches it through ``/proc``.
"""

import mmap
import os
import resource
import tempfile
import weakref
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from ...engines.jobs import Job, Part, scratch_of_this_worker
from ...machine.machine import Machine
from ...machine.scratch import DISK_FOR_A_LAYER, DISK_IS_FULL
from .cluster import Ended
from .executors import ExecutorCluster
from .job import Call, Stop

_MARK_BYTES, _MOST_PIECES = 16, 256


class _Address(NamedTuple):
    """The file begins with the mark, since the client may have used its number anew."""

    path: str
    mark: bytes

    def open(self) -> BinaryIO:
        if Path(self.path).is_file():
            stream = Path(self.path).open("r+b")  # noqa: SIM115
            if stream.read(_MARK_BYTES) == self.mark:
                return stream
            stream.close()
        raise FileNotFoundError("the count that this task belongs to has ended")

    def is_set(self) -> bool:
        """As a ``Stop``: whether the client has closed it, or is gone."""
        try:
            self.open().close()
        except OSError:
            return True
        return False


class _File:
    """It lasts as long as this object, and travels as its address."""

    def __init__(self, folder: str, content: bytes = b"") -> None:
        stream = tempfile.TemporaryFile(dir=folder, prefix="sage-closures-")  # noqa: SIM115
        self.set = weakref.finalize(self, stream.close)
        self._address = _Address(
            f"/proc/{os.getpid()}/fd/{stream.fileno()}", os.urandom(_MARK_BYTES)
        )
        self.open, self.is_set, self.bytes = self._address.open, self._address.is_set, len(content)
        stream.writelines((self._address.mark, content))
        stream.flush()

    def __reduce__(self) -> tuple[type, _Address]:
        return _Address, tuple(self._address)  # type: ignore[return-value]


class _Span(NamedTuple):
    file: _File | _Address
    start: int
    stop: int

    def view(self) -> memoryview:
        with self.file.open() as stream:
            whole = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
        return memoryview(whole)[_MARK_BYTES + self.start : _MARK_BYTES + self.stop]


def _run_on_files(call: Call, folder: str, output: _Address | None, *inputs: _Span) -> list[Any]:
    scratch_of_this_worker.set(folder)
    report, *parts = call.run(*(span.view() for span in inputs))
    if output:
        with output.open() as stream:
            stream.writelines(parts)
    return [report, *map(len, parts)]


def can_share_files(folder: str) -> bool:
    try:
        return bool(folder) and not (_held := _File(folder)).is_set()
    except OSError:
        return False


class ProcessCluster(ExecutorCluster):
    def __init__(self, machine: Machine) -> None:
        super().__init__(machine)
        self._files: weakref.WeakSet[_File] = weakref.WeakSet()

    @property
    def most_pieces(self) -> int:
        """Each has a file, and three layers are open at a time."""
        files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        return _MOST_PIECES if files < 0 else min(max(files // 5, 2), _MOST_PIECES)

    def _memory_on_offer(self) -> int:
        """The other half is for the files, as far as the system keeps them in memory."""
        return self._machine.memory_limit // (2 * self.size)

    def _new_file(self, content: bytes = b"") -> _File:
        try:
            self._files.add(file := _File(self._machine.scratch.folder, content))
        except OSError as error:
            raise self._explained(error) from None
        return file

    def _explained(self, error: OSError) -> OSError:
        if error.errno not in DISK_IS_FULL:
            return error
        needed = sum(file.bytes for file in self._files)
        return self._machine.scratch.full(error.errno, needed, DISK_FOR_A_LAYER * needed)

    def put(self, data: bytes) -> Part:
        return _Span(self._new_file(data), 0, len(data))

    def get(self, parts: Sequence[Part]) -> Sequence[Any]:
        whole = _Span(parts[0].file, 0, parts[-1].stop).view()
        return [whole[part.start : part.stop] for part in parts]

    def _new_stop(self) -> Stop:
        return self._new_file()

    def _submit(self, jobs: Sequence[Job]) -> None:
        for job in jobs:
            output = self._new_file() if job.outputs else None
            call = _run_on_files, self._call(job), self._machine.scratch.folder, output, *job.inputs
            self._unfinished[self._machine.options.executor.submit(*call)] = job, output

    def _take_ended(self) -> list[Ended]:
        try:
            return super()._take_ended()
        except OSError as error:
            raise self._explained(error) from None

    def _ended(self, job: Job, output: Any, result: list[Any]) -> Ended:
        ends = [0, *accumulate(result[1:])]
        if output:
            output.bytes = ends[-1]
        return Ended(job, result[0], [_Span(output, *pair) for pair in pairwise(ends)])
