"""Run thinned sweeps along two sequences in turn, in rounds of growing width."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

from ..._support.deadline import at_most
from ..._support.text import warn
from ..machine.machine import Machine
from ..planning.plan import Plan
from ..rule.rule import Rule
from ..rule.simpler.steps import simplified
from .aim import Aim, aim_at
from .evidence import Bracket, Mean, Run, bracket, floor

_FIRST_WIDTH, _WIDEST = 64, 1 << 26
# Each run is this much wider than the one before, so some twenty carry the result.
_GROWTH, _MOST_GROWTH_OF_A_ROUND = 1.09, 1.6
# The first runs may agree by luck, so a precision is believed only after this many of a sequence.
_FEWEST_RUNS_TO_STOP = 24
_ROUNDING = 1e-12


class Evidence(NamedTuple):
    """``runs`` has those of each sequence, and ``bracket`` the interval if they give one."""

    runs: Sequence[Sequence[Run]]
    bracket: Bracket | None
    is_whole: bool = False  # some run has dropped no state

    def floor(self, risk: float) -> float:
        if self.is_whole and self.bracket:
            return self.bracket.value - self.bracket.down
        return max((floor(runs, risk / len(self.runs)) for runs in self.runs), default=-math.inf)

    def best_guess(self) -> float:
        return max((Mean(runs).value for runs in self.runs if runs), default=-math.inf)


class _Series:
    """The runs along one sequence."""

    def __init__(self, plan: Plan, aim: Aim, is_as_planned: bool) -> None:
        self._machine, self._aim, self._width = plan.machine, aim, float(_FIRST_WIDTH)
        self._sweep = aim.sweep(plan, is_as_planned)
        self.runs: list[Run] = []
        self.whole: float | None = None

    def extend(self, randomness: random.Random) -> None:
        machine, width = self._machine, int(self._width)
        room = machine.memory_limit // 2
        threads = min(machine.threads, room // self._sweep.bytes(width))
        if not threads:
            raise MemoryError
        seeds = [randomness.getrandbits(64) for _ in range(threads)]
        for by_size, is_whole in self._sweep.run(width, seeds, machine.poll):
            log_count = self._aim.log_count(by_size)
            self.runs.append(Run(width * self._aim.share, log_count))
            self.whole = log_count if is_whole else self.whole
        wider = min(self._width * min(_GROWTH**threads, _MOST_GROWTH_OF_A_ROUND), _WIDEST)
        if self._sweep.bytes(int(wider)) * threads <= room:
            self._width = wider


def estimate_core(
    rule: Rule,
    machine: Machine,
    seconds: float,
    margin: float,
    randomness: random.Random,
    sized: tuple[range, Sequence[int]] | None = None,
) -> Evidence:
    """
    Go on for ``seconds``, or until both ends are within ``margin``.

    The clock decides only when to stop. The rounds themselves follow from the seed. ``sized`` has
    the sizes that count, and what each element adds to a size.
    """
    series: list[_Series] = []
    try:
        with at_most(seconds):
            plan = Plan(rule if sized else simplified(rule, machine.require_memory).rule, machine)
            aim = aim_at(*sized, plan, randomness) if sized else Aim()
            _run(series, plan, aim, margin, randomness)
    except MemoryError:
        warn(
            f"an estimate for a core of {len(rule):,} elements does not fit the "
            f"memory_limit of {machine.memory_limit:,} bytes, so there is no error bar"
        )
    runs = [one.runs for one in series]
    for one in series:
        if one.whole is not None and one.whole > -math.inf:
            rounding = _ROUNDING * (len(rule) + abs(one.whole))
            return Evidence(runs, Bracket(one.whole, rounding, rounding), is_whole=True)
    return Evidence(runs, bracket(runs))


def _run(
    series: list[_Series], plan: Plan, aim: Aim, margin: float, randomness: random.Random
) -> None:
    while all(one.whole is None for one in series):
        plan.machine.poll()  # a short run ends before the kernel looks at the clock
        if len(series) < 2:
            series.append(_Series(plan, aim, not series))
        min(series, key=lambda one: len(one.runs)).extend(randomness)
        if margin and all(len(one.runs) >= _FEWEST_RUNS_TO_STOP for one in series):
            found = bracket([one.runs for one in series])
            if found and max(found.down, found.up) <= margin:
                return
