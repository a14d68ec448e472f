"""An estimate of the number of closure systems, in which only the hard cores are uncertain."""

import math
import random
import time
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from .._contraction.invariant import contraction_under
from .._cores.choice.attempts import attempt
from .._cores.choice.counter import CoreCounter, counting
from .._cores.estimation.evidence import RISK, Bracket
from .._cores.estimation.rounds import estimate_core
from .._cores.machine.options import Options
from .._cores.rule.rule import Rule
from .._cores.rule.weights import Constraints
from .._cores.running.cost import Cost
from .._isolation.tree import tree_of
from .._orders.groups import Orbits
from .._orders.order import Order
from .._support.deadline import at_most
from .._support.features import compiled_kernel
from .listing import closure_systems
from .survey import most_weight, survey
from .symmetry import Symmetry

# The rest is kept for an estimate, in case the exact count just fails to end.
_SHARE_FOR_AN_EXACT_COUNT = 0.8
# It is given up early only on good evidence: after a while, and if it seems to need this many times
# what is left. Before the sweep has begun, forecasts can be far too high.
_SHARE_TO_JUDGE, _SECONDS_TO_JUDGE = 0.08, 2
_CLEARLY_TOO_LONG, _CLEARLY_TOO_LONG_AS_PLANNED = 4, 300
# Without a limit on the time, an exact count is tried for this long.
_LONGEST_ATTEMPT = 600


class Goal(NamedTuple):
    end: float  # on the monotonic clock
    precision: float | None
    randomness: random.Random
    tries_exact: bool


class Interval(NamedTuple):
    """Without ``is_reliable``, the upper end is only a bound."""

    value: int
    low: int
    high: int
    exact: bool
    is_reliable: bool


_NONE = Interval(0, 0, 0, True, True)


class _Estimated(NamedTuple):
    """One core, in logarithms."""

    value: float
    floor: float
    bracket: Bracket | None


def _exp(logarithm: float) -> Fraction:
    """Past the range of floats too."""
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

            total, _ = attempt(self._counter, core, allowed, is_hopeless)
            if total is not None:
                return total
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
        evidence = estimate_core(core, self._counter.machine, seconds, margin, goal.randomness)
        least = evidence.floor(RISK / cores)
        if self._has_a_system or evidence.best_guess() > -math.inf:
            least = max(least, math.log(_least_weight(core)))
        guess = evidence.bracket.value if evidence.bracket else max(evidence.best_guess(), least)
        value = min(max(round(_exp(max(guess, 0))), 1), most)
        self.estimated.append(_Estimated(math.log(value), least, evidence.bracket))
        return value


def _least_weight(core: Rule) -> int:
    """That of any one system."""
    return math.prod(min(filter(None, weights)) for weights in core.weights)


def _has_a_system(
    order: Order, constraints: Constraints, orbits: Orbits | None, goal: Goal
) -> bool | None:
    """``None`` where clauses make that hard to tell."""
    if not constraints.avoiding and not constraints.demands:
        return True
    seconds = min(_SHARE_TO_JUDGE * (goal.end - time.monotonic()), _SECONDS_TO_JUDGE)
    with at_most(seconds if constraints.demands.clauses else math.inf):
        return next(closure_systems(order, constraints, orbits), None) is not None
    return None


def estimate(
    order: Order, constraints: Constraints, symmetry: Symmetry | None, options: Options, goal: Goal
) -> Interval:
    """The count is linear in each core's, so relative errors carry over; they are independent."""
    with counting(options, warns=False) as counter:
        orbits = symmetry.orbits(order, constraints) if symmetry else None
        has_a_system = _has_a_system(order, constraints, orbits, goal)
        if has_a_system is False:
            return _NONE
        estimator, tree = _Estimator(counter, goal, bool(has_a_system)), tree_of(order)
        contracted = partial(contraction_under, orbits, tree, constraints, counter, False)
        value = survey(contracted, counter, goal.end, estimator.tackle, goal.tries_exact).total
        if not value and not has_a_system:  # no estimate of a core is 0, so a count was
            return _NONE
        value, cores = max(value, 1), estimator.estimated
        if not all(core.bracket for core in cores):
            shortfall = sum(min(core.floor - core.value, 0) for core in cores)
            bound = contracted(most_weight).total
            if shortfall == -math.inf:
                return Interval(0, 0, bound, False, False)
            low = math.floor(value * _exp(shortfall))
            return Interval(value, max(low, 1), bound, False, False)
    # The ends stay where they were, though the values have been rounded.
    brackets = [(core.bracket, core.value - core.bracket.value) for core in cores if core.bracket]
    down = math.hypot(*(max(bracket.down + shift, 0) for bracket, shift in brackets))
    up = math.hypot(*(max(bracket.up - shift, 0) for bracket, shift in brackets))
    # The count is a whole number, so the ends may be rounded inwards.
    low, high = math.ceil(value * _exp(-down)), math.floor(value * _exp(up))
    return Interval(value, low, high, not cores, True)
