"""What an engine can do. Progress, time limits, checkpoints and the race need to know no more."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

from .numbering import Numbering
from .task import Task

Header = dict[str, Any]
Sink = Callable[[Any], None]


class Status(Enum):
    PLANNING = auto()  # ``prepare`` comes next; an engine that has run may come back to this
    READY = auto()  # ``run`` comes next
    OUT = auto()  # it has given up


class Turn(NamedTuple):
    """How long an engine may run. Where the clock must not matter, only the work is limited."""

    seconds: float = math.inf
    work: float = math.inf


class Outlook(NamedTuple):
    """In units of work. ``at_best``, if given, may be ahead should further planning go well."""

    done: float = 0
    ahead: float = math.inf
    at_best: float = math.inf
    bytes: float = 0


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


class Engine(ABC):
    """A count of one rule. Each method that returns a number has thereby ended it."""

    name = ""  # in checkpoints
    algorithm: str | None = None  # the value of that option under which it still enters
    phase = "counting"
    # Whether it is so likely to win that it runs before its rivals are even made.
    goes_first = False
    uses_workers = False
    knows_its_share = True  # whether what is done and what lies ahead may be set in proportion
    repeats = 1.0  # how many such counts it would need, where the task is for shares
    status = Status.READY
    numbering: Numbering | None = None  # once it has ended a task with records

    def __init__(self, task: Task) -> None:
        self.task = task

    @classmethod
    def suits(cls, task: Task) -> bool:
        """Whether it enters the race. One that can give a ``numbering`` says so here."""
        return task.records is None

    def prepare(self, most_work: float) -> int | None:
        """One stage of planning. That is neither cut short, nor saved, nor spread."""
        return None

    @abstractmethod
    def run(self, turn: Turn) -> int | None:
        """Work for about so long, if it can pause."""

    def outlook(self) -> Outlook:
        """It may be asked while the engine runs."""
        return Outlook()

    def detail(self) -> str:
        """How far it has got, as a clause for a message."""
        return ""

    def saved(self) -> Saved | None:
        """All that is needed to go on. It may be asked between runs, and after an exception."""
        return None

    @classmethod
    def resumed(cls, task: Task, header: Header, body: Body) -> "Engine":
        """The one that was ``saved`` so."""
        raise body.refusal("holds work that this release does not know how to read")

    @property
    def can_be_saved(self) -> bool:
        return type(self).saved is not Engine.saved

    def set_aside(self) -> None:  # noqa: B027
        """Give up the memory and the unfinished jobs. It can still run again."""

    def finish(self) -> int:
        """With no rival and no checkpoint."""
        total = None
        while total is None:
            total = self.prepare(math.inf) if self.status is Status.PLANNING else self.run(Turn())
        return total
