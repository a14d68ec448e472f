"""An estimate of the number of closure systems, in which only the hard cores are uncertain."""

import math
import random
import time
from fractions import Fraction
from typing import NamedTuple

from .._cores.attempts import attempt
from .._cores.counter import CoreCounter, counting
from .._cores.estimation.evidence import Bracket
from .._cores.estimation.rounds import estimate_core
from .._cores.options import Options
from .._cores.watch import Cost
from .._cores.weights import Constraints, Core
from .._isolation.tree import tree_of
from .._orders.order import Order
from .._support.features import compiled_kernel
from .listing import closure_systems
from .survey import most_weight, survey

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


def _exp(logarithm: float) -> Fraction:
    """Past the range of floats too."""
    twos = math.floor(logarithm / math.log(2))
    return Fraction(math.exp(logarithm - twos * math.log(2))) * Fraction(2) ** twos


class _Estimator:
    def __init__(self, counter: CoreCounter, goal: Goal) -> None:
        self._counter, self._goal = counter, goal
        self.brackets: list[Bracket] = []
        self.unreliable: list[Bracket] = []

    def tackle(self, core: Core, seconds: float, cores: int) -> int:
        goal, planner, end = self._goal, self._counter.planner, time.monotonic() + seconds
        if goal.tries_exact:
            allowed = min(_SHARE_FOR_AN_EXACT_COUNT * seconds, _LONGEST_ATTEMPT)

            def is_hopeless(spent: float, cost: Cost) -> bool:
                is_timed = planner.watch.phase != "planning"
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
        planner.watch.begin(len(core.covers))
        planner.watch.enter(
            "estimating",
            lambda: Cost(goal.end - time.monotonic(), 0) if goal.end < math.inf else None,
        )
        margin = math.log1p(goal.precision or 0) / math.sqrt(cores)
        found = estimate_core(core, planner, end - time.monotonic(), margin, goal.randomness)
        if found is None:
            found = Bracket(math.log(_least_weight(core)), 0, math.inf)
        value = min(max(round(_exp(found.value)), 1), most)
        # The ends stay where they were, though the value is rounded.
        shift = math.log(value) - found.value
        down, up = max(found.down + shift, 0), max(found.up - shift, 0)
        bounded = Bracket(found.value, down, min(up, math.log(most) - math.log(value) + 1e-9))
        (self.brackets if up < math.inf else self.unreliable).append(bounded)
        return value


def _least_weight(core: Core) -> int:
    """That of any one system."""
    return math.prod(min(filter(None, weights)) for weights in core.weights)


def estimate(order: Order, constraints: Constraints, options: Options, goal: Goal) -> Interval:
    """The count is linear in each core's, so relative errors carry over; they are independent."""
    with counting(options, warns=False) as counter:
        estimator = _Estimator(counter, goal)
        if constraints.avoiding and next(closure_systems(order, constraints), None) is None:
            return Interval(0, 0, 0, True, True)
        tree = tree_of(order)
        value = survey(
            tree, constraints, counter, goal.end, estimator.tackle, goal.tries_exact
        ).total
    brackets, unreliable = estimator.brackets, estimator.unreliable
    down = math.hypot(*(one.down for one in brackets)) + sum(one.down for one in unreliable)
    up = math.hypot(*(one.up for one in brackets)) + sum(one.up for one in unreliable)
    low, high = max(math.floor(value * _exp(-down)), 1), math.ceil(value * _exp(up))
    return Interval(value, min(low, value), high, not brackets and not unreliable, not unreliable)
