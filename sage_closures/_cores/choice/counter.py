"""Count a rule: enter the engines that suit it, and let them race. Add an engine here."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from copy import copy

from ..._support.deadline import check_time, no_time_limit, time_limit
from ..._support.features import compiled_kernel
from ..._support.progress import Progress
from ..engines.contract import Engine, Header
from ..engines.python_sweep import PythonSweep
from ..engines.search import Search, most_nodes
from ..engines.sweep import Sweep
from ..engines.thin_sweep import ThinSweep
from ..machine.machine import Machine
from ..machine.options import Options
from ..planning.plan import Plan
from ..planning.work import BRIEF_WORK, SHORT_WORK
from ..rule.closure_cases import Case, closure_cases
from ..rule.rule import Rule
from ..running.checkpoints import version_1
from ..running.checkpoints.keeper import LONG_CALL, CheckpointKeeper, Keeper
from ..running.checkpoints.ledger import Ledger, Subject, ledger_at, name_of
from ..running.cluster.cluster import Cluster, LoadedStatesLost
from ..running.cluster.kinds import cluster_for
from ..running.runner import Runner
from ..running.watch import Watch
from .race import race
from .routes import Routes

# Cases are taken if they are this many times less work, since the sweep too drops dead states.
_LEAST_GAIN_OF_CASES = 16
_SAVED_ENGINES: dict[str, type[Sweep | Search]] = {"sweep": Sweep, "search": Search}


class CoreCounter:
    def __init__(
        self,
        machine: Machine,
        watch: Watch,
        ledger: Ledger | None = None,
        cluster: Cluster | None = None,
    ) -> None:
        self.machine, self.watch, self._ledger, self._cluster = machine, watch, ledger, cluster
        self._keeper, self.is_exact = Keeper(), True
        self.digit_bytes = 0  # of the rules that it gets from now on
        self._routes = Routes()

    def standing_in(self, count: Callable[[Rule], int]) -> "CoreCounter":
        """One that gives whatever ``count`` does, for a survey of what would be counted."""
        other = copy(self)
        other.count, other.is_exact = count, False  # type: ignore[assignment, method-assign]
        return other

    def hurry(self) -> None:
        """For counts that only have to show what they would cost."""
        self._keeper.most_planning = 2 * BRIEF_WORK

    def count(self, rule: Rule) -> int:
        self.watch.begin(len(rule))
        rule = rule.with_digits(self.digit_bytes) if self.digit_bytes else rule
        total = self._count(rule, may_take_cases=True)
        self.watch.begin(0)
        return total

    def _count(self, rule: Rule, may_take_cases: bool) -> int:
        ledger = self._ledger
        if ledger is None:
            return self._count_keeping(rule, self._keeper, may_take_cases)
        total = ledger.count_of(name := name_of(rule))
        while total is None:
            try:
                total = self._count_keeping(rule, CheckpointKeeper(ledger, name), may_take_cases)
                ledger.note_count(name, total)
            except LoadedStatesLost:
                ledger.rewind()
        return total

    @property
    def _must_use_python(self) -> bool:
        return compiled_kernel() is None and self.machine.options.algorithm != "search"

    def _count_keeping(self, rule: Rule, keeper: Keeper, may_take_cases: bool) -> int:
        with Runner(rule, self.machine, self.watch, keeper, self._cluster) as runner:
            return self._count_with(rule, runner, keeper, may_take_cases)

    def _count_with(self, rule: Rule, runner: Runner, keeper: Keeper, may_take_cases: bool) -> int:
        if keeper.stored:
            engines = [self._resumed(rule, keeper.stored, runner)]
        elif self._must_use_python:
            return _winner([PythonSweep(rule, self.machine)], runner)
        else:
            with keeper.planning():
                if (total := self._count_if_thin(rule, runner)) is not None:
                    return total
                plan = self._sketch(rule, runner)
                cases = self._cheap_cases(plan) if may_take_cases else []
                engines = [] if cases else self._half_done_search(plan, runner)
            if cases:
                return sum(
                    times * self._count(case, may_take_cases=False) for times, case, _ in cases
                )
            engines = engines or self._engines(plan, keeper)
            keeper.before_planning(plan.work)
        if keeper.stored or keeper.is_provisional:
            if (total := race(engines, runner, LONG_CALL)) is not None:
                return total
            # This call has time for rivals. A hurried plan also gets one of its own kind.
            known = () if keeper.is_provisional else tuple(map(type, engines))
            keeper.end_hurry()
            rivals = self._engines(self._sketch(rule, runner), keeper)
            engines = [*engines, *(rival for rival in rivals if not isinstance(rival, known))]
        total = _winner(engines, runner)
        self._routes.note(engines)
        return total

    def _count_if_thin(self, rule: Rule, runner: Runner) -> int | None:
        thin = ThinSweep.if_worth_trying(rule, self.machine)
        return runner.run(thin, 0) if thin and self.machine.options.algorithm != "search" else None

    def _sketch(self, rule: Rule, runner: Runner) -> Plan:
        if self.machine.options.algorithm == "search" and len(rule.graph.covers) > most_nodes():
            raise ValueError(
                f"the search takes cores of at most {most_nodes():,} elements (under a group, "
                f"orbits and their covers), and this order has one of {len(rule.graph.covers):,}"
            )
        runner.watch([])
        if plan := self._routes.plan_for(rule, self.machine):
            return plan
        plan = Plan(rule, self.machine)
        if plan.work >= SHORT_WORK:
            runner.watch([Sweep(plan)])
            plan.find_symmetry()
        return plan

    def _engines(self, plan: Plan, keeper: Keeper) -> list[Engine]:
        rule, algorithm = plan.rule, self.machine.options.algorithm
        engines = [] if algorithm == "search" else [self._sweep(plan, keeper)]
        if algorithm != "sweep" and len(rule.graph.covers) <= most_nodes():
            engines.append(self._search(plan, keeper))
        return engines

    def _sweep(self, plan: Plan, keeper: Keeper) -> Engine:
        return Sweep(plan, keeper.most_planning)

    def _search(self, plan: Plan, keeper: Keeper) -> Engine:
        return Search(plan.rule, self.machine, plan, keeper.most_planning)

    def _cheap_cases(self, plan: Plan) -> list[Case]:
        if plan.work < SHORT_WORK or self.machine.options.algorithm == "search":
            return []
        cases, work = [], 0.0
        for case in closure_cases(plan.rule, plan.orbits()):
            cases.append(case)
            work += Plan(case.rule, self.machine).work
            if work * _LEAST_GAIN_OF_CASES > plan.work:
                return []
        return cases

    def _resumed(self, rule: Rule, stored: Header, runner: Runner) -> Engine:
        assert self._ledger is not None
        body, workers = self._ledger.file, runner.workers()
        if compiled_kernel() is None:
            raise body.refusal("can be continued only by the compiled kernel")
        kind = _SAVED_ENGINES[stored["engine"]]
        with no_time_limit():
            return kind.resumed(rule, self.machine, stored, body, workers)

    def _half_done_search(self, plan: Plan, runner: Runner) -> list[Engine]:
        """One that a checkpoint of version 1 holds."""
        ledger, rule = self._ledger, plan.rule
        is_possible = plan.work >= SHORT_WORK and len(rule.graph.covers) <= most_nodes()
        if ledger is None or not ledger.may_hold_batches or not is_possible:
            return []
        search = Search(rule, self.machine, plan)
        while not search.is_ready:
            runner.prepare(search, float("inf"))
        return [search] if version_1.take_batches(search, name_of(rule), ledger.count_of) else []


def _winner(engines: Sequence[Engine], runner: Runner) -> int:
    total = race(engines, runner)
    assert total is not None
    return total


@contextmanager
def counting(
    options: Options, subject: Subject | None = None, warns: bool = True
) -> Iterator[CoreCounter]:
    """A counter with its time limit, its checkpoint, its cluster, its bar and its warning."""
    with time_limit(options.timeout), ExitStack() as stack:
        ledger = None
        if options.checkpoint is not None:
            if subject is None:
                raise ValueError("only an exact count can keep a checkpoint")
            ledger = stack.enter_context(ledger_at(options.checkpoint, subject, options.algorithm))
        check_time()
        watch = Watch(stack.enter_context(closing(Progress(options.progress, "counting"))), warns)

        def look() -> None:
            watch.look(machine.room)
            if ledger:
                ledger.report_failure()

        machine = Machine(options, look)
        try:
            yield CoreCounter(machine, watch, ledger, cluster_for(machine))
        except TimeoutError as error:
            again = ". The same call will go on from the checkpoint" if ledger else ""
            raise TimeoutError(f"{error}{watch.account()}{again}") from None
