"""The kernel's sweep for long, thin orders, on which the usual planning would be quadratic."""

import math

from ..._support.caching import cached_property
from ..._support.features import kernel
from ..machine.machine import MODEST_BYTES
from ..planning.plan import planning_bytes, planning_work
from ..rule.rule import Core
from .contract import Engine, Outlook, Status, Turn
from .task import Task

# The usual sweep plans this many pairs of elements in the time of one state of the thin one.
_PAIRS_PER_STATE = 200


class ThinSweep(Engine):
    """It runs once, for seconds at most, and gives up where the order is not thin."""

    algorithm, goes_first = "sweep", True
    _fraction = 0.0

    @classmethod
    def suits(cls, task: Task) -> bool:
        is_long = isinstance(task.rule, Core) and planning_bytes(task.rule) > MODEST_BYTES
        return is_long and not task.rule.clauses and super().suits(task)

    def _poll(self, fraction: float) -> None:
        self._fraction = fraction
        self.task.machine.poll()

    def run(self, turn: Turn) -> int | None:
        (covers, weights, *_), machine = self.task.rule.graph, self.task.machine
        can_be_planned = machine.has_memory(planning_bytes(self.task.rule))
        most_states = len(covers) ** 2 / _PAIRS_PER_STATE if can_be_planned else math.inf
        with self.task.planning():
            total = kernel.count_if_thin(
                covers, weights, most_states, machine.memory_limit, self._poll
            )
        self.status = Status.OUT
        return total

    @cached_property
    def _work(self) -> float:
        """It goes on only while it takes less."""
        return planning_work(self.task.rule)

    def outlook(self) -> Outlook:
        done = self._fraction * self._work
        return Outlook(done, self._work - done, self._work - done) if done else Outlook()
