"""An estimate of the number of closure systems, in which only the hard cores are uncertain."""

import math
import random
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from .._contraction.tally import Tally
from .._cores.choice.counter import CoreCounter, counting
from .._cores.estimation.evidence import RISK
from .._cores.estimation.rounds import Evidence, estimate_core
from .._cores.machine.machine import Machine
from .._cores.machine.options import Options
from .._cores.planning.plan import require_room_to_plan
from .._cores.rule.orbits import leaders_of, orbit_rule
from .._cores.rule.rule import Core, Rule
from .._cores.running.cost import Cost
from .._support.deadline import at_most
from .._support.features import compiled_kernel
from .attempts import attempt, most_weight
from .count import count_all_sizes, count_some_sizes, listed_by_size
from .listing import batches_of_systems, closure_systems
from .question import Question
from .survey import survey

# The rest is kept for an estimate, in case the exact count just fails to end.
_SHARE_FOR_AN_EXACT_COUNT = 0.8
# It is given up early only on good evidence: after a while, and if it seems to need this many times
# what is left. Before the sweep has begun, forecasts can be far too high.
_SHARE_TO_JUDGE, _SECONDS_TO_JUDGE = 0.08, 2
_CLEARLY_TOO_LONG, _CLEARLY_TOO_LONG_AS_PLANNED = 4, 300
# Without a limit on the time, an exact count is tried for this long.
_LONGEST_ATTEMPT = 600
# So many seconds after its time an estimate is cut off, wherever it is.
_GRACE = 0.5


class Goal(NamedTuple):
    end: float  # on the monotonic clock
    precision: float | None
    randomness: random.Random
    tries_exact: bool

    def seconds_to_the_cut(self) -> float:
        return self.end + _GRACE - time.monotonic()


class Interval(NamedTuple):
    """Without ``is_reliable``, the upper end is only a bound."""

    value: int
    low: int
    high: int
    exact: bool
    is_reliable: bool


_NONE = Interval(0, 0, 0, True, True)


def mere_bounds(size: int, has_a_system: bool) -> Interval:
    """What is known without any work."""
    return Interval(int(has_a_system), int(has_a_system), 1 << size, False, False)


class _Estimated(NamedTuple):
    """One core: what stands in for its count, a lower bound, and a 95% interval if there is one."""

    value: int
    floor: int
    interval: tuple[int, int] | None

    def ratio(self, count: int) -> Fraction:
        """
        If the core has this count, the total changes by a factor between 1 and this one.

        The contraction subtracts the empty choice from some counts. So the total is sure to be
        linear, with no negative term, only in the count less 1.
        """
        return Fraction(1) if count == self.value else Fraction(count - 1, self.value - 1)

    @property
    def has_error_bar(self) -> bool:
        """Near 1, a small error in a count can be any factor in the total."""
        if self.interval is None:
            return False
        return self.interval[0] > 1 or self.interval == (self.value, self.value)


def _log(ratio: Fraction) -> float:
    """Past the range of floats too."""
    if 1 / 2 < ratio < 2:
        return math.log1p(ratio - 1)
    return math.log(ratio.numerator) - math.log(ratio.denominator)


def _exp(logarithm: float) -> Fraction:
    """Past the range of floats too."""
    if logarithm == -math.inf:
        return Fraction(0)
    twos = math.floor(logarithm / math.log(2))
    return Fraction(math.exp(logarithm - twos * math.log(2))) * Fraction(2) ** twos


class _Estimator:
    def __init__(self, counter: CoreCounter, goal: Goal, has_a_system: bool) -> None:
        self._counter, self._goal, self._has_a_system = counter, goal, has_a_system
        self.estimated: list[_Estimated] = []

    def tackle(self, core: Rule, seconds: float, cores: int) -> int:
        goal, watch, end = self._goal, self._counter.watch, time.monotonic() + seconds
        if goal.tries_exact:
            allowed = min(_SHARE_FOR_AN_EXACT_COUNT * seconds, _LONGEST_ATTEMPT)

            def is_hopeless(spent: float, cost: Cost) -> bool:
                is_timed = watch.phase != "planning"
                factor = _CLEARLY_TOO_LONG if is_timed else _CLEARLY_TOO_LONG_AS_PLANNED
                is_judged = spent > min(_SHARE_TO_JUDGE * allowed, _SECONDS_TO_JUDGE)
                return is_judged and cost.seconds > factor * (allowed - spent)

            if (tried := attempt(self._counter, core, allowed, is_hopeless)).has_ended:
                return int(tried)
        return self.guess(core, end, cores)

    def guess(
        self, core: Rule, end: float, cores: int, sized: tuple[range, Sequence[int]] | None = None
    ) -> int:
        goal, watch = self._goal, self._counter.watch
        if not (most := most_weight(core)):
            return 0
        if compiled_kernel() is None:
            raise RuntimeError("the count takes longer, and an estimate needs the compiled kernel")
        watch.begin(len(core))
        watch.enter(
            "estimating",
            lambda: (
                Cost(max(goal.end - time.monotonic(), 0), 0, 1) if goal.end < math.inf else None
            ),
        )
        margin = math.log1p(goal.precision or 0) / math.sqrt(cores)
        seconds = end - time.monotonic()
        terms = seconds, margin, goal.randomness, sized
        evidence = estimate_core(core, self._counter.machine, *terms)
        self.estimated.append(self._rounded(evidence, core, RISK / cores, most))
        return self.estimated[-1].value

    def _rounded(self, evidence: Evidence, core: Rule, risk: float, most: int) -> _Estimated:
        """The count is a whole number, so all bounds may be rounded inwards."""
        floor, guess = math.ceil(_exp(evidence.floor(risk))), evidence.best_guess()
        if self._has_a_system or guess > -math.inf:
            floor = max(floor, _least_weight(core))
        if not (bracket := evidence.bracket):
            value = min(max(round(_exp(guess)), floor, 1), most)
            return _Estimated(value, min(floor, value), None)
        value = min(max(round(_exp(bracket.value)), 1), most)
        low = min(math.ceil(_exp(bracket.value - bracket.down)), value)
        high = max(math.floor(_exp(bracket.value + bracket.up)), value)
        return _Estimated(value, min(floor, value), (low, high))


def _least_weight(core: Rule) -> int:
    """That of any one system."""
    return math.prod(min(filter(None, weights)) for weights in core.weights)


def _has_a_system(question: Question, goal: Goal) -> bool | None:
    """``None`` where clauses or sizes make that hard to tell."""
    constraints = question.constraints
    if constraints.always_leave_a_system:
        return True
    seconds = min(_SHARE_TO_JUDGE * (goal.end - time.monotonic()), _SECONDS_TO_JUDGE)
    has_dead_ends = constraints.demands.clauses or constraints.sizes is not None
    with at_most(seconds if has_dead_ends else math.inf):
        return next(closure_systems(question.order, constraints, question.orbits), None) is not None
    return None


def estimate(question: Question, options: Options, goal: Goal) -> Interval:
    if question.counts_classes:
        raise ValueError(
            "classes have no estimate, since our error bars hold only for a count that is linear "
            "in each core. Estimate without up_to: that number, divided by the order of the group, "
            "is a lower bound for the classes"
        )
    with at_most(goal.seconds_to_the_cut()):
        return _estimate(question, options, goal)
    return mere_bounds(len(question.order), question.constraints.always_leave_a_system)


def _exactly(question: Question, sizes: range, counter: CoreCounter, goal: Goal) -> int | None:
    """A count of some sizes, if it ends in its share of the time."""
    size, seconds = len(question.order), (goal.end - time.monotonic()) / 2
    if goal.tries_exact or not size:
        batches = batches_of_systems(question.order, question.constraints, question.orbits)
        count_all = partial(count_all_sizes, question.weighted_count, size, counter)
        with suppress(MemoryError), at_most(min(seconds, _LONGEST_ATTEMPT)):
            return sum(count_some_sizes(count_all, sizes, listed_by_size(batches, size)))
    return None


def _as_one_core(question: Question, machine: Machine) -> tuple[Rule, list[int]]:
    """With the number of members of each element. A suborder would have no one size."""
    size, orbits, constraints = len(question.order), question.orbits, question.constraints
    constraints = constraints if orbits is None else constraints.spread(orbits)
    clauses = constraints.demands.clauses
    core = Core(question.order.covers, constraints.weights(size), clauses=clauses)
    if orbits is None:
        return core, [1] * size
    require_room_to_plan(core, machine)
    members, rule = Counter(orbits), orbit_rule(core, orbits, None, clauses, machine.require_memory)
    return rule, [members[orbits[x]] for x in leaders_of(orbits)]


def _estimate(question: Question, options: Options, goal: Goal) -> Interval:
    with counting(options, warns=False) as counter:
        has_a_system = _has_a_system(question, goal)
        if has_a_system is False:
            return _NONE
        estimator = _Estimator(counter, goal, bool(has_a_system))

        def contracted(count: Callable[[Rule], int]) -> int:
            return question.weighted_count(Tally(count, counter.machine, is_exact=False))

        if (sizes := question.constraints.sizes) is None:
            value, bound = survey(contracted, counter, goal.end, estimator.tackle, goal.tries_exact)
        elif (total := _exactly(question, sizes, counter, goal)) is not None:
            value = bound = total
        else:
            rule, members = _as_one_core(question, counter.machine)
            value, bound = estimator.guess(rule, goal.end, 1, (sizes, members)), most_weight(rule)
    if not estimator.estimated or not bound:
        return Interval(value, value, value, True, True)
    return _interval(value, bound, estimator.estimated, int(bool(has_a_system)))


def _interval(value: int, bound: int, cores: Sequence[_Estimated], least: int) -> Interval:
    """``value`` is the total with the cores' stand-ins. Their errors are independent."""
    if not value or not all(core.has_error_bar for core in cores):
        shortfall = math.prod(core.ratio(core.floor) if core.floor else 0 for core in cores)
        low = max(math.floor(value * shortfall), least)
        return Interval(max(value, low) if low else 0, low, bound, False, False)
    down, up = (
        math.hypot(*(_log(core.ratio(core.interval[end])) for core in cores if core.interval))
        for end in (0, 1)
    )
    low, high = math.floor(value * _exp(-down)), math.ceil(value * _exp(up))
    return Interval(value, max(low, 1), high, False, True)
