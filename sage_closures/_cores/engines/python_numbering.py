"""The numbering without the compiled kernel: as in a dictionary, along the sweep's sequence."""

from collections import Counter
from collections.abc import Sequence

from ..._support.deadline import timed
from ..machine.machine import Machine
from ..rule.rule import Rule
from ..rule.weights import Fate, Shares, Weights
from .numbering import Choice, Numbering, in_turn
from .python_plan import PythonPlan, count_in_python


class PythonNumbering(Numbering):
    """
    Each stored state carries the weight of all ways to go on from it.

    Where the layers do not fit, the first open element is fixed each way. That changes no number.
    """

    def __init__(self, rule: Rule, machine: Machine, start: Sequence[int] = ()) -> None:
        plan = PythonPlan(rule, machine, start)
        self._rule, self._sequence = rule, plan.sequence
        try:
            self._layers = list(plan.layers(keep=True))
        except MemoryError:
            self._layers = []
            self.total = count_in_python(rule, machine)
            return
        below: dict[int, int] = {}
        for layer, step in reversed(self._layers):
            for state in timed(layer):
                layer[state] = sum(w * below[s] for _, w, s in step(state)) if step else 1
            below = layer
        self.total = sum(below.values())

    def choices(self, numbers: Sequence[int], machine: Machine) -> list[Choice]:
        if self._layers:
            return list(map(self._choice, timed(numbers)))
        weights = self._rule.weights
        pivot = next((x for x in self._sequence if weights[x].out and any(weights[x][1:])), None)
        if pivot is None:
            raise machine.too_little_memory()
        halves = self._rule.halves(pivot)
        first = count_in_python(halves[0], machine)
        return in_turn(
            [first, self.total - first],
            numbers,
            lambda i, own: PythonNumbering(halves[i], machine, self._sequence).choices(
                own, machine
            ),
        )

    def shares(self, machine: Machine) -> Shares | None:
        if not self._layers:
            return None
        shares = [[0, 0, 0] for _ in self._sequence]
        ways_to = dict.fromkeys(self._layers[0][0], 1)
        levels = zip(self._sequence, self._layers, self._layers[1:], strict=False)
        for x, (_, step), (below, _) in levels:
            assert step is not None
            before, ways_to = ways_to, Counter()
            for state, ways in timed(before.items()):
                for fate, weight, successor in step(state):
                    ways_to[successor] += ways * weight
                    shares[x][fate] += ways * weight * below[successor]
        return [Weights(*own) for own in shares]

    def _choice(self, number: int) -> Choice:
        fates, rest = [Fate.OUT] * len(self._sequence), 0
        (state,) = self._layers[0][0]
        levels = zip(self._sequence, self._layers, self._layers[1:], strict=False)
        for x, (_, step), (below, _) in levels:
            assert step is not None
            for fates[x], weight, state in step(state):  # noqa: B020
                if number < weight * below[state]:
                    break
                number -= weight * below[state]
            number, digit = divmod(number, weight)
            rest = rest * weight + digit
        return Choice(fates, rest)
