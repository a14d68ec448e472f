"""Keep the workers supplied with the jobs of an engine. Subclasses know one kind of executor."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...engines.jobs import Divisible, Job, Part
from ...machine.machine import Machine
from .job import Call, Stop, answer, release

SECONDS_BETWEEN_POLLS = 0.05
# A job with so much memory ends within a second, even where it cannot be told to stop.
USUAL_MEMORY_OF_A_JOB = 384 << 20


class Ended(NamedTuple):
    job: Job
    report: Any
    outputs: Sequence[Part]


class StatesLost(RuntimeError):
    """A worker is gone with parts of a layer, so the count must go back to its last save."""


def cancelled() -> RuntimeError:
    return RuntimeError("the count has stopped, since its executor was closed or cancelled a task")


class Cluster(ABC):
    """These are the ``Workers`` that engines are given."""

    outlives_its_workers = False

    def __init__(self, machine: Machine) -> None:
        self._machine, self.has_answered = machine, False
        self._stop: Stop | None = None
        # By the future that brings its report, each job with those of its outputs that are known.
        self._unfinished: dict[Any, tuple[Job, Any]] = {}

    @property
    @abstractmethod
    def size(self) -> int: ...

    @property
    def processes(self) -> int:
        return self.size

    @property
    def threads(self) -> int:
        return 1

    @property
    def most_pieces(self) -> int:
        """The client learns of every part, and there are so many squared."""
        return 1 << 12

    @property
    def unfinished(self) -> int:
        return len(self._unfinished)

    @property
    def memory_of_a_job(self) -> int:
        return min(self._memory_on_offer(), self._machine.options.memory_limit or 1 << 62)

    def _memory_on_offer(self) -> int:
        return USUAL_MEMORY_OF_A_JOB

    @abstractmethod
    def put(self, data: bytes) -> Part: ...

    @abstractmethod
    def get(self, parts: Sequence[Part]) -> Sequence[Any]: ...

    @abstractmethod
    def _new_stop(self) -> Stop: ...

    @abstractmethod
    def _submit(self, jobs: Sequence[Job]) -> None: ...

    @abstractmethod
    def _take_ended(self) -> list[Ended]:
        """It waits a little for one, and raises the error of any that has failed."""

    @abstractmethod
    def _cancel(self, futures: Sequence[Any], stop: Any) -> None: ...

    def _call(self, job: Job) -> Call:
        self._stop = self._stop or self._new_stop()
        return Call(release(), job.function, job.task, self._stop)

    def await_answer(self) -> None:
        """A task, since a cluster may start workers only when it has one."""
        self._submit([Job(answer, None, [])])
        while not self._take_ended():
            self._machine.poll()
        self.has_answered = True

    def run(self, work: Divisible, is_over: Callable[[], bool]) -> int | None:
        while True:
            self._submit(work.cut(self))
            assert self._unfinished, "a count that has not ended has a job"
            self._machine.poll()
            for ended in self._take_ended():
                if (total := work.join(*ended)) is not None:
                    return total
            if is_over():
                return None

    def drop_jobs(self) -> None:
        futures, self._unfinished = list(self._unfinished), {}
        if futures:
            stop, self._stop = self._stop, None
            self._cancel(futures, stop)
