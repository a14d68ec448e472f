"""Give the engines of one rule their turns: here or on the cluster, timed, shown and saved."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ..engines.contract import Engine, Status, Turn
from ..engines.task import Task
from ..planning.work import SECONDS_PER_WORK, USUAL_BYTES_OF_A_STATE
from .checkpoints.keeper import Keeper
from .cluster.cluster import Cluster, StatesLost
from .cost import Cost
from .pace import Pace
from .watch import Watch


class Runner:
    """A context. One engine at a time is ``running``, and only that holds much memory."""

    def __init__(self, task: Task, watch: Watch, keeper: Keeper, cluster: Cluster | None) -> None:
        self.task, self._watch, self._keeper, self._cluster = task, watch, keeper, cluster
        self._paces: dict[Engine, Pace] = defaultdict(Pace)
        self._engines: Sequence[Engine] = ()
        self.running: Engine | None = None

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        try:
            if error is not None:
                self._watch.freeze()
                if self._cluster:
                    self._cluster.drop_jobs()
                self._keeper.save(None if isinstance(error, StatesLost) else self.running)
        finally:
            self.set_aside()

    def set_aside(self) -> None:
        if self.running is not None:
            engine, self.running = self.running, None
            if self._cluster:
                self._cluster.drop_jobs()
            engine.set_aside()

    def watch(self, engines: Sequence[Engine]) -> None:
        """From now on the user is told of the best of these."""
        self._engines = engines
        self._watch.enter("planning", self._least_cost)

    def seconds_for(self, engine: Engine, work: float) -> float:
        return self._paces[engine].seconds_for(work, engine.outlook().done, self._threads)

    @property
    def _threads(self) -> int:
        return self._cluster.size if self._cluster else self.task.machine.threads

    def _cost(self, engine: Engine) -> Cost | None:
        done, ahead, _, size = engine.outlook()
        if ahead == math.inf:
            return None
        seconds = self.seconds_for(engine, ahead)
        untimed = 0 if engine.status is Status.READY else seconds
        share = done / max(done + ahead, 1) if engine.knows_its_share else 0
        return Cost(seconds, size, share, untimed)

    def _least_cost(self) -> Cost | None:
        """Until an engine has an outlook, that of the plan."""
        cost = min(filter(None, map(self._cost, self._engines)), default=None)
        if cost or not (plan := self.task.sketch):
            return cost
        seconds = plan.work * SECONDS_PER_WORK / self._threads
        return Cost(seconds, USUAL_BYTES_OF_A_STATE * max(plan.widths), 0, seconds)

    def await_workers(self) -> None:
        """Until they have run a first task, so that the wait is no part of any pace."""
        if self._cluster and not self._cluster.has_answered:
            self._watch.enter("waiting to count", lambda: None, lambda: "and no task had run")
            self._cluster.await_answer()

    def prepare(self, engine: Engine, most_work: float) -> int | None:
        self._watch.enter("planning", self._least_cost)
        self._keeper.before_planning(self.task.sketch.work if self.task.sketch else 0)
        with self._keeper.planning():
            return engine.prepare(most_work)

    def run(self, engine: Engine, turn: Turn) -> int | None:
        """It may return sooner, to save."""
        if engine is not self.running:
            self.set_aside()
            self.running = engine
        if engine.uses_workers:
            self.await_workers()
        self._watch.enter(engine.phase, lambda: self._cost(engine), engine.detail)

        def run(seconds: float) -> int | None:
            with self._paces[engine].timing():
                return engine.run(turn._replace(seconds=seconds))

        return self._keeper.run(engine, run, turn.seconds)
