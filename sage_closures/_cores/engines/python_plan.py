"""The sweep in plain Python: the reference for the compiled kernel, and its stand-in."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from ..._support.deadline import timed
from ..machine.machine import Machine
from ..planning.plan import require_room_to_plan
from ..planning.work import BRIEF_WORK
from ..rule.alive_edges import Fold
from ..rule.remains import BROKEN, Remains
from ..rule.rule import Rule
from ..rule.weights import Fate
from .python_sequence import sweep_order

Step = Callable[[int], Iterator[tuple[Fate, int, int]]]

_BYTES_PER_DICT_ENTRY = 100
# Along a long order the splits multiply, and the count would never end.
_BEARABLE_SLOWDOWN = 1000


def _steps(rule: Rule, remains: Remains, sequence: Sequence[int]) -> Iterator[Step]:
    """
    For each element, a function from a state to its (fate, weight, next state) branches.

    A state has the alive edges in its low bits, and the remains of the clauses above those.
    """
    edges = rule.alive_edges()
    edge_bits = edges.all_alive.bit_length()

    def step_for(x: int, folds: list[Fold]) -> Step:
        own, killed, weights = edges.edges_of(x), edges.killed_by(x), rule.weights[x]
        remains_after = remains.step(x, False), remains.step(x, True)

        def folded(state: int) -> int:
            # Edges to decided elements act alike, and matter only once all the others are dead.
            for decided, waiting, one_edge in folds:
                if state & decided:
                    state = state & ~decided | (0 if state & waiting else one_edge)
            return state & ~own

        def step(state: int) -> Iterator[tuple[Fate, int, int]]:
            fate = Fate.FREE if edges.is_free(x, state) else Fate.FORCED
            if fate is Fate.FREE and weights.out:
                yield Fate.OUT, weights.out, folded(state)
            if weights[fate]:
                yield fate, weights[fate], folded(state & ~killed)

        def step_with_clauses(state: int) -> Iterator[tuple[Fate, int, int]]:
            for fate, weight, alive in step(state & edges.all_alive):
                left = remains_after[fate is not Fate.OUT](state >> edge_bits)
                if not left & BROKEN:
                    yield fate, weight, alive | left << edge_bits

        return step_with_clauses if rule.clauses else step

    return map(step_for, sequence, edges.folds_along(sequence))


class PythonPlan:
    """Like ``Plan``, without symmetry, threads or estimates. ``work`` is a rough figure."""

    def __init__(self, rule: Rule, machine: Machine, start: Sequence[int] = ()) -> None:
        require_room_to_plan(rule, machine)
        self.rule, self.machine = rule, machine
        self.sequence, self.work = sweep_order(rule.above, start)
        self._reached = len(self.sequence) // 2

    def count(self) -> int:
        for layer, _ in self.layers(keep=False):
            total = sum(layer.values())
        return total

    def pivot(self) -> int | None:
        """The last element with two possible fates before the sweep ran out of room."""
        for x in reversed(self.sequence[: self._reached + 1]):
            out, free, forced = self.rule.weights[x]
            if out and (free or forced) and self.rule.has_edges(x):
                return x
        return None

    def layers(self, keep: bool) -> Iterator[tuple[dict[int, int], Step | None]]:
        """Each layer, with the step that leads on from it."""
        alive, remains = self.rule.alive_edges().all_alive, Remains(self.rule.clauses)
        layer = {alive | remains.whole << alive.bit_length(): 1}
        stored, memory_limit = 0, self.machine.memory_limit
        for position, step in enumerate(_steps(self.rule, remains, self.sequence)):
            self._reached = position
            self.machine.poll()
            yield layer, step
            entry = _BYTES_PER_DICT_ENTRY + sum(map(sys.getsizeof, next(iter(layer.items()), ())))
            stored = len(layer) * entry + (stored if keep else 0)
            following: dict[int, int] = defaultdict(int)
            for state, value in timed(layer.items()):
                for _, weight, next_state in step(state):
                    following[next_state] += value * weight
                if stored + len(following) * entry > memory_limit:
                    raise MemoryError
            layer = following
        yield layer, None


def count_in_python(rule: Rule, machine: Machine) -> int:
    """It has no disk. Where the layers do not fit, one element is fixed each way."""
    plan = PythonPlan(rule, machine)
    # A part is a rule with other weights, so it takes no room.
    waiting: list[tuple[Rule, Sequence[int]]] = []
    total, bearable = 0, max(_BEARABLE_SLOWDOWN * plan.work, BRIEF_WORK)
    while True:
        try:
            total += plan.count()
            bearable -= plan.work
        except MemoryError:
            machine.poll()
            if (pivot := plan.pivot()) is None:
                raise machine.too_little_memory() from None
            waiting += [(half, plan.sequence) for half in plan.rule.halves(pivot)]
        if not waiting:
            return total
        if bearable < 0:
            raise MemoryError(
                f"within the memory_limit of {machine.memory_limit:,} bytes this count falls "
                "into too many parts to finish; free some memory or raise memory_limit"
            )
        rule, sequence = waiting.pop()
        plan = PythonPlan(rule, machine, sequence)
