"""How each core is best counted, as advice for a program that is to count it again."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from .._contraction.tally import Tally
from .._cores.choice.counter import CoreCounter, counting
from .._cores.engines.contract import Status
from .._cores.engines.python_sequence import sweep_order
from .._cores.engines.search import steps_without_tables
from .._cores.engines.sweep import Sweep
from .._cores.engines.task import Task
from .._cores.machine.options import Options
from .._cores.planning.work import SMALL_RULE, STATES_PER_WORK
from .._cores.rule.rule import Rule
from .._orders.order import Adjacency
from .._support.features import compiled_kernel
from .attempts import most_weight
from .question import Question

# The planner spends about a second on a sweep that it expects to meet so many states.
_STATES_FOR_A_SECOND = 500_000_000


class CoreHints(NamedTuple):
    """Elements go by their positions in the core. ``states`` has the layer after each."""

    sequence: Sequence[int]
    states: Sequence[float] = ()
    search: float = 0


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


def _planned(rule: Rule, counter: CoreCounter, seconds: float) -> CoreHints:
    if compiled_kernel() is None or len(rule) <= SMALL_RULE:
        return CoreHints(sweep_order(rule.above, ())[0])
    task = Task(rule, counter.machine)
    sweep, steps = Sweep(task), steps_without_tables(task)
    # A sweep of more states than the search has steps would lose, so it is not worth planning.
    work = min(seconds * _STATES_FOR_A_SECOND, steps) / STATES_PER_WORK
    while sweep.status is Status.PLANNING:
        sweep.prepare(work)
    plan = task.plan
    position = {node: x for x, node in enumerate(rule.graph.elements())}
    states = {
        position[x]: n for x, n in zip(plan.sequence, plan.widths, strict=True) if x in position
    }
    sequence = _top_down(states, rule.above)
    return CoreHints(sequence, [states[x] for x in sequence], steps)


def hints_for(
    question: Question, options: Options, seconds: float
) -> list[tuple[Sequence[int], CoreHints]]:
    """For each core that has no closed form: the lowest element of each node, and the hints."""
    found: dict[object, tuple[int, CoreHints]] = {}
    serial = count(1)
    with counting(options, warns=False) as counter:

        def tried(rule: Rule) -> tuple[int, CoreHints]:
            if (name := rule.key()) not in found:
                # A number stands in for the count. It must not make two suborders look alike.
                found[name] = most_weight(rule) + next(serial), _planned(rule, counter, seconds)
            return found[name]

        tally = Tally(lambda rule: tried(rule)[0], counter.machine, keep=True, is_exact=False)
        pieces = [] if question.is_hopeless else question.contracted(tally).pieces()
        return [(piece.nodes, tried(piece.rule)[1]) for piece in pieces if piece.form == "sweep"]
