"""Count a core with the engine that suits it. This is the place to add an engine."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext

from .._support.deadline import check_time, no_time_limit, time_limit
from .._support.progress import Progress
from .checkpoints.ledger import Ledger, Subject, ledger_at, name_of
from .checkpoints.saved_sweep import SavedSweep
from .closure_cases import closure_cases
from .cluster.spreading import count_spread
from .engines.compiled_sweep import CompiledSweep
from .engines.thin_sweep import count_if_thin
from .options import Options
from .planner import Planner, SweepPlan, planning_bytes
from .searching import Search
from .sweeping import sweep, watch_even_steps
from .watch import Watch
from .weights import Core

# Work is the number of states that a sweep is expected to meet; it does some 3e7 a second.
# A smaller core is done before an executor could have started on it.
_LEAST_WORK_TO_SPREAD = 500
# A smaller core is swept before another engine has been judged.
_LEAST_WORK_FOR_A_CHOICE = 2e6
# Planning can make the sweep many times quicker, so until that is done a search needs this lead.
_LEAD_OVER_A_ROUGH_PLAN = 8
# A longer search waits for the first planning; or, under a huge group, for a trial of the sweep.
_MOST_EFFORT_BEFORE_PLANNING, _MOST_EFFORT_BEFORE_A_TRIAL = 1e8, 1e6
# Cases are taken if they are this many times less work, since the sweep too drops dead states.
_LEAST_GAIN_OF_CASES = 16
# From here on the usual planning, which is quadratic, takes longer than the thin sweep.
_FEWEST_ELEMENTS_FOR_THIN = 7000
_MOST_INTERRUPTIONS = 2

# Cores with their multiplicities.
_Cases = list[tuple[int, Core]]
# A count that is known already, or a way to get it. Only a search can fail.
_Way = int | _Cases | Search | SweepPlan


class CoreCounter:
    def __init__(self, planner: Planner, ledger: Ledger | None = None) -> None:
        self.planner, self._ledger = planner, ledger

    def count(self, core: Core) -> int:
        self.planner.watch.begin(len(core.covers))
        total = self._count(core, may_take_cases=True)
        self.planner.watch.begin(0)
        return total

    def _count(self, core: Core, may_take_cases: bool) -> int:
        ways = self._ways(core, may_take_cases)
        if self._ledger is not None:
            return self._count_with_checkpoint(core, ways, self._ledger)
        while (total := self._total_by(next(ways))) is None:
            pass
        return total

    def _total_by(self, way: _Way) -> int | None:
        if isinstance(way, int):
            return way
        if isinstance(way, list):
            return sum(times * self._count(case, may_take_cases=False) for times, case in way)
        if isinstance(way, Search):
            return way.count(self._ledger)
        if self.planner.options.executor is not None and way.work >= _LEAST_WORK_TO_SPREAD:
            return count_spread(self.planner, way)
        return sweep(self.planner, way)

    def _count_with_checkpoint(self, core: Core, ways: Iterator[_Way], ledger: Ledger) -> int:
        planner, name = self.planner, name_of(core)
        if (total := ledger.count_of(name)) is not None:
            return total
        if ledger.sweep and ledger.sweep["core"] == name:
            total = SavedSweep(planner, ledger, name).resume(core, ledger.sweep)
        # Planning cannot be saved. Where it has failed to fit the timeout, it is cut short.
        planner.is_hurried = ledger.interruptions(name) >= _MOST_INTERRUPTIONS
        while total is None:
            way = None
            try:
                with no_time_limit() if planner.is_hurried else nullcontext():
                    way = next(ways)
                if isinstance(way, CompiledSweep):
                    total = SavedSweep(planner, ledger, name).count(way)
                else:
                    total = self._total_by(way)
            except TimeoutError:
                if way is None or (isinstance(way, Search) and not way.has_saved):
                    ledger.note_interruption(name)
                raise
        ledger.note_count(name, total)
        return total

    def _ways(self, core: Core, may_take_cases: bool) -> Iterator[_Way]:
        """The most promising first. Each is planned only when those before it have failed."""
        if (total := self._count_if_thin(core)) is not None:
            yield total
        plan = self.planner.sketch(core)
        if isinstance(plan, CompiledSweep) and plan.work >= _LEAST_WORK_FOR_A_CHOICE:
            self.planner.enter("planning", plan)
            plan.find_symmetry(self.planner.poll)
            if may_take_cases and (cases := self._cheap_cases(plan)):
                yield cases
            yield from self._rivals_while_planning(plan)
            yield plan
        else:
            yield self.planner.improved(plan)

    def _count_if_thin(self, core: Core) -> int | None:
        planner = self.planner
        is_last_resort = not planner.has_memory(planning_bytes(core))
        if not is_last_resort and len(core.covers) < _FEWEST_ELEMENTS_FOR_THIN:
            return None
        total = count_if_thin(core, is_last_resort, planner.memory_limit, watch_even_steps(planner))
        planner.watch.enter("planning", lambda: None)
        return total

    def _cheap_cases(self, plan: CompiledSweep) -> _Cases:
        cases, work = [], 0.0
        for times, case in closure_cases(plan.core, plan.orbits()):
            cases.append((times, case))
            work += self.planner.sketch(case).work
            if work * _LEAST_GAIN_OF_CASES > plan.work:
                return []
        return cases

    def _rivals_while_planning(self, plan: CompiledSweep) -> Iterator[int | Search]:
        planner = self.planner
        search, has_trial = Search(planner, plan), plan.is_very_symmetric
        most_effort = _MOST_EFFORT_BEFORE_A_TRIAL if has_trial else _MOST_EFFORT_BEFORE_PLANNING
        if search.effort < most_effort and search.leads_by(_LEAD_OVER_A_ROUGH_PLAN):
            yield search
        if has_trial:
            planner.enter("planning", plan)
            total = plan.try_one_sequence(planner.memory_limit, planner.threads, planner.poll)
            if total is not None:
                yield total
        planner.improve_briefly(plan)
        if search.leads_by(_LEAD_OVER_A_ROUGH_PLAN):
            yield search
        planner.improve_further(plan, search.effort)
        if search.leads_by(1):
            yield search


@contextmanager
def counting(
    options: Options, subject: Subject | None = None, warns: bool = True
) -> Iterator[CoreCounter]:
    """A counter with its time limit, its checkpoint, its progress bar and its warning."""
    with time_limit(options.timeout), ExitStack() as stack:
        ledger = None
        if options.checkpoint is not None:
            if subject is None:
                raise ValueError("only an exact count can keep a checkpoint")
            ledger = stack.enter_context(ledger_at(options.checkpoint, subject))
        check_time()
        watch = Watch(stack.enter_context(closing(Progress(options.progress, "counting"))), warns)
        try:
            yield CoreCounter(Planner(options, watch), ledger)
        except TimeoutError as error:
            again = ". The same call will go on from the checkpoint" if ledger else ""
            raise TimeoutError(f"{error}{watch.account()}{again}") from None
