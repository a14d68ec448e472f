"""From unbiased runs to an interval. Counts are given as natural logarithms."""

import math
from collections.abc import Sequence
from typing import NamedTuple

# The chance that is allowed for an error on each side.
RISK = 0.025
# Runs with less than this share of the largest width have learnt too little, and are left out.
_LEAST_SHARE = 1 / 10
# With fewer runs, or with runs that scatter more, their mean is far from normally distributed.
_FEWEST_RUNS, _LARGEST_SCATTER = 7, 0.6
# Runs that agree say nothing of a part so small that none has met it. This many states of all
# their widths together are allowed for it.
_UNMET_STATES = 30
# A phase that looks poor until late is met far more seldom than its share would have it. The upper
# end allows for one as large as this many states.
_UNMET_PHASE = 1000
# Up to this gap between two sequences the interval is stretched; past it there is none.
_WIDEST_GAP = math.log(1.5)
# The share of its purse that the gambler of ``floor`` stakes on each run.
_STAKE = 0.8


class Run(NamedTuple):
    width: float  # the states of a layer that were of use
    log_count: float


class Bracket(NamedTuple):
    """A value, and the distances from it to the ends of its interval."""

    value: float
    down: float
    up: float


def log_of_a_sum(logs: Sequence[float]) -> float:
    if (largest := max(logs, default=-math.inf)) == -math.inf:
        return largest
    return largest + math.log(sum(math.exp(log - largest) for log in logs))


def floor(runs: Sequence[Run], risk: float) -> float:
    """
    A lower bound that is wrong with probability at most ``risk``, whatever the order.

    To test a claim that the count is at most ``m``, a gambler bets on each run at the odds
    ``run / m``. Under that claim no bet is favourable, so by Ville's inequality a purse of 1 hardly
    ever reaches ``1 / risk``. Part of the purse joins later, since the first runs are poor.
    """

    def is_refuted(claim: float) -> bool:
        purse = -math.inf
        for number, run in enumerate(runs, 1):
            purse = log_of_a_sum([purse, -math.log(number * (number + 1))])
            purse += log_of_a_sum([math.log(1 - _STAKE), math.log(_STAKE) + run.log_count - claim])
            if purse >= -math.log(risk):
                return True
        return False

    high = max((run.log_count for run in runs), default=-math.inf)
    # The largest run alone refutes this.
    low = high + math.log(_STAKE * risk / (len(runs) + 1) ** 2)
    while high - low > 1e-3:
        middle = (low + high) / 2
        low, high = (middle, high) if is_refuted(middle) else (low, middle)
    return low


class Mean:
    """The runs of one sequence, weighted by their widths, with the relative standard error."""

    def __init__(self, runs: Sequence[Run]) -> None:
        least = _LEAST_SHARE * max(run.width for run in runs)
        runs = [run for run in runs if run.width >= least]
        self.states = sum(run.width for run in runs)
        self.value, self.error, self.scatter, self.freedom = -math.inf, math.inf, math.inf, 0.0
        largest = max(run.log_count for run in runs)
        if largest == -math.inf:
            return
        shares = [run.width / self.states for run in runs]
        terms = [s * math.exp(run.log_count - largest) for s, run in zip(shares, runs, strict=True)]
        total = sum(terms)
        self.value = largest + math.log(total)
        number = 1 / sum(share**2 for share in shares)
        if number > 1:
            squares = sum((t / total - s) ** 2 for t, s in zip(terms, shares, strict=True))
            self.freedom = number - 1
            self.error = math.sqrt(squares * number / self.freedom)
            self.scatter = self.error * math.sqrt(number)
        self.error += _UNMET_STATES / self.states / 2

    @property
    def is_settled(self) -> bool:
        return self.freedom + 1 >= _FEWEST_RUNS and self.scatter <= _LARGEST_SCATTER

    @property
    def margin(self) -> float:
        student = 1.96 + 2.4 / self.freedom + 3.2 / self.freedom**2  # its 97.5% point
        return student * self.error


def bracket(series: Sequence[Sequence[Run]]) -> Bracket | None:
    """
    A 95% interval, if the runs of two sequences bear each other out.

    All runs of one sequence can be too low and show no sign of it. They are hardly ever too high.
    """
    means = sorted(map(Mean, filter(None, series)), key=lambda mean: mean.value)
    if len(means) < 2 or not all(mean.is_settled for mean in means):
        return None
    lower, higher = means
    gap, joint = higher.value - lower.value, math.hypot(lower.margin, higher.margin)
    # Where they differ by more than chance allows, the lower is trusted only as far as makes them
    # agree, and the rest of the gap widens the interval.
    spread = max(gap, joint)
    doubt = higher.margin / spread
    margin = higher.margin * math.sqrt(1 - doubt**2) + spread - joint
    # Runs that scatter are skewed: most are a little low, and a few are high.
    skew = 1 + max(lower.scatter, higher.scatter)
    unmet = math.log1p(_UNMET_PHASE / (lower.states + higher.states))
    found = Bracket(higher.value - gap * doubt**2, margin, margin * skew + unmet)
    is_refuted = any(floor(runs, RISK) > found.value + found.up for runs in series)
    return None if is_refuted or gap > max(joint, _WIDEST_GAP) else found
