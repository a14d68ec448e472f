"""A rule to count, with all that an engine may use for that."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import NamedTuple

from ..machine.machine import Machine
from ..planning.plan import Plan
from ..planning.routes import Routes
from ..planning.work import SHORT_WORK
from ..rule.rule import Rule
from .jobs import Workers
from .numbering import Numbering, Records

# A sweep tells all shares in the time of so many counts.
_COUNTS_FOR_SHARES = 5


class Solved(NamedTuple):
    total: int
    numbering: Numbering | None = None


@dataclass
class Task:
    rule: Rule
    machine: Machine
    sketch: Plan | None = None  # the plan, once an engine has asked for it
    workers: Workers | None = None
    # With these, the choices are to be numbered for draws. A seed must give the same draws on any
    # machine, so nothing may then depend on the clock, the threads or the memory.
    records: Records | None = None
    # For the cases of the rule, unless it is one itself.
    solve: Callable[[Rule], Solved] | None = None
    routes: Routes = field(default_factory=Routes)
    most_planning: float = math.inf  # in one stage
    # For work that cannot be saved, and that a count with a checkpoint must get through.
    planning: Callable[[], AbstractContextManager[None]] = nullcontext

    @property
    def plan(self) -> Plan:
        """All engines share it. It takes quadratic room, so it is made only when asked for."""
        if self.sketch is None:
            self.sketch = self.routes.plan_for(self.rule, self.machine)
            self.sketch = self.sketch or Plan(self.rule, self.machine)
            if self.records and self.records.is_for_shares:
                self.sketch.passes = _COUNTS_FOR_SHARES
            if self.sketch.work >= SHORT_WORK:
                self.sketch.find_symmetry()
        return self.sketch

    @classmethod
    def with_plan(cls, plan: Plan) -> "Task":
        return cls(plan.rule, plan.machine, plan)
