"""Count a rule so that its choices are numbered: by the usual race, but with no clock."""

from collections.abc import Sequence
from typing import Any

from ..._orders.groups import Permutation, transversal
from ..engines.contract import Engine
from ..engines.numbering import Choice, Numbering, in_turn
from ..engines.python_numbering import PythonNumbering
from ..engines.recorded import RecordedSearch, RecordedSweep
from ..machine.machine import Machine
from ..planning.plan import Plan
from ..planning.work import SECONDS_PER_WORK
from ..rule.rule import Rule
from ..running.checkpoints.keeper import Keeper
from ..running.runner import Runner
from ..running.watch import Watch
from .counter import CoreCounter
from .race import race

# Records stay for as long as their family does, so larger ones go to disk even if they would fit.
_MOST_MEMORY_OF_RECORDS = 4 << 30


class _SteadyRunner(Runner):
    is_steady = True

    def seconds_for(self, engine: Engine, work: float) -> float:
        return work * SECONDS_PER_WORK


class _Cases(Numbering):
    """Each case comes with automorphisms, which take it to all those that it stands for."""

    def __init__(self, cases: Sequence[tuple[Numbering, list[Permutation]]]) -> None:
        self._cases, self._sizes = cases, [case.total * len(images) for case, images in cases]
        self.total = sum(self._sizes)

    def choices(self, numbers: Sequence[int], machine: Machine) -> list[Choice]:
        def find(part: int, own: list[int]) -> list[Choice]:
            case, images = self._cases[part]
            found = case.choices([number // len(images) for number in own], machine)
            return [
                _moved(choice, images[number % len(images)])
                for choice, number in zip(found, own, strict=True)
            ]

        return in_turn(self._sizes, numbers, find)


def _moved(choice: Choice, image: Permutation) -> Choice:
    return choice._replace(
        fates=[fate for _, fate in sorted(zip(image, choice.fates, strict=True))]
    )


class Numberer(CoreCounter):
    """It outlives a call, and gets the machine of each with ``serve``."""

    def __init__(self, machine: Machine, watch: Watch) -> None:
        super().__init__(machine, watch)
        self._known: dict[Any, Numbering] = {}
        self._bytes_held = 0

    def serve(self, counter: CoreCounter) -> "Numberer":
        self.machine, self.watch = counter.machine, counter.watch
        return self

    def count(self, rule: Rule) -> int:
        return self.numbering(rule).total

    def numbering(self, rule: Rule) -> Numbering:
        name = rule.graph.outline(), tuple(rule.weights)
        if name not in self._known:
            self.watch.begin(len(rule))
            self._known[name] = self._number(rule, may_take_cases=True)
            self.watch.begin(0)
        return self._known[name]

    def _number(self, rule: Rule, may_take_cases: bool) -> Numbering:
        if self._must_use_python:
            return PythonNumbering(rule, self.machine)
        with _SteadyRunner(rule, self.machine, self.watch, self._keeper, None) as runner:
            plan = self._sketch(rule, runner)
            cases = self._cheap_cases(plan) if may_take_cases else []
            engines: list[Any] = [] if cases else self._engines(plan, self._keeper)
            if engines:
                race(engines, runner)
        if cases:
            return _Cases(
                [
                    (
                        self._number(case.rule, may_take_cases=False),
                        transversal(len(rule), case.closure, plan.generators())[: case.times],
                    )
                    for case in cases
                ]
            )
        numbering: Numbering = next(filter(None, (engine.numbering for engine in engines)))
        self._bytes_held += numbering.bytes_held
        return numbering

    def _sweep(self, plan: Plan, keeper: Keeper) -> Engine:
        room = self.machine.memory_limit // 2
        room = min(room, _MOST_MEMORY_OF_RECORDS) if self.machine.scratch.folder else room
        return RecordedSweep(plan, max(room - self._bytes_held, 0))

    def _search(self, plan: Plan, keeper: Keeper) -> Engine:
        return RecordedSearch(plan.rule, self.machine, plan)
