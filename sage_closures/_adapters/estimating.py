"""The arguments of an estimate, checked, and the results of it and of a forecast."""

import math
import random
import time
from typing import Any

from .._questions.estimate import Goal, estimate, mere_bounds
from .._questions.families import Family
from .._questions.forecast import UNKNOWN, forecast
from .._support.deadline import as_seconds
from .estimates import CoreForecast, Estimate, Forecast
from .labelled import LabelledOrder
from .seeds import randomness_for


def _positive(name: str, number: Any, meaning: str) -> float:
    try:
        if checked := as_seconds(number):
            return checked
    except ValueError:
        pass
    raise ValueError(f"{name} must be {meaning}; got {number!r}")


def goal_of(seconds: Any, precision: Any, seed: Any, try_exact: Any) -> Goal:
    """Its time runs from now."""
    limit = math.inf if seconds is None else _positive("seconds", seconds, "a positive number")
    if precision is not None:
        precision = _positive("precision", precision, "a positive fraction, such as 0.01")
    elif limit == math.inf:
        raise ValueError("an estimate with neither seconds nor a precision would never end")
    if try_exact not in (True, False):
        raise ValueError(f"try_exact must be True or False; got {try_exact!r}")
    randomness = random.Random(randomness_for(seed).getrandbits(64))
    return Goal(time.monotonic() + limit, precision, randomness, bool(try_exact))


def estimate_of(source: LabelledOrder, family: Family | None, goal: Goal) -> Estimate:
    """There is no family if the time has not even sufficed to read the question."""
    found = mere_bounds(len(source.order), has_a_system=False)
    found = estimate(family.question, family.options, goal) if family else found
    value, low, high = map(source.integer, found[:3])
    return Estimate(value, low, high, found.exact, found.is_reliable)


def forecast_of(
    source: LabelledOrder, family: Family | None, by_size: Any, started: float
) -> Forecast:
    """Likewise."""
    outcome = forecast(family, bool(by_size), started) if family else UNKNOWN
    cores = []
    for nodes, own in outcome.cores:
        ends = [source.labels[nodes[0]], source.labels[nodes[-1]]]
        lowest, highest = ends[::-1] if family and family.question.is_interior else ends
        cores.append(CoreForecast(len(nodes), lowest, highest, own.seconds, int(own.bytes)))
    cost, count = outcome.cost, None if outcome.total is None else source.integer(outcome.total)
    doubts = cost.reliable, cost.least_seconds, cost.out_of_reach
    return Forecast(cost.seconds, int(cost.bytes), tuple(cores), count, *doubts)
