"""What an engine can do. Progress, time limits, checkpoints and clusters need to know no more."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

Header = dict[str, Any]
Sink = Callable[[Any], None]
# Some bytes, wherever the workers keep them.
Part = Any


class Outlook(NamedTuple):
    """In units of work. ``at_best`` is what may lie ahead if further planning goes well."""

    done: float = 0
    ahead: float = math.inf
    at_best: float = math.inf
    bytes: float = 0
    may_be_far_less: bool = False


class Saved(NamedTuple):
    """The header changes only as work is done. ``write`` gives a body of ``size`` bytes."""

    header: Header
    size: int
    write: Callable[[Sink], None]


class Body(Protocol):
    """What ``Saved.write`` once gave."""

    def read(self, size: int, unit: int, at_once: int = ...) -> Iterator[bytes]:
        """The next bytes, in whole units. Nothing in them is to be used before ``check_end``."""

    def check_end(self) -> None: ...

    def refusal(self, reason: str) -> Exception: ...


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


class Engine(ABC):
    """A count of one rule. Each method that returns a number has thereby ended it."""

    phase = "counting"
    can_be_saved = can_be_cut = True

    @property
    def is_ready(self) -> bool:
        """Whether it can run. It may come to need preparing again."""
        return True

    def prepare(self, most_work: float) -> int | None:
        """One stage of planning. That is neither cut short, nor saved, nor spread."""
        return None

    @abstractmethod
    def run(self, seconds: float) -> int | None:
        """Work on this machine for about so long, if it can pause."""

    def outlook(self) -> Outlook:
        """It may be asked while the engine runs."""
        return Outlook()

    def detail(self) -> str:
        """How far it has got, as a clause for a message."""
        return ""

    def saved(self) -> Saved | None:
        """All that is needed to go on. It may be asked between runs, and after an exception."""
        return None

    def cut(self, workers: Workers) -> list[Job]:
        """In place of ``run``: the jobs that can start now."""
        raise NotImplementedError

    def join(self, job: Job, report: Any, outputs: Sequence[Part]) -> int | None:
        raise NotImplementedError

    def set_aside(self) -> None:  # noqa: B027
        """Give up the memory and the unfinished jobs. It can still run again."""

    def finish(self) -> int:
        """With no rival, checkpoint or cluster."""
        total = None
        while total is None:
            total = self.run(math.inf) if self.is_ready else self.prepare(math.inf)
        return total
