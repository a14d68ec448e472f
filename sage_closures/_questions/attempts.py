"""Count a core if that takes no more than a given time, and else say what it would take."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from .._contraction.arithmetic import product
from .._contraction.tally import Tally, Tried
from .._cores.choice.counter import CoreCounter
from .._cores.engines.task import Task
from .._cores.machine.machine import Machine
from .._cores.machine.options import Options
from .._cores.planning.plan import planning_bytes, planning_work
from .._cores.planning.work import BRIEF_WORK, SECONDS_PER_WORK, SMALL_RULE
from .._cores.rule.rule import Rule
from .._cores.rule.simpler.steps import simplified
from .._cores.running.cost import Cost
from .._support.deadline import at_most
from .._support.features import compiled_kernel
from .question import Question

# A count of this work takes seconds, and by size or under a tilt a minute.
_WORK_WITHIN_REACH = BRIEF_WORK


def most_weight(core: Rule) -> int:
    """An upper bound on the count, as if every choice were open."""
    return product(
        [
            out + max(free, forced) if core.has_edges(x) else forced
            for x, (out, free, forced) in enumerate(core.weights)
        ]
    )


def attempt(
    counter: CoreCounter,
    rule: Rule,
    seconds: float,
    is_hopeless: Callable[[float, Cost], bool] = lambda *_: False,
) -> Tried:
    """``is_hopeless`` gets the seconds spent and the cost ahead, and may end it sooner."""
    watch = counter.watch
    peak = to_plan = planning_bytes(rule)

    def check() -> None:
        nonlocal peak
        cost, spent = watch.ahead(), watch.seconds_on_core
        if cost and watch.phase != "planning":
            peak = max(cost.bytes, to_plan)
        if cost and is_hopeless(spent, cost):
            give_up()

    watch.begin(len(rule))
    started, watch.check = watch.seconds, check
    try:
        with at_most(math.inf if len(rule) <= SMALL_RULE else seconds) as give_up:
            total = counter.count(rule)
            return Tried(total, Cost(watch.seconds - started, peak, 1), True)
    except MemoryError:
        pass
    finally:
        watch.check = lambda: None
    ahead = watch.ahead() or _cost_by_width(rule)
    seconds, size = watch.seconds - started + ahead.seconds, max(ahead.bytes, to_plan)
    return Tried(most_weight(rule), ahead._replace(seconds=seconds, bytes=size), False)


def is_within_reach(question: Question, options: Options) -> bool:
    """By the first plan for each core, which is crude, but the same on every machine."""
    machine, works = Machine(options), [0.0]

    def planned(rule: Rule) -> int:
        if len(rule) > SMALL_RULE and planning_work(rule) < BRIEF_WORK:
            plan = Task(simplified(rule, machine.require_memory).rule, machine).plan
            works.append(plan.work / plan.gain_of_symmetry)
        return most_weight(rule)

    if compiled_kernel() is None:
        return False
    systems = replace(question, symmetry=None) if question.counts_classes else question
    systems.weighted_count(Tally(planned, machine, is_exact=False))
    return max(works) < _WORK_WITHIN_REACH


def _cost_by_width(rule: Rule) -> Cost:
    """For a core too large even to plan in time: a state for each subset of its widest rank."""
    depth = [0] * len(rule)
    for x in reversed(range(len(depth))):
        depth[x] = max((depth[u] + 1 for u in rule.above[x]), default=0)
    states = 2.0 ** min(max(Counter(depth).values()), 900)
    seconds = (planning_work(rule) + states * len(rule)) * SECONDS_PER_WORK
    return Cost(seconds, 48 * states, untimed=seconds)
