"""The engine for a machine without the compiled kernel."""

import pickle
from collections.abc import Callable, Sequence
from typing import Any

from ..._support.features import compiled_kernel
from ..machine.machine import Machine
from ..machine.options import Options
from .contract import Engine, Turn
from .jobs import Job, Part, Workers
from .python_numbering import PythonNumbering
from .python_plan import count_in_python
from .sweep import Sweep
from .task import Task


class PythonSweep(Engine):
    """It cannot pause, and is one job."""

    algorithm, goes_first, uses_workers = "sweep", True, True

    @classmethod
    def suits(cls, task: Task) -> bool:
        return compiled_kernel() is None

    def run(self, turn: Turn) -> int | None:
        task = self.task
        if task.records:
            self.numbering = PythonNumbering(task.rule, task.machine)
            return self.numbering.total
        if task.workers:
            return task.workers.run(self, lambda: False)
        return count_in_python(task.rule, task.machine)

    def cut(self, workers: Workers) -> list[Job]:
        if workers.unfinished:
            return []
        terms = pickle.dumps(self.task.rule), self.task.machine.options.memory_limit
        return [Job(_count_whole, terms, [])]

    def join(self, job: Job, report: Any, outputs: Sequence[Part]) -> int:
        return int(report, 16)


def _count_whole(terms: tuple[bytes, int | None], poll: Callable[[], None]) -> list[Any]:
    """The worker may well have the kernel."""
    task = Task(pickle.loads(terms[0]), Machine(Options(threads=1, memory_limit=terms[1]), poll))
    return [hex((Sweep if compiled_kernel() else PythonSweep)(task).finish())]
