"""How each core is best counted, as advice for a program that is to count it again."""

import math
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from .._contraction.tally import Tally
from .._cores.choice.counter import CoreCounter, counting
from .._cores.choice.race import Race
from .._cores.engines.contract import Engine, Status
from .._cores.engines.python_sequence import sweep_order
from .._cores.engines.search import Search
from .._cores.engines.sweep import Sweep
from .._cores.engines.task import Task
from .._cores.machine.options import Options
from .._cores.planning.work import SHORT_WORK, SMALL_RULE, STATES_PER_WORK
from .._cores.rule.rule import Core, Rule
from .._cores.running.checkpoints.keeper import Keeper
from .._cores.running.runner import Runner
from .._orders import groups
from .._orders.groups import Permutation
from .._orders.order import Adjacency
from .._support.deadline import timed
from .._support.features import compiled_kernel
from .attempts import most_weight
from .question import Question

# A plan may prove wrong once its sweep runs, so the engines get so long for a core.
_SECONDS_OF_A_TRIAL = 15
# A plainer program is slower, and so repays this many times the planning.
_SLOWNESS = 5
_CASES_LOOKED_AT = 2000


class CoreHints(NamedTuple):
    """Elements go by their positions in the core. ``states`` has the layer after each."""

    sequence: Sequence[int]
    states: Sequence[float] = ()
    automorphisms: Sequence[Permutation] = ()
    search_states: float = math.inf  # as many as a sweep meets in the time of the search
    block: Sequence[int] = ()
    block_automorphisms: Sequence[Permutation] = ()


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


def _automorphisms(core: Core, kept: Sequence[int] = ()) -> list[Permutation]:
    """Generators of those that keep the weights and this set."""
    kinds: dict[object, int] = {}
    colours = [kinds.setdefault((own, x in kept), len(kinds)) for x, own in enumerate(core.weights)]
    twins = (own for own in groups.classes(groups.twins(core.covers, colours)) if own[1:])
    exchanges = [g for own in twins for g in groups.symmetric_group_on(own, len(core))]
    return [*groups.automorphisms(core.covers, colours), *exchanges]


def _block_of(search: Search) -> list[int]:
    """What all of its cases have decided, though not all alike."""
    compiled = search.compiled
    cases = [compiled.case(i)[1:] for i in timed(range(min(compiled.cases, _CASES_LOOKED_AT)))]
    decided = set.intersection(*({*chosen, *left_out} for chosen, left_out in cases))
    alike = (set.intersection(*map(set, side)) for side in zip(*cases, strict=True))
    return sorted(decided.difference(*alike))


def _work_of(engine: Engine) -> float:
    return sum(engine.outlook()[:2])


def _tried(rule: Rule, counter: CoreCounter) -> tuple[int | None, CoreHints]:
    """With the count, if that has ended."""
    if compiled_kernel() is None or len(rule) <= SMALL_RULE:
        return counter.count(rule), CoreHints(sweep_order(rule.above, ())[0])
    task = Task(rule, counter.machine)
    sweep, searches = Sweep(task), [Search(task)] if Search.suits(task) else []
    counter.watch.begin(len(rule))
    with Runner(task, counter.watch, Keeper(), None) as runner:
        solved = Race(runner).run([sweep, *searches], _SECONDS_OF_A_TRIAL)
        search_work = min(map(_work_of, searches), default=math.inf)
        while sweep.status is Status.PLANNING:
            sweep.prepare(_SLOWNESS * search_work + SHORT_WORK)
        is_swept = solved is not None and runner.running is sweep
        widths = sweep.true_widths() if is_swept else task.plan.widths
    position = {node: x for x, node in enumerate(rule.graph.elements())}
    states = {
        position[x]: n for x, n in zip(task.plan.sequence, widths, strict=True) if x in position
    }
    sequence = _top_down(states, rule.above)
    hints = CoreHints(sequence, [states[x] for x in sequence], (), search_work * STATES_PER_WORK)
    if isinstance(rule, Core):
        block = [x for search in searches for x in _block_of(search)]
        keeping = _automorphisms(rule, block) if block else ()
        hints = hints._replace(
            automorphisms=_automorphisms(rule), block=block, block_automorphisms=keeping
        )
    return solved and solved.total, hints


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
