"""The sweep as an engine: it plans, meets its layers, and plans again if they prove far wider."""

import math
import time
from contextlib import closing
from dataclasses import replace

from ..._orders.hasse import Edges
from ..._support.features import compiled_kernel, kernel
from ..machine.machine import MODEST_BYTES
from ..machine.scratch import NO_SCRATCH
from ..planning.plan import Plan
from ..planning.planner import Planner, Stage
from ..planning.work import MODEST_WORK, SHARE, STATES_PER_WORK, USUAL_BYTES_OF_A_STATE
from .contract import Body, Engine, Header, Outlook, Saved, Status, Turn
from .layers import Layers, Place, Progress, Shape
from .spread_layers import SpreadLayers
from .task import Task


class Sweep(Engine):
    """Its layers are held here, held and recorded, or spread over workers. All go on alike."""

    name = algorithm = "sweep"
    uses_workers = True

    def __init__(self, task: Task, first_step: int | None = None) -> None:
        """With a ``first_step`` it is resumed, and so must keep to its plan."""
        super().__init__(task)
        self.plan = plan = task.plan
        self._planner = Planner(plan, task.most_planning, may_plan_again=first_step is None)
        # With clauses the planned widths are only lower bounds.
        self.knows_its_share = not task.rule.clauses
        self._layers: Layers | SpreadLayers | None = None
        self._first_step, self._done_before = first_step or 0, 0.0
        self._overrun = 1.0  # how many times more work it has been than planned
        # A small sweep is first tried in a little memory, without asking the system what it has.
        is_special = task.machine.options.memory_limit or task.records or task.workers
        self._is_modest = plan.work <= MODEST_WORK and first_step is None and not is_special
        self._follow_the_planner()

    @classmethod
    def suits(cls, task: Task) -> bool:
        return True

    def _follow_the_planner(self) -> None:
        self.status = Status.READY if self._planner.stage is Stage.DONE else Status.PLANNING

    def prepare(self, most_work: float) -> int | None:
        before = self.plan.sequence, self.plan.group_order
        total = self._planner.go_on(most_work, self._trial)
        if before != (self.plan.sequence, self.plan.group_order):
            self._overrun = 1
        self._follow_the_planner()
        return total

    def _trial(self, states: float) -> int | None:
        try:
            with closing(self._local_layers(self.plan.with_one_sequence(), False)) as layers:
                total = layers.advance(math.inf, states)
                self.numbering = None if total is None else layers.numbering(total)
                return total
        except MemoryError:
            if self.task.records:  # what comes next must not depend on the memory
                raise
            return None

    def _local_layers(
        self, plan: Plan, may_spill: bool, position: "kernel.Position | None" = None
    ) -> Layers:
        if self._is_modest:
            return Layers(plan, MODEST_BYTES)
        machine, records = plan.machine, self.task.records
        limit = machine.memory_limit // 2 if records else machine.memory_limit
        scratch = machine.scratch if may_spill or records else NO_SCRATCH
        return Layers(plan, limit, scratch, position, records, lambda: self.outlook().bytes)

    def _new_layers(self, position: "kernel.Position | None" = None) -> Layers | SpreadLayers:
        if workers := self.task.workers:
            return SpreadLayers(self.plan, workers)
        return self._local_layers(self.plan, True, position)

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
        return Outlook(
            self._done_before + progress.states_met / plan.states_per_work,
            ahead,
            self._planner.at_best(ahead, self._overrun),
            max(progress.bytes_held, widest * (progress.record_bytes or USUAL_BYTES_OF_A_STATE)),
        )

    def true_widths(self) -> list[float]:
        """Once it has ended on this machine; the planned ones if a trial has done that."""
        return self._layers.true_widths() if isinstance(self._layers, Layers) else self.plan.widths

    def detail(self) -> str:
        return f"{self._layers.progress().step:,} of them decided" if self._layers else ""

    def run(self, turn: Turn) -> int | None:
        try:
            return self._run(time.monotonic() + turn.seconds, turn.work * STATES_PER_WORK)
        except MemoryError:
            if not self._is_modest:
                raise
        self._start_again()
        return None

    def _run(self, end: float, further_states: float) -> int | None:
        layers = self._layers = self._layers or self._new_layers()
        last = layers.progress().states_met + further_states
        while (states := layers.progress().states_met) <= last:
            # The plan is judged at numbers of states that do not depend on the clock.
            total = layers.advance(end - time.monotonic(), (1 + SHARE) * (states + MODEST_WORK))
            if total is not None:
                self.numbering = layers.numbering(total)
                self.task.routes.note(self.plan, [] if self._first_step else layers.true_widths())
            if total is not None or time.monotonic() >= end:
                return total
            progress, planned = self._progress()
            self._planner.judge(planned, progress.states_met)
            if self._planner.stage is not Stage.DONE:
                self._start_again()
                break
        return None

    def _start_again(self) -> None:
        self.set_aside()
        self._is_modest = False
        self._follow_the_planner()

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
        route: Header = {"sequence": self.plan.sequence, "widths": self.plan.widths}
        route |= {"by_size": True} if self.plan.rule.digit_bytes else {}
        return saved._replace(header=route | saved.header)

    @classmethod
    def resumed(cls, task: Task, header: Header, body: Body) -> "Sweep":
        rule = task.rule if header.get("by_size") else task.rule.with_digits(0)
        plan = Plan.following(rule, task.machine, header["sequence"], header["widths"])
        place = Place(*(header[field] for field in Place._fields))
        position = plan.position()
        position.seek(place.step, place.settling_from, task.machine.poll)
        if position.layout != place.layout:
            raise body.refusal("holds states that this release does not know how to read")
        sweep = cls(replace(task, sketch=plan), place.step)
        try:
            layers = sweep._layers = sweep._new_layers(position)
            layers.load([Shape(**layer) for layer in header["layers"]], body, place)
        except BaseException:
            sweep.set_aside()
            raise
        return sweep


def count_if_small(edges: Edges) -> int | None:
    """The plain count for a tiny acyclic relation, at a fraction of the usual overhead."""
    return kernel.count_if_small(*edges) if compiled_kernel() else None
