"""How an engine hands its work to the workers of a cluster."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol

# Some bytes, wherever the workers keep them.
Part = Any

# For a job that runs. None stands for the usual temporary folder.
scratch_of_this_worker: ContextVar[str | None] = ContextVar("scratch", default=None)


class Job(NamedTuple):
    """
    A worker calls ``function(task, poll, *inputs)``, and ``poll`` raises when it should stop.

    It returns a list: a small report, and then ``outputs`` byte strings, which stay with the
    workers. It has no side effects. If it is repeated, its outputs may be other bytes.
    """

    function: Callable[..., list[Any]]
    task: Any
    inputs: list[Part]
    outputs: int = 0
    label: Any = None  # for the engine's own use


class Workers(Protocol):
    @property
    def size(self) -> int:
        """How many jobs can run at once, each on one thread."""

    @property
    def processes(self) -> int:
        """How many can if each takes all the ``threads`` of its worker."""

    @property
    def threads(self) -> int:
        """Of the smallest worker."""

    @property
    def unfinished(self) -> int:
        """The jobs that they have been given, and have not ended."""

    @property
    def memory_of_a_job(self) -> int:
        """For each of its threads."""

    @property
    def most_pieces(self) -> int:
        """Of a layer: each makes a part for every other."""

    def put(self, data: bytes) -> Part: ...

    def get(self, parts: Sequence[Part]) -> Sequence[Any]:
        """All the outputs of one job."""

    def run(self, work: "Divisible", is_over: Callable[[], bool]) -> int | None:
        """Until the count has ended, or ``is_over``. Unfinished jobs then go on meanwhile."""


class Divisible(Protocol):
    def cut(self, workers: Workers) -> list[Job]:
        """The jobs that can start now."""

    def join(self, job: Job, report: Any, outputs: Sequence[Part]) -> int | None:
        """Take in the result of one. The last gives the count."""
