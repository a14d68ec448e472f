"""Count the rules of one call: from its checkpoint if that has them, and else by a race."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from functools import partial

from ..._support.deadline import check_time, end_grace, grace, no_time_limit, time_limit
from ..._support.features import compiled_kernel
from ..._support.progress import Progress
from ..engines.contract import Engine, Header
from ..engines.numbering import Records, SimplifiedNumbering
from ..engines.task import Solved, Task
from ..machine.machine import Machine
from ..machine.options import Options
from ..planning.routes import Routes
from ..planning.work import SMALL_RULE
from ..rule.rule import Rule
from ..rule.simpler.step import Step
from ..rule.simpler.steps import simplified
from ..running.checkpoints import version_1, version_2
from ..running.checkpoints.keeper import LONG_CALL, CheckpointKeeper, Keeper
from ..running.checkpoints.ledger import Ledger, Subject, ledger_at, name_of
from ..running.checkpoints.spare import SpareKeeper
from ..running.cluster.cluster import Cluster, StatesLost
from ..running.cluster.kinds import cluster_for
from ..running.runner import Runner
from ..running.watch import Watch
from .entrants import ENTRANTS, entering
from .race import Race

# In a row, without a new save between them.
_MOST_LOSSES = 10


class CoreCounter:
    def __init__(
        self,
        machine: Machine,
        watch: Watch,
        ledger: Ledger | None = None,
        cluster: Cluster | None = None,
        most_planning: float = math.inf,
    ) -> None:
        self.machine, self.watch, self._ledger, self._cluster = machine, watch, ledger, cluster
        self._most_planning, self._routes = most_planning, Routes()

    @property
    def has_former_rules(self) -> bool:
        """Whether it goes on with a checkpoint from before rules were simplified."""
        return self._ledger is not None and self._ledger.has_former_rules

    def count(self, rule: Rule) -> int:
        return self.solve(rule).total

    def solve(self, rule: Rule, records: Records | None = None) -> Solved:
        self.watch.begin(len(rule))
        if self.has_former_rules:
            step = Step(version_2.former_rule(rule))
        else:
            step = simplified(rule, self.machine.require_memory)
        solved = self._solved(step.rule, records, may_have_cases=True)
        self.watch.begin(0)
        if solved.numbering and step.rule is not rule:
            return Solved(solved.total, SimplifiedNumbering(solved.numbering, step))
        return solved

    def _solved(self, rule: Rule, records: Records | None, may_have_cases: bool = False) -> Solved:
        def raced(keeper: Keeper) -> Solved:
            solve = partial(self._solved, records=records) if may_have_cases else None
            cluster = self._cluster if len(rule) > SMALL_RULE else None
            terms = cluster, records, solve, self._routes, keeper.most_planning, keeper.planning
            return self._raced(Task(rule, self.machine, None, *terms), keeper, cluster)

        if (ledger := self._ledger) is None:
            if not (self._cluster and self._cluster.outlives_its_workers):
                return raced(Keeper(self._most_planning))
            with closing(SpareKeeper(self.machine, self._most_planning)) as spare:
                return _despite_losses(lambda: raced(spare), spare.rewind)
        if (total := ledger.count_of(name := name_of(rule))) is None:
            end_grace()
            total = _despite_losses(
                lambda: raced(CheckpointKeeper(ledger, name)), ledger.rewind
            ).total
            ledger.note_count(name, total)
        return Solved(total)

    def _raced(self, task: Task, keeper: Keeper, cluster: Cluster | None) -> Solved:
        with Runner(task, self.watch, keeper, cluster) as runner:
            race, kinds = Race(runner), ENTRANTS
            if (resumed := self._resumed(runner, keeper)) or keeper.is_provisional:
                if solved := race.run([resumed] if resumed else entering(kinds, task), LONG_CALL):
                    return solved
                # This call has time for rivals. A hurried plan also gets one of its own kind.
                known = None if keeper.is_provisional else type(resumed)
                kinds = [kind for kind in kinds if not kind.goes_first and kind is not known]
                keeper.end_hurry()
                task = replace(task, sketch=None, most_planning=keeper.most_planning)
            solved = race.run(entering(kinds, task))
        assert solved is not None, "some engine suits every rule"
        return solved

    def _resumed(self, runner: Runner, keeper: Keeper) -> Engine | None:
        task, ledger, stored = runner.task, self._ledger, keeper.stored
        if stored is None:
            if not (ledger and ledger.may_hold_batches and compiled_kernel()):
                return None
            return version_1.half_done_search(task, name_of(task.rule), ledger.count_of)
        if compiled_kernel() is None:
            raise keeper.body.refusal("can be continued only by the compiled kernel")
        runner.await_workers()
        kinds = {kind.name: kind for kind in ENTRANTS}
        with no_time_limit():
            return kinds.get(stored["engine"], Engine).resumed(task, stored, keeper.body)


def _despite_losses(count: Callable[[], Solved], rewind: Callable[[], Header | None]) -> Solved:
    """``rewind`` goes back to the last save, and returns its header."""
    last, times, reason = None, 0, ""
    while times < _MOST_LOSSES:
        try:
            return count()
        except StatesLost as loss:
            saved, reason = rewind(), str(loss)
            last, times = saved, 1 + times * (saved == last)
    raise RuntimeError(
        f"workers were lost {times} times before the count got any further ({reason}); if they "
        "run out of memory, give the count a lower memory_limit"
    )


@contextmanager
def limited(options: Options) -> Iterator[None]:
    """With a checkpoint, a call gets as far as its first unfinished rule, or none ever might."""
    with time_limit(options.timeout), grace(LONG_CALL) if options.checkpoint else nullcontext():
        yield


@contextmanager
def counting(
    options: Options,
    subject: Subject | None = None,
    warns: bool = True,
    most_planning: float = math.inf,
) -> Iterator[CoreCounter]:
    """A counter with its time limit, cluster, bar and warning; with a subject, its checkpoint."""
    if subject is None and options.checkpoint:
        options = replace(options, checkpoint=None)
    with limited(options), ExitStack() as stack:
        ledger = None
        if subject is not None and options.checkpoint is not None:
            ledger = stack.enter_context(ledger_at(options.checkpoint, subject, options.algorithm))
        check_time()
        watch = Watch(stack.enter_context(closing(Progress(options.progress, "counting"))), warns)

        def look() -> None:
            watch.look(machine.room)
            if ledger:
                ledger.report_failure()

        machine = Machine(options, look)
        try:
            yield CoreCounter(machine, watch, ledger, cluster_for(machine), most_planning)
        except TimeoutError as error:
            again = ". The same call will go on from the checkpoint" if ledger else ""
            raise TimeoutError(f"{error}{watch.account()}{again}") from None
        except MemoryError as error:
            if str(error) != "std::bad_alloc":  # all that the kernel says
                raise
            raise machine.too_little_memory() from None
