"""A rule with an avoided element, as the sum over the closures that this can have."""

from collections.abc import Sequence

from ..._orders.groups import Permutation, transversal
from ..machine.machine import Machine
from ..planning.plan import Plan
from ..planning.work import SHORT_WORK
from ..rule.closure_cases import Case, closure_cases
from ..rule.weights import Shares, Weights
from .contract import Engine, Status, Turn
from .numbering import Choice, Numbering, in_turn
from .task import Task

# Cases are taken if they are this many times less work, since the sweep too drops dead states.
_LEAST_GAIN_OF_CASES = 16


class Cases(Engine):
    """Each case has a race of its own, and is saved and spread there."""

    algorithm, goes_first, status = "sweep", True, Status.PLANNING
    _cases: Sequence[Case] = ()

    @classmethod
    def suits(cls, task: Task) -> bool:
        return task.solve is not None and task.plan.work >= SHORT_WORK

    def prepare(self, most_work: float) -> None:
        plan, cases, work = self.task.plan, [], 0.0
        for case in closure_cases(plan.rule, plan.orbits()):
            cases.append(case)
            work += Plan(case.rule, plan.machine).work
            if work * _LEAST_GAIN_OF_CASES > plan.work:
                cases = []
                break
        self._cases, self.status = cases, Status.READY if cases else Status.OUT

    def run(self, turn: Turn) -> int:
        task, total, numberings = self.task, 0, []
        assert task.solve is not None
        for times, rule, closure in self._cases:
            count, numbering = task.solve(rule)
            total += times * count
            if numbering:
                images = transversal(len(rule), closure, task.plan.generators())
                numberings.append((numbering, images[:times]))
        self.numbering = _NumberedCases(numberings) if numberings else None
        return total


class _NumberedCases(Numbering):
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

    def shares(self, machine: Machine) -> Shares | None:
        parts: list[list[Weights]] = []
        for case, images in self._cases:
            if (shares := case.shares(machine)) is None:
                return None
            parts += ([own for _, own in sorted(zip(g, shares, strict=True))] for g in images)
        return [Weights(*map(sum, zip(*own, strict=True))) for own in zip(*parts, strict=True)]


def _moved(choice: Choice, image: Permutation) -> Choice:
    return choice._replace(
        fates=[fate for _, fate in sorted(zip(image, choice.fates, strict=True))]
    )
