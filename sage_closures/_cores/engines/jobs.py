"""How an engine hands its work to the workers of a cluster."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

# Some bytes, wherever the workers keep them.
Part = Any


class Job(NamedTuple):
    """
    A worker calls ``function(task, poll, *inputs)``, and ``poll`` raises when it should stop.

    It returns a list: a small report, and then ``outputs`` byte strings, which stay with the
    workers. It has no side effects, and gives the same if it is repeated.
    """

    function: Callable[..., list[Any]]
    task: Any
    inputs: list[Part]
    outputs: int = 0
    label: Any = None  # for the engine's own use


class Workers(Protocol):
    @property
    def size(self) -> int:
        """How many jobs can run at once."""

    @property
    def unfinished(self) -> int:
        """The jobs that they have been given, and have not ended."""

    @property
    def memory_of_a_job(self) -> int: ...

    @property
    def most_pieces(self) -> int:
        """Of a layer: each makes a part for every other."""

    def put(self, data: bytes) -> Part: ...

    def get(self, parts: Sequence[Part]) -> Sequence[Any]: ...

    def run(self, work: "Divisible", is_over: Callable[[], bool]) -> int | None:
        """Until the count has ended, or ``is_over``. Unfinished jobs then go on meanwhile."""


class Divisible(Protocol):
    def cut(self, workers: Workers) -> list[Job]:
        """The jobs that can start now."""

    def join(self, job: Job, report: Any, outputs: Sequence[Part]) -> int | None:
        """Take in the result of one. The last gives the count."""
