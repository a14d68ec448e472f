"""The kernel's sweep for long, thin orders, on which the usual planning would be quadratic."""

import math

from ..._support.features import required_kernel
from ..machine.machine import MODEST_BYTES, Machine
from ..planning.plan import planning_bytes, planning_work
from ..rule.rule import Core, Rule
from .contract import Engine, Outlook

# The usual sweep plans this many pairs of elements in the time of one state of the thin one.
_PAIRS_PER_STATE = 200


class ThinSweep(Engine):
    """It runs once, for seconds at most, and gives up where the order is not thin."""

    can_be_saved = can_be_cut = False

    def __init__(self, core: Core, machine: Machine) -> None:
        self._core, self._machine, self._fraction = core, machine, 0.0
        self._work = planning_work(core)  # it goes on only while it takes less

    @classmethod
    def if_worth_trying(cls, rule: Rule, machine: Machine) -> "ThinSweep | None":
        is_long = planning_bytes(rule) > MODEST_BYTES
        return cls(rule, machine) if is_long and isinstance(rule, Core) else None

    def _poll(self, fraction: float) -> None:
        self._fraction = fraction
        self._machine.poll()

    def run(self, seconds: float) -> int | None:
        core, machine = self._core, self._machine
        can_be_planned = machine.has_memory(planning_bytes(core))
        most_states = len(core) ** 2 / _PAIRS_PER_STATE if can_be_planned else math.inf
        total: int | None = required_kernel().count_if_thin(
            core.covers, core.weights, most_states, machine.memory_limit, self._poll
        )
        self._fraction = 0
        return total

    def outlook(self) -> Outlook:
        done = self._fraction * self._work
        return Outlook(done, self._work - done, self._work - done) if done else Outlook()
