"""The engine for a machine without the compiled kernel."""

import pickle
from collections.abc import Callable, Sequence
from typing import Any

from ..._support.features import compiled_kernel
from ..machine.machine import Machine
from ..machine.options import Options
from ..planning.plan import Plan
from ..planning.work import BRIEF_WORK
from ..rule.rule import Rule
from .contract import Engine, Job, Part, Workers
from .python_plan import PythonPlan
from .sweep import Sweep

# Along a long order the splits multiply, and the count would never end.
_BEARABLE_SLOWDOWN = 1000


def _halves_of(plan: PythonPlan) -> tuple[Rule, Rule]:
    """For what has no disk: one element is fixed each way, and the two counts add up."""
    plan.machine.poll()
    if (pivot := plan.pivot()) is None:
        raise plan.machine.too_little_memory() from None
    return plan.rule.halves(pivot)


class PythonSweep(Engine):
    """It cannot pause, and is one piece."""

    can_be_saved = False

    def __init__(self, rule: Rule, machine: Machine) -> None:
        self._rule, self._machine = rule, machine

    def run(self, seconds: float) -> int:
        machine, plan = self._machine, PythonPlan(self._rule, self._machine)
        # A part is a rule with other weights, so it takes no room.
        waiting: list[tuple[Rule, Sequence[int]]] = []
        total, bearable = 0, max(_BEARABLE_SLOWDOWN * plan.work, BRIEF_WORK)
        while True:
            try:
                total += plan.count()
                bearable -= plan.work
            except MemoryError:
                waiting += [(half, plan.sequence) for half in _halves_of(plan)]
            if not waiting:
                return total
            if bearable < 0:
                raise MemoryError(
                    f"within the memory_limit of {machine.memory_limit:,} bytes this count falls "
                    "into too many parts to finish; free some memory or raise memory_limit"
                )
            rule, sequence = waiting.pop()
            plan = PythonPlan(rule, machine, sequence)

    def cut(self, workers: Workers) -> list[Job]:
        if workers.unfinished:
            return []
        task = pickle.dumps(self._rule), self._machine.options.memory_limit
        return [Job(_count_whole, task, [])]

    def join(self, job: Job, report: Any, outputs: Sequence[Part]) -> int:
        return int(report, 16)


def _count_whole(task: tuple[bytes, int | None], poll: Callable[[], None]) -> list[Any]:
    """The worker may well have the kernel."""
    rule, machine = pickle.loads(task[0]), Machine(Options(threads=1, memory_limit=task[1]), poll)
    engine = Sweep(Plan(rule, machine)) if compiled_kernel() else PythonSweep(rule, machine)
    return [hex(engine.finish())]
