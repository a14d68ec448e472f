"""How each core is best counted, as advice for a program that is to count it again."""

import math
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from .._contraction.tally import Tally
from .._cores.choice.counter import CoreCounter, counting
from .._cores.choice.race import Race
from .._cores.engines.contract import Status
from .._cores.engines.python_sequence import sweep_order
from .._cores.engines.sweep import Sweep
from .._cores.engines.task import Task
from .._cores.machine.options import Options
from .._cores.planning.work import SMALL_RULE
from .._cores.rule.rule import Rule
from .._cores.running.checkpoints.keeper import Keeper
from .._cores.running.runner import Runner
from .._orders.order import Adjacency
from .._support.features import compiled_kernel
from .attempts import most_weight
from .question import Question

# A plan may prove wrong once its sweep runs, so the sweep gets so long for a core.
_SECONDS_OF_A_TRIAL = 0.3


class CoreHints(NamedTuple):
    """Elements go by their positions in the core. ``states`` has the layer after each."""

    sequence: Sequence[int]
    states: Sequence[float] = ()


def _top_down(wanted: Iterable[int], above: Adjacency) -> list[int]:
    """In this sequence, but each after all that lie above it."""
    placed: dict[int, None] = {}
    waiting = list(wanted)[::-1]
    while waiting:
        if missing := [u for u in above[waiting[-1]] if u not in placed]:
            waiting += missing
        else:
            placed[waiting.pop()] = None
    return list(placed)


def _tried(rule: Rule, counter: CoreCounter) -> tuple[int | None, CoreHints]:
    """With the count, if that has ended."""
    if compiled_kernel() is None or len(rule) <= SMALL_RULE:
        return counter.count(rule), CoreHints(sweep_order(rule.above, ())[0])
    task = Task(rule, counter.machine)
    sweep = Sweep(task)
    counter.watch.begin(len(rule))
    with Runner(task, counter.watch, Keeper(), None) as runner:
        solved = Race(runner).run([sweep], _SECONDS_OF_A_TRIAL)
        while sweep.status is Status.PLANNING:
            sweep.prepare(math.inf)
        is_swept = solved is not None and runner.running is sweep
        widths = sweep.true_widths() if is_swept else task.plan.widths
    position = {node: x for x, node in enumerate(rule.graph.elements())}
    states = {
        position[x]: n for x, n in zip(task.plan.sequence, widths, strict=True) if x in position
    }
    sequence = _top_down(states, rule.above)
    return solved and solved.total, CoreHints(sequence, [states[x] for x in sequence])


def hints_for(question: Question, options: Options) -> list[tuple[Sequence[int], CoreHints]]:
    """For each core that has no closed form: the lowest element of each node, and the hints."""
    found: dict[object, tuple[int, CoreHints]] = {}
    serial = count(1)
    with counting(options, warns=False) as counter:

        def tried(rule: Rule) -> tuple[int, CoreHints]:
            if (name := rule.key()) not in found:
                total, hints = _tried(rule, counter)
                # A number that stands in must not make two suborders look alike.
                found[name] = most_weight(rule) + next(serial) if total is None else total, hints
            return found[name]

        tally = Tally(lambda rule: tried(rule)[0], counter.machine, keep=True, is_exact=False)
        pieces = [] if question.is_hopeless else question.contracted(tally).pieces()
        return [(piece.nodes, tried(piece.rule)[1]) for piece in pieces if piece.form == "sweep"]
