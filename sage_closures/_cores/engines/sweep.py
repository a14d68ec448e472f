"""The sweep as an engine: it plans, meets its layers, and plans again if they prove far wider."""

import math
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Any

from ..._orders.hasse import Edges
from ..._support.features import compiled_kernel
from ..machine.machine import MODEST_BYTES, Machine
from ..planning.plan import Plan
from ..planning.work import BRIEF_WORK, MODEST_WORK, SHARE
from ..rule.rule import Rule
from .contract import Body, Engine, Header, Job, Outlook, Part, Saved, Workers
from .layers import Layers, Place, Progress, Shape
from .spread_layers import SpreadLayers

_USUAL_BYTES_OF_A_STATE = 32
# Planning can make a sweep this many times quicker, and is not worth more than a minute or two.
_GAIN_OF_PLANNING, MOST_PLANNING = 8, 1e9
_MOST_NEW_PLANS = 2
# Where estimates say little, one sequence is simply tried for this many states.
_STATES_OF_A_TRIAL = 6e6
# With clauses, a sweep that is less than this share of its plan says nothing of what lies ahead.
_LEAST_SHARE_OF_A_PLAN = 0.05


class Sweep(Engine):
    """No stage of planning takes more than ``most_planning``."""

    def __init__(self, plan: Plan, most_planning: float = math.inf) -> None:
        self.plan, self._most_planning = plan, min(most_planning, MOST_PLANNING)
        self._layers: Layers | SpreadLayers | None = None
        self._first_step, self._done_before = 0, 0.0
        # The states after each step, once it has run from end to end on this machine.
        self.true_widths: list[float] = []
        # How many times more work it has been than planned, and what has called for a new plan.
        self._overrun = 1.0
        self._misjudgement: float | None = None
        self._has_tried, self._new_plans_left = False, _MOST_NEW_PLANS
        self._has_tried_long = False
        self._is_planned = plan.is_improved or plan.work <= MODEST_WORK
        # A small sweep is first tried in a little memory, without asking the system what it has.
        self._is_modest = plan.work <= MODEST_WORK and not plan.machine.options.memory_limit

    @property
    def is_ready(self) -> bool:
        return self._is_planned and self._misjudgement is None

    @property
    def _wants_trial(self) -> bool:
        return not (self._has_tried or self.plan.is_improved) and self.plan.defies_estimates

    def prepare(self, most_work: float) -> int | None:
        plan, most_work = self.plan, min(most_work, self._most_planning)
        if self._misjudgement:
            self._plan_again(self._misjudgement, most_work)
        elif self._wants_trial:
            self._has_tried = True
            return self._try_one_sequence(min(_STATES_OF_A_TRIAL, SHARE * plan.work, most_work))
        elif not plan.is_improved:
            plan.improve(min(most_work, BRIEF_WORK))
            self._is_planned = min(self._most_planning, SHARE * plan.work) <= 2 * BRIEF_WORK
        elif plan.has_clauses and not self._has_tried_long:
            self._has_tried_long = True  # in place of planning that might last as long
            return self._try_one_sequence(SHARE * min(plan.work, most_work))
        else:
            if (further := min(most_work, SHARE * plan.work) - BRIEF_WORK) > BRIEF_WORK:
                plan.improve(further)
            self._is_planned = True
        return None

    def _try_one_sequence(self, states: float) -> int | None:
        total = None
        with suppress(MemoryError):
            layers = Layers(self.plan.with_one_sequence(), self.plan.machine.memory_limit)
            total = self._count_within(layers, states)
        return total

    def _count_within(self, layers: Layers, states: float) -> int | None:
        with closing(layers):
            return self._advance(layers, math.inf, states)

    def _plan_again(self, misjudgement: float, most_work: float) -> None:
        plan = self.plan
        before = plan.sequence, plan.group_order
        plan.improve(min(most_work, 3 * BRIEF_WORK), misjudgement)
        if before == (plan.sequence, plan.group_order):
            self._new_plans_left = 0
        else:
            self._new_plans_left, self._overrun = self._new_plans_left - 1, 1
        self._misjudgement, self._is_modest = None, False

    def _progress(self) -> tuple[Progress, float]:
        """With the states that were planned for the steps so far."""
        progress = self._layers.progress() if self._layers else Progress()
        # A step meets the layer that the step before it has made.
        planned = sum(self.plan.widths[max(self._first_step - 1, 0) : max(progress.step - 1, 0)])
        if progress.states_met > MODEST_WORK:
            self._overrun = progress.states_met / max(planned, 1)
        return progress, planned

    def outlook(self) -> Outlook:
        plan, (progress, _) = self.plan, self._progress()
        rest = plan.widths[max(progress.step - 1, 0) :]
        usual_gain = 1 if plan.is_improved else math.sqrt(plan.gain_of_symmetry)
        ahead, widest = (self._overrun * total(rest or [1]) / usual_gain for total in (sum, max))
        ahead /= plan.states_per_work
        state_bytes = progress.record_bytes or _USUAL_BYTES_OF_A_STATE
        return Outlook(
            self._done_before + progress.states_met / plan.states_per_work,
            ahead,
            self._at_best(ahead),
            max(progress.bytes_held, widest * state_bytes),
            plan.has_clauses
            and (not progress.states_met or self._overrun < _LEAST_SHARE_OF_A_PLAN),
        )

    def _at_best(self, ahead: float) -> float:
        if self.is_ready:
            # A plan that has been too gloomy so far is usually more so about its widest layers.
            return ahead * min(max(self._overrun, 1 / math.sqrt(_GAIN_OF_PLANNING)), 1)
        if self.plan.is_improved:
            return ahead / math.sqrt(_GAIN_OF_PLANNING)
        # The first stages are so cheap that they come before any long work of a rival.
        cheap = _STATES_OF_A_TRIAL / _GAIN_OF_PLANNING if self._wants_trial else BRIEF_WORK / SHARE
        return min(self._overrun * self.plan.work / self.plan.hoped_gain / _GAIN_OF_PLANNING, cheap)

    def detail(self) -> str:
        return f"{self._layers.progress().step:,} of them decided" if self._layers else ""

    def _check_plan(self) -> None:
        if self._new_plans_left:
            progress, planned = self._progress()
            is_strict = (
                self._new_plans_left == _MOST_NEW_PLANS and self._most_planning == MOST_PLANNING
            )
            self._misjudgement = self.plan.misjudgement(planned, progress.states_met, is_strict)
            if self._misjudgement:
                self.set_aside()

    def _new_layers(self, plan: Plan, position: Any = None) -> Layers:
        if self._is_modest:
            return Layers(plan, MODEST_BYTES)
        return Layers(plan, plan.machine.memory_limit, plan.machine.scratch, position)

    def _advance(self, layers: Layers, seconds: float, most_states: float) -> int | None:
        with layers.naming_the_disk(lambda: self.outlook().bytes):
            return layers.advance(seconds, most_states)

    def run(self, seconds: float) -> int | None:
        return self._run(seconds, math.inf)

    def _run(self, seconds: float, further_states: float) -> int | None:
        end = time.monotonic() + seconds
        try:
            layers = self._layers = self._layers or self._new_layers(self.plan)
            assert isinstance(layers, Layers)
            last = layers.progress().states_met + further_states
            while self.is_ready and (states := layers.progress().states_met) <= last:
                # The plan is checked at numbers of states that do not depend on the clock.
                most_states = (1 + SHARE) * (states + MODEST_WORK)
                total = self._advance(layers, end - time.monotonic(), most_states)
                if total is not None and not self._first_step:
                    self.true_widths = [*layers.compiled.widths()[1:], 1]
                if total is not None or time.monotonic() >= end:
                    return total
                self._check_plan()
        except MemoryError:
            if not self._is_modest:
                raise self.plan.machine.too_little_memory(could_spill=True) from None
            self.set_aside()
            self._is_modest = False
        return None

    def cut(self, workers: Workers) -> list[Job]:
        layers = self._layers = self._layers or SpreadLayers(self.plan, workers)
        assert isinstance(layers, SpreadLayers)
        return layers.cut()

    def join(self, job: Job, report: Any, outputs: Sequence[Part]) -> int | None:
        assert isinstance(self._layers, SpreadLayers)
        before = self._layers.progress()
        total = self._layers.join(job, report, outputs)
        if self._layers.progress() != before:
            self._check_plan()
        return total

    def set_aside(self) -> None:
        """It will have to start again."""
        if layers := self._layers:
            self._done_before += layers.progress().states_met / self.plan.states_per_work
            self._layers, self._first_step = None, 0
            layers.close()

    def saved(self) -> Saved | None:
        saved = self._layers.saved() if self._layers else None
        if saved is None:
            return None
        plan = self.plan
        route: Header = {"engine": "sweep", "sequence": plan.sequence, "widths": plan.widths}
        route |= {"by_size": True} if plan.rule.digit_bytes else {}
        return saved._replace(header=route | saved.header)

    @classmethod
    def resumed(
        cls, rule: Rule, machine: Machine, header: Header, body: Body, workers: Workers | None
    ) -> "Sweep":
        rule = rule if header.get("by_size") else rule.with_digits(0)
        plan = Plan.following(rule, machine, header["sequence"], header["widths"])
        place = Place(*(header[field] for field in Place._fields))
        shapes = [Shape(**layer) for layer in header["layers"]]
        position = plan.position()
        position.seek(place.step, place.settling_from, machine.poll)
        if position.layout != place.layout:
            raise body.refusal("holds states that this release does not know how to read")
        sweep = cls(plan)
        sweep._first_step, sweep._new_plans_left, sweep._is_modest = place.step, 0, False
        try:
            if workers:
                sweep._layers = SpreadLayers(plan, workers)
                sweep._layers.load(shapes, body, place)
            else:
                sweep._layers = sweep._new_layers(plan, position)
                sweep._layers.load(shapes, body)
        except BaseException as error:
            sweep.set_aside()
            if isinstance(error, MemoryError):
                raise machine.too_little_memory(could_spill=True) from None
            raise
        return sweep


def count_if_small(edges: Edges) -> int | None:
    """The plain count for a tiny acyclic relation, at a fraction of the usual overhead."""
    kernel = compiled_kernel()
    total: int | None = kernel.count_if_small(*edges) if kernel else None
    return total
