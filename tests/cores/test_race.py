"""The choice between engines, with engines that only pretend, and then with the real ones."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from random_cores import by_python, core_of, machine
from support import ROOT, boolean_lattice, run

import catalogue
import sage_closures as sc
from catalogue import families, phases
from sage_closures._cores.choice import counter
from sage_closures._cores.choice.race import Race
from sage_closures._cores.engines.contract import Engine, Outlook, Saved, Status
from sage_closures._cores.engines.search import Search
from sage_closures._cores.engines.sweep import Sweep
from sage_closures._cores.engines.task import Task
from sage_closures._cores.planning import routes
from sage_closures._cores.planning.plan import Plan
from sage_closures._cores.planning.work import SECONDS_PER_WORK
from sage_closures._cores.running import pace
from sage_closures._cores.running.checkpoints.keeper import Keeper
from sage_closures._cores.running.runner import Runner
from sage_closures._cores.running.watch import Watch

KNOWN = catalogue.known_counts()


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=1.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(pace, "time", clock)
    return clock


class Pretender(Engine):
    """It claims so many seconds, and needs so many. Its result is its claim."""

    def __init__(self, clock, claimed, needed, size=0):
        self.clock, self.claimed, self.needed, self.size, self.spent = (
            clock,
            claimed,
            needed,
            size,
            0,
        )

    def run(self, turn):
        seconds = min(turn.seconds, self.needed - self.spent)
        self.spent, self.clock.now = self.spent + seconds, self.clock.now + seconds
        return self.claimed if self.spent >= self.needed else None

    def outlook(self):
        work = self.claimed / SECONDS_PER_WORK
        done = work * self.spent / self.needed
        return Outlook(done, work - done, work - done, self.size)


def winner(*engines):
    with Runner(Task(core_of(boolean_lattice(1)), machine()), Watch(), Keeper(), None) as runner:
        return Race(runner).run(engines).total


@pytest.mark.parametrize("claims", [(10, 100), (100, 10)])
def test_a_false_claim_costs_a_share_of_the_count(claims, clock):
    assert winner(*(Pretender(clock, c, {10: 5000, 100: 100}[c]) for c in claims)) == 100
    assert clock.now < 135


def test_a_slight_lead_does_not_replace_the_running_engine(clock):
    assert winner(Pretender(clock, 90, 180), Pretender(clock, 100, 100)) == 90


def test_an_engine_without_room_gives_way_to_a_slower_one(clock):
    assert winner(Pretender(clock, 10, 10, size=1e18), Pretender(clock, 30, 30)) == 30


def test_an_engine_that_runs_out_of_memory_leaves_the_race(clock):
    def fail(_seconds):
        raise MemoryError("too little")

    first, second = Pretender(clock, 10, 10), Pretender(clock, 30, 30)
    first.run = fail
    assert winner(first, second) == 30
    first.status, second.outlook = Status.READY, Outlook
    with pytest.raises(MemoryError, match="too little"):
        winner(first, second)


def test_the_pace_forgets_a_slow_start_and_the_turns_of_others(clock):
    own = pace.Pace()
    for done, seconds in ((1e9, 5000), (2e9, 10), (4e9, 20)):
        with own.timing():
            clock.now += seconds
        clock.now += 999
        ahead = own.seconds_for(4e9, done, 1)
    assert ahead == pytest.approx(40, rel=0.05)


@pytest.fixture
def finishers(monkeypatch):
    found, turn = [], Runner.run

    def noting(runner, engine, seconds):
        total = turn(runner, engine, seconds)
        found.extend([] if total is None else [type(engine)])
        return total

    monkeypatch.setattr(Runner, "run", noting)
    return found


class Tiny(Engine):
    """All that the manual asks of an engine."""

    def run(self, turn):
        return by_python(self.task.rule)

    def outlook(self):
        return Outlook(ahead=0)


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize("is_spread", [False, True])
def test_run_and_outlook_make_an_engine(is_spread, is_saved, finishers, tmp_path, monkeypatch):
    monkeypatch.setattr(counter, "ENTRANTS", [*counter.ENTRANTS, Tiny])
    with ThreadPoolExecutor(2) as pool:
        options = {"executor": pool} if is_spread else {}
        options |= {"checkpoint": tmp_path} if is_saved else {}
        family = sc.closures(boolean_lattice(5), timeout=60, **options)
        assert family.cardinality() == KNOWN["boolean5"]
        assert family.random_element() in family
    assert finishers == [Tiny, Sweep]


class Patient(Tiny):
    """It is interrupted once, and its checkpoint holds the count."""

    name, total = "patient", None

    def run(self, turn):
        if self.total is None:
            self.total = super().run(turn)
            raise KeyboardInterrupt
        return self.total

    def saved(self):
        return Saved({"total": self.total}, 0, lambda _: None)

    @classmethod
    def resumed(cls, task, header, body):
        engine = cls(task)
        engine.total = header["total"]
        return engine


def test_saved_and_resumed_give_an_engine_checkpoints(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(counter, "ENTRANTS", [*counter.ENTRANTS, Patient])
        with pytest.raises(KeyboardInterrupt):
            sc.count_closures(boolean_lattice(4), checkpoint=tmp_path)
    with pytest.raises(sc.CheckpointError, match="does not know how to read"):
        sc.count_closures(boolean_lattice(4), checkpoint=tmp_path)
    monkeypatch.setattr(counter, "ENTRANTS", [Patient])
    assert sc.count_closures(boolean_lattice(4), checkpoint=tmp_path) == 2480


@pytest.mark.parametrize("algorithm", [None, "sweep", "search"])
def test_a_look_at_the_engines_makes_no_second_plan(algorithm, monkeypatch):
    plans, start = [], Plan.__init__
    monkeypatch.setattr("sage_closures._cores.running.watch._SECONDS_BETWEEN_LOOKS", 0)
    monkeypatch.setattr(Plan, "__init__", lambda *terms: plans.append(1) or start(*terms))
    assert sc.count_closures(boolean_lattice(5), algorithm=algorithm) == KNOWN["boolean5"]
    assert plans == [1]


def test_the_order_itself_decides_on_the_engine(finishers):
    for name in ("boolean6", "bounded-random100"):
        assert sc.count_closures(catalogue.load(name)) == KNOWN[name]
    assert finishers == [Sweep, Search]


def test_a_search_that_overruns_gives_way_to_the_sweep(finishers, monkeypatch):
    monkeypatch.setattr(Search, "_forecast_within", lambda *_: 100.0)
    assert sc.count_closures(catalogue.load("grid5x5x5")) == KNOWN["grid5x5x5"]
    assert finishers == [Sweep]


def test_a_sweep_that_overruns_gives_way_to_the_search(finishers, monkeypatch):
    def crawl(sweep, seconds):
        sweep.outlook = lambda: Outlook(1, 1e12, 1e12)

    monkeypatch.setattr(Sweep, "run", crawl)
    assert sc.count_closures(catalogue.load("partitions5")) == KNOWN["partitions5"]
    assert finishers == [Search]


@pytest.mark.parametrize(("algorithm", "engine"), [("sweep", Sweep), ("search", Search)])
def test_an_engine_can_be_forced_for_every_kind_of_count(algorithm, engine, finishers):
    cube, forced = boolean_lattice(5), {"algorithm": algorithm}
    assert sc.count_closures(cube, up_to="isomorphism", **forced) == 14664
    assert sum(sc.count_closures_by_size(cube, [0], **forced)) == 1373701
    assert sc.count_interior_operators(cube, **forced) == KNOWN["boolean5"]
    assert sc.count_closures(catalogue.load("partitions5"), **forced) == KNOWN["partitions5"]
    assert set(finishers) == {engine}
    order = ROOT / "examples/divisors60.csv"
    assert run("sage-closures", "count", order, "--algorithm", algorithm).stdout == "449\n"


@pytest.mark.parametrize(("gloom", "is_followed"), [(1e-9, True), (1e9, False)])
def test_sizes_follow_the_plain_sweep_only_past_a_gloomy_plan(gloom, is_followed, monkeypatch):
    cube, followed, following = boolean_lattice(5), [], Plan.following
    expected = sc.count_closures_by_size(cube, algorithm="search")
    monkeypatch.setattr(routes, "BRIEF_WORK", 0)
    monkeypatch.setattr(routes, "LEAD", gloom)
    monkeypatch.setattr(Plan, "following", lambda *route: followed.append(1) or following(*route))
    assert sc.count_closures_by_size(cube, algorithm="sweep") == expected
    assert bool(followed) == is_followed


def test_hundreds_of_settling_elements_leave_a_plan_finite(monkeypatch):
    class PlannedError(Exception):
        pass

    def improve(plan, *arguments, real=Plan.improve):
        real(plan, *arguments)
        raise PlannedError(plan.widths)

    monkeypatch.setattr(Plan, "improve", improve)
    with pytest.raises(PlannedError) as planned:
        phases.needle(random.Random(39))
    assert all(1 <= width < math.inf for width in planned.value.args[0])


def test_a_core_too_large_for_the_search_is_a_clear_error():
    with pytest.raises(ValueError, match="at most 2,500 elements"):
        sc.count_closures(families.grid(2, 1300)[0], algorithm="search")


def test_a_hopeless_search_is_judged_and_split_with_little_work(monkeypatch):
    budgets = []
    monkeypatch.setattr(Search, "_forecast_within", lambda _, w, __: budgets.append(w) or math.inf)
    monkeypatch.setattr(Search, "_split", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        sc.count_closures(catalogue.load("partitions6"), algorithm="search")
    assert 0 < sum(budgets) < 1e8
