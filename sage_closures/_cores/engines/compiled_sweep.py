"""The Python face of the C++ kernel."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, Protocol

from ..._orders.hasse import Edges
from ..._support.deadline import check_time
from ..._support.features import compiled_kernel
from ..scratch import DISK_FOR_A_LAYER, NO_SCRATCH, Scratch
from ..weights import Coin, Core
from .python_sweep import Poll

# A smaller sweep is over too soon to repay a search for symmetry.
_LEAST_WORK_FOR_SYMMETRY = 1e5
# That search may take a part of the sweep's time, and at most about a second.
_SYMMETRY_OPERATIONS_PER_STATE, _MOST_SYMMETRY_OPERATIONS = 5, 5e8
_FEWEST_SYMMETRY_OPERATIONS = 3e5
# Estimates know a listed subgroup only. Under a group this large that moves nearly everything they
# say nothing, so one sequence is simply tried, for this many states.
_HUGE_GROUP, _MOST_FIXED_SHARE, _STATES_OF_A_TRIAL = 1e7, 0.2, 6e6
_LARGEST_LISTED_GROUP = 5040
# A given route is never planned again, so symmetry is sought as if its estimates were this low.
_MISJUDGEMENT_OF_A_GIVEN_ROUTE = 100
_MOST_NEW_PLANS = 2
_EFFORT_OF_A_NEW_PLAN, _EFFORT_IN_A_HURRY = 1e8, 2e7


class Diagram(Protocol):
    def sample(self, coin: Coin) -> Sequence[int]:
        """The fate of each element in a closure system drawn in proportion to its weight."""


class CompiledSweep:
    """A plan for one core. ``start`` is a sequence to begin the search from."""

    def __init__(
        self,
        core: Core,
        start: Sequence[int] = (),
        poll: Poll = lambda _: check_time(),
        is_hurried: bool = False,
    ) -> None:
        kernel = compiled_kernel()
        assert kernel is not None
        self.core, self._kernel, self._new_plans = core, kernel, 0
        self.layer_widths: list[int] = []
        self.kernel_plan = kernel.Plan(*core, start, poll)
        self.outlook = kernel.Outlook()
        self.group_order: float | None = None
        self._is_hurried, self.is_improved = is_hurried, False
        self._may_plan_again = not start

    @property
    def order(self) -> list[int]:
        return list(self.kernel_plan.order)

    @property
    def widths(self) -> list[float]:
        """The estimated number of states after each step."""
        return list(self.kernel_plan.widths)

    @property
    def work(self) -> float:
        """The estimated number of states in all layers."""
        return float(self.kernel_plan.work)

    @property
    def work_with_symmetry(self) -> float:
        """Until the plan is improved, ``work`` knows nothing of symmetry."""
        group = 1 if self.is_improved else min(self.group_order or 1, _LARGEST_LISTED_GROUP)
        return self.work / math.sqrt(group)

    @property
    def widest_layer(self) -> float:
        """The estimated number of states in the widest layer."""
        return float(max(self.kernel_plan.widths, default=1))

    def find_symmetry(self, poll: Poll, misjudgement: float = 1) -> None:
        work = self.work * misjudgement
        if self.group_order is None and work > _LEAST_WORK_FOR_SYMMETRY:
            budget = _FEWEST_SYMMETRY_OPERATIONS + _SYMMETRY_OPERATIONS_PER_STATE * work
            self.group_order = self.kernel_plan.find_symmetry(
                min(budget, _MOST_SYMMETRY_OPERATIONS), poll
            )

    def orbits(self) -> list[int]:
        """Equal numbers for elements that the symmetries found so far exchange."""
        return list(self.kernel_plan.orbits)

    def improve(
        self, most_effort: float, threads: int, poll: Poll, misjudgement: float = 1
    ) -> None:
        """Look for symmetry and for a better sequence, as far as the work ahead justifies."""
        self.find_symmetry(poll, misjudgement)
        self.kernel_plan.improve(most_effort, misjudgement, threads, poll)
        self.is_improved = True

    def follow(self, sequence: Sequence[int], widths: Sequence[float], poll: Poll) -> None:
        """Take over a route that was found elsewhere, or earlier."""
        self.kernel_plan.follow(sequence, widths)
        self.find_symmetry(poll, _MISJUDGEMENT_OF_A_GIVEN_ROUTE)
        self.is_improved, self._may_plan_again = True, False

    def position(self) -> Any:
        return self._kernel.Position(self.kernel_plan)

    @contextmanager
    def running(
        self,
        memory_limit: int,
        threads: int,
        poll: Poll,
        scratch: Scratch = NO_SCRATCH,
        position: Any = None,
        outlook: Any = None,
    ) -> Iterator[Any]:
        """The kernel's sweep. Without scratch, layers that do not fit are a ``MemoryError``."""
        run = self._kernel.Sweep(
            self.kernel_plan,
            position or self.position(),
            memory_limit,
            os.fsencode(scratch.folder),
            scratch.room,
            threads,
            poll,
            outlook or self.outlook,
        )
        with closing(run):
            try:
                yield run
            except OSError as error:
                if not isinstance(error.strerror, int):  # the kernel's has the bytes there
                    raise
                forecast = DISK_FOR_A_LAYER * self.outlook.most_bytes
                raise scratch.full(error.args[0], error.strerror, forecast) from None

    @property
    def _terms_of_a_new_plan(self) -> tuple[bool, bool]:
        """Whether it may plan again, and whether for a mild error too."""
        may = self._may_plan_again and self._new_plans < _MOST_NEW_PLANS
        return may, not self._new_plans and not self._is_hurried

    def misjudgement(self, steps: int, states_met: float) -> float | None:
        """For a sweep that runs elsewhere: how far off the plan is, if a new one would pay."""
        may, is_strict = self._terms_of_a_new_plan
        planned = sum(self.widths[:steps])
        return self.kernel_plan.misjudgement(planned, states_met, is_strict) if may else None

    def plan_again(self, misjudgement: float, threads: int, poll: Poll) -> None:
        before = self.order, self.group_order
        effort = _EFFORT_IN_A_HURRY if self._is_hurried else _EFFORT_OF_A_NEW_PLAN
        self.improve(effort, threads, poll, misjudgement)
        self._may_plan_again = before != (self.order, self.group_order)
        self._new_plans += 1

    def finish(self, run: Any, threads: int, poll: Poll) -> int | None:
        """``None`` where the layers proved far wider than planned, and it has planned again."""
        total, misjudgement = run.finish(*self._terms_of_a_new_plan)
        self.layer_widths = run.widths()
        if total is None:
            run.close()
            self.plan_again(misjudgement, threads, poll)
            return None
        return int(total)

    def count(
        self, memory_limit: int, threads: int, poll: Poll, scratch: Scratch = NO_SCRATCH
    ) -> int:
        while True:
            with self.running(memory_limit, threads, poll, scratch) as run:
                if (total := self.finish(run, threads, poll)) is not None:
                    return total

    @property
    def is_very_symmetric(self) -> bool:
        if (self.group_order or 1) < _HUGE_GROUP:
            return False
        fixed = sum(size == 1 for size in Counter(self.orbits()).values())
        return fixed <= _MOST_FIXED_SHARE * len(self.core.covers)

    def try_one_sequence(self, memory_limit: int, threads: int, poll: Poll) -> int | None:
        try:
            total: int | None = self.kernel_plan.try_one_sequence(
                _STATES_OF_A_TRIAL, memory_limit, threads, poll
            )
        except MemoryError:
            return None
        return total

    def thinned(self, is_as_planned: bool, memory_limit: int, poll: Poll) -> Any:
        """The kernel's estimator, along the planned sequence or along an unlike one."""
        return self._kernel.ThinnedSweep(self.kernel_plan, is_as_planned, memory_limit, poll)

    def diagram(self, memory_limit: int, poll: Poll) -> Diagram:
        diagram: Diagram = self.kernel_plan.diagram(memory_limit, poll)
        return diagram

    def pivot(self, poll: Poll) -> int | None:
        """The element whose two fates give the two easiest counts, if any would help."""
        x: int = self.kernel_plan.pivot(poll)
        return None if x < 0 else x


def count_if_small(edges: Edges) -> int | None:
    """The plain count for a tiny acyclic relation, at a fraction of the usual overhead."""
    kernel = compiled_kernel()
    total: int | None = kernel.count_if_small(*edges) if kernel else None
    return total
