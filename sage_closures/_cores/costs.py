"""The time and memory that an engine is expected to need, before it starts and while it runs."""

import time
from bisect import bisect_left

from .engines.compiled_sweep import CompiledSweep
from .engines.component_search import ComponentSearch
from .watch import Cost

# Typical of the orders in the benchmarks, on one thread. Plans expect about half the real states.
_SECONDS_PER_STATE, _BYTES_PER_STATE, _REAL_STATES_PER_PLANNED = 8e-8, 48, 2
_SHARE_OF_A_FURTHER_THREAD = 0.7
# The first layers are narrow, and their time is mostly overhead.
_STATES_TO_TIME, _MOST_SLOWDOWN_OF_FEW = 1e6, 4
_SECONDS_PER_EFFORT, _BYTES_PER_EFFORT, _USUAL_BYTES_OF_A_SEARCH = 1.3e-7, 8, 3e8
# Cases differ widely, so it takes this many to say more than the forecast.
_CASES_TO_JUDGE = 200


def seconds_per_state(threads: int) -> float:
    return _SECONDS_PER_STATE / (1 + _SHARE_OF_A_FURTHER_THREAD * (threads - 1))


def cost_as_planned(plan: CompiledSweep, threads: int) -> Cost:
    states = _REAL_STATES_PER_PLANNED * plan.work_with_symmetry
    widest = states * plan.widest_layer / max(plan.work, 1)
    return Cost(states * seconds_per_state(threads), widest * _BYTES_PER_STATE)


class Pace:
    """Times a running sweep over the later half of the states that it has met."""

    def __init__(self, plan: CompiledSweep, threads: int) -> None:
        self._plan, self._threads = plan, threads
        self._looked = time.monotonic()
        self._states, self._times = [0.0], [self._looked]

    def ahead(self) -> Cost:
        outlook, now = self._plan.outlook, time.monotonic()
        met = outlook.states_met
        if met < self._states[-1]:  # it has started again, with a new plan
            self._states, self._times = [0.0], [self._looked]
        self._looked = now
        if met > self._states[-1]:
            self._states.append(met)
            self._times.append(now)
        if not self._states[-1]:
            return cost_as_planned(self._plan, self._threads)
        half = bisect_left(self._states, met / 2) - 1
        rate = (self._times[-1] - self._times[half]) / (met - self._states[half])
        if met < _STATES_TO_TIME and now - self._times[0] < 2:
            rate = min(rate, _MOST_SLOWDOWN_OF_FEW * seconds_per_state(self._threads))
        seconds = rate * outlook.states_ahead
        return Cost(max(seconds - (now - self._times[-1]), seconds / 4), outlook.most_bytes)


def cost_of_search(effort: float, threads: int) -> Cost:
    memory = min(effort * _BYTES_PER_EFFORT, _USUAL_BYTES_OF_A_SEARCH)
    return Cost(effort * _SECONDS_PER_EFFORT / threads, memory)


class SearchPace:
    """Times a running search, whose whole effort was forecast as ``effort``."""

    def __init__(self, search: ComponentSearch, effort: float, threads: int) -> None:
        self._search, self._effort, self._threads = search, effort, threads
        self._start = time.monotonic(), search.effort_spent, search.cases_counted
        self.cases_skipped = 0  # those that a checkpoint had

    def ahead(self) -> Cost:
        search, (started, spent_before, counted_before) = self._search, self._start
        spent, counted = search.effort_spent - spent_before, search.cases_counted - counted_before
        cases = len(search.cases) - self.cases_skipped
        whole = self._effort * cases / len(search.cases)
        effort = max(whole - spent, spent / 4)
        if counted >= _CASES_TO_JUDGE:
            # A few cases hold most of the effort, so those done so far tend to promise too little.
            at_this_rate, share = spent * (cases - counted) / counted, counted / cases
            effort = at_this_rate + (1 - share) * max(effort - at_this_rate, 0)
        if spent < _STATES_TO_TIME:
            return cost_of_search(effort, self._threads)
        seconds = (time.monotonic() - started) * effort / spent
        return cost_of_search(whole, self._threads)._replace(seconds=seconds)
