"""Give the engines of one rule their turns: here or on the cluster, timed, shown and saved."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ..engines.contract import Engine
from ..machine.machine import Machine
from ..planning.work import SMALL_RULE
from ..rule.rule import Rule
from .checkpoints.keeper import Keeper
from .cluster.cluster import Cluster
from .cost import Cost
from .pace import Pace
from .watch import Watch


class Runner:
    """A context. One engine at a time is ``running``, and only that holds much memory."""

    # Whether the same engine must win on every machine.
    is_steady = False

    def __init__(
        self, rule: Rule, machine: Machine, watch: Watch, keeper: Keeper, cluster: Cluster | None
    ) -> None:
        self.machine, self._watch, self._keeper = machine, watch, keeper
        self._cluster = cluster if len(rule) > SMALL_RULE else None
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
                self._keeper.save(self.running)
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
        """As the race reckons them."""
        return self._timed_seconds(engine, work)

    def _timed_seconds(self, engine: Engine, work: float) -> float:
        threads = self._cluster.size if self._cluster else self.machine.threads
        return self._paces[engine].seconds_for(work, engine.outlook().done, threads)

    def _cost(self, engine: Engine) -> Cost | None:
        done, ahead, _, size, may_be_far_less = engine.outlook()
        if ahead == math.inf:
            return None
        seconds = self._timed_seconds(engine, ahead)
        share, untimed = done / max(done + ahead, 1), 0 if engine.is_ready else seconds
        return Cost(seconds, size, share, untimed, may_be_far_less)

    def _least_cost(self) -> Cost | None:
        return min(filter(None, map(self._cost, self._engines)), default=None)

    def workers(self) -> Cluster | None:
        """It waits until they have run a first task, so that the wait is no part of any pace."""
        if self._cluster and not self._cluster.has_answered:
            self._watch.enter("waiting to count", lambda: None, lambda: "and no task had run")
            self._cluster.await_answer()
        return self._cluster

    def prepare(self, engine: Engine, most_work: float) -> int | None:
        self._watch.enter("planning", self._least_cost)
        with self._keeper.planning():
            return engine.prepare(most_work)

    def run(self, engine: Engine, seconds: float) -> int | None:
        """It may return sooner, to save."""
        if engine is not self.running:
            self.set_aside()
            self.running = engine
        cluster = self.workers() if engine.can_be_cut else None
        self._watch.enter(engine.phase, lambda: self._cost(engine), engine.detail)

        def turn(seconds: float) -> int | None:
            with self._paces[engine].timing():
                return cluster.run(engine, seconds) if cluster else engine.run(seconds)

        return self._keeper.run(engine, turn, seconds)
