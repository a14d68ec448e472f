"""The search as an engine: it forecasts its work, splits into cases, and counts those."""

import math
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..._support.caching import cached_property
from ..._support.deadline import timed
from ..._support.features import kernel
from ..planning.plan import Plan
from ..planning.work import BRIEF_WORK, SECONDS_PER_WORK, SHARE, SHORT_WORK
from ..rule.rule import Graph
from .contract import Body, Engine, Header, Outlook, Saved, Status, Turn
from .jobs import Job, Part, Workers
from .kept import Kept
from .numbering import CompiledNumbering
from .task import Task

# A half-done search in a checkpoint of version 1 is found only by splitting just as it did. So the
# first forecast and the split must keep these terms, there at least.
_SHARE_FOR_JUDGING, _SHARE_FOR_SPLITTING = 0.04, 0.08
_MOST_SHARE_FOR_JUDGING, _USUAL_GAIN_OF_A_PLAN = 0.08, 8
# A forecast follows this many subproblems at a time: more where the sweep is long.
_LEAST_POPULATION, _MOST_POPULATION = 8, 64
# Tables of this size take about as long as the decisions that would shrink them.
_MOST_ENTRIES = 1e5
_FAR_SLOWER = 1e4
# What a search for draws may take under any limit: for its cases, and for each thread's tables.
_BYTES_OF_A_SEARCH, _BYTES_OF_TABLES = 192 << 20, 24 << 20
# Each level of the search copies the clauses. One of so few literals takes a word, and any other
# takes some sets of elements.
_MOST_LITERALS, _MOST_WORDS_OF_CLAUSES = 4, 1 << 20


def most_nodes() -> int:
    return kernel.ComponentSearch.MOST_ELEMENTS


def _words_of_clauses(graph: Graph) -> int:
    words = 0
    for _, (closed, *sets) in timed(graph.clauses):
        large = sum(len(own) != 1 for own in sets)
        is_short = not large and len(closed) + len(sets) <= _MOST_LITERALS
        words += 1 if is_short else 1 + (2 + large) * math.ceil(len(graph.covers) / 64)
    return words


def _objection(graph: Graph) -> str | None:
    if (nodes := len(graph.covers)) > most_nodes():
        return (
            f"the search takes cores of at most {most_nodes():,} elements (under a group, "
            f"orbits and their covers), and this order has one of {nodes:,}"
        )
    if _words_of_clauses(graph) > _MOST_WORDS_OF_CLAUSES:
        return "this order has too many long clauses for the search; try another algorithm"
    return None


def steps_without_tables(task: Task) -> float:
    """A rough forecast for a search that only decides; infinite if the sweep is far better."""
    graph, machine, rival = task.rule.graph, task.machine, task.plan.work
    if _objection(graph):
        return math.inf
    terms = _MOST_POPULATION, min(max(rival, SHORT_WORK), BRIEF_WORK), _FAR_SLOWER * rival
    steps = 0.0
    # A forecast that misses the heavy branches is far too low. That with tables is a second bound.
    for most_entries in _MOST_ENTRIES, 1:
        if steps < math.inf:
            search = kernel.ComponentSearch(graph, machine.memory_limit, most_entries, machine.poll)
            steps = max(steps, search.forecast(*terms, machine.poll))
    return steps


class _Elsewhere:
    """The work of the workers. One case can take minutes, so jobs that still run count too."""

    def __init__(self) -> None:
        self._reported_work, self._reported_seconds = SHORT_WORK, SHORT_WORK * SECONDS_PER_WORK
        self._busy, self._since, self._busy_seconds = 0, 0.0, 0.0

    def note_busy(self, workers: int) -> None:
        now = time.monotonic()
        self._busy_seconds += self._busy * (now - self._since)
        self._busy, self._since = workers, now

    def note_report(self, work: float, seconds: float) -> None:
        self._reported_work += work
        self._reported_seconds += seconds

    @property
    def work(self) -> float:
        return self._busy_seconds * self._reported_work / self._reported_seconds


class Search(Engine):
    """It is judged against the plan of the sweep. For draws it runs to the end in one turn."""

    name = algorithm = "search"
    phase, uses_workers, status = "searching", True, Status.PLANNING

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._rule, self._machine = task.rule, task.machine
        self._most_planning = min(task.most_planning, 2 * BRIEF_WORK)
        # Until there is a forecast, all that is known is that a sweep of less work is preferred.
        is_long = task.sketch is None or task.sketch.work >= SHORT_WORK
        self._preferred = 0.0 if is_long else SHORT_WORK / SHARE
        self._forecast, self._population = math.inf, _LEAST_POPULATION
        self._cases = 0  # that were open at first; none before the split
        self._finished_before = 0  # in earlier calls; their mean work is in the forecast
        self._finished_at_a_save, self._work_of_a_case = -1, 0.0
        self._least_seconds, self._next_to_cut, self._elsewhere = 0.0, 0, _Elsewhere()
        if task.records and task.records.is_for_shares:
            self.repeats = len(set(task.plan.orbits()))

    @classmethod
    def suits(cls, task: Task) -> bool:
        objection = _objection(task.rule.graph)
        if objection and task.machine.options.algorithm == cls.algorithm:
            raise ValueError(objection)
        return not objection

    @cached_property
    def compiled(self) -> "kernel.ComponentSearch":
        machine, limit = self._machine, self._machine.memory_limit
        if self.task.records:
            limit = max(limit // 2, _BYTES_OF_A_SEARCH + _BYTES_OF_TABLES * machine.threads)
        search = kernel.ComponentSearch(self._rule.graph, limit, _MOST_ENTRIES, machine.poll)
        if self.task.records:
            search.number_the_choices()
        return search

    @contextmanager
    def _within_memory(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise self._machine.too_little_memory() from None

    def prepare(self, most_work: float) -> None:
        plan = self.task.plan
        with self._within_memory():
            if self._forecast == math.inf:
                self._judge(plan, has_rival=most_work < math.inf)
            else:
                self._split(self._forecast / plan.gain_of_symmetry)

    def _judge(self, plan: Plan, has_rival: bool) -> None:
        stake = max(plan.work, self._preferred)
        work = min(_MOST_SHARE_FOR_JUDGING * stake, self._most_planning)
        # One descent takes about the square of the size, and reads the clauses at each step.
        size = len(self._rule.graph.covers)
        descent = size * (size + _words_of_clauses(self._rule.graph))
        affordable = _SHARE_FOR_JUDGING * stake / descent
        if has_rival and not plan.is_improved:
            affordable /= _USUAL_GAIN_OF_A_PLAN * math.sqrt(plan.gain_of_symmetry)
        self._population = int(min(max(affordable, _LEAST_POPULATION), _MOST_POPULATION))
        self._forecast = self._forecast_within(work, 2 * stake * plan.hoped_gain)
        self._preferred = stake / SHARE
        if self._forecast == math.inf and not has_rival and work == self._most_planning:
            self._forecast = min(self._preferred * plan.gain_of_symmetry, 1e300)

    def _forecast_within(self, most_work: float, most_of_interest: float) -> float:
        terms = self._population, most_work, most_of_interest
        return self.compiled.forecast(*terms, self._machine.poll)

    def _split(self, hoped: float) -> None:
        work = min(_SHARE_FOR_SPLITTING * hoped, self._most_planning)
        self.compiled.split(work, self._machine.poll)
        if self.compiled.cases > 1:
            forecast = self._forecast_within(self._most_planning, math.inf)
            self._forecast = forecast if forecast < math.inf else self._forecast
        self._cases = self.compiled.cases
        self.status = Status.READY if self._cases else Status.PLANNING

    def outlook(self) -> Outlook:
        if self._forecast == math.inf:
            # A poll may ask this while the plan is being made, and must not begin another.
            return Outlook(at_best=0 if self.task.sketch is None else self._preferred)
        if not self._cases:
            done, ahead = 0.0, self._forecast / math.sqrt(self.task.plan.gain_of_symmetry)
            at_best = self._forecast / self.task.plan.hoped_gain
        else:
            done, left = self.compiled.effort + self._elsewhere.work, self.compiled.open_cases
            # The cases are shuffled, but a few hold most of the work. So those that are done tend
            # to promise too little, and the forecast keeps a say.
            earlier = self._finished_before * self._forecast / self._cases
            at_this_rate = (earlier + done) * left / (self._finished + 1)
            doubt = max(self._forecast - done - at_this_rate, 0)
            at_best = ahead = at_this_rate + doubt * left / self._cases
        # The cache holds a word for each unit of work, but seldom grows past a brief one.
        return Outlook(done, ahead, at_best, 8 * min(done + ahead, BRIEF_WORK))

    @property
    def _finished(self) -> int:
        return self._finished_before + self._cases - self.compiled.open_cases

    def detail(self) -> str:
        return f"with {self.compiled.open_cases:,} of its cases left" if self._cases > 1 else ""

    def _total(self) -> int | None:
        return None if self.compiled.open_cases else self.compiled.total

    def run(self, turn: Turn) -> int | None:
        if (workers := self.task.workers) and self.compiled.open_cases:
            end = time.monotonic() + turn.seconds
            return workers.run(self, lambda: time.monotonic() >= end)
        first, started = self.compiled.next_open(0), time.monotonic()
        machine = self._machine
        with self._within_memory():
            self.compiled.count(
                max(turn.seconds, self._least_seconds), machine.threads, machine.poll
            )
        # A small cache may forget what an interrupted case had done, so such a case gets longer.
        is_stuck = self.compiled.next_open(0) == first
        self._least_seconds = 2 * (time.monotonic() - started) if is_stuck else 0
        if (total := self._total()) is not None and self.task.records:
            self.numbering = CompiledNumbering(self._rule, total, self.compiled)
        return total

    @cached_property
    def _pickled_graph(self) -> bytes:
        return pickle.dumps(self._rule.graph)

    def cut(self, workers: Workers) -> list[Job]:
        """Each worker has a second job waiting. Jobs are small at first, and towards the end."""
        jobs: list[Job] = []
        cases, left = self.compiled.cases, self.compiled.open_cases
        while workers.unfinished + len(jobs) < 2 * workers.size:
            if (first := self.compiled.next_open(self._next_to_cut)) >= cases:
                break
            brief = left * BRIEF_WORK / max(self.outlook().ahead, 1)
            fair = (cases - first) / (4 * workers.size)
            last = self._next_to_cut = first + 1 + int(min(brief, fair, self._cases - left))
            task = self._pickled_graph, workers.memory_of_a_job, self.compiled.packed(first, last)
            jobs.append(Job(_count_cases, task, [], label=(first, last)))
        self._elsewhere.note_busy(min(workers.unfinished + len(jobs), workers.size))
        return jobs

    def join(self, job: Job, report: Any, outputs: Sequence[Part]) -> int | None:
        total, work, seconds = report
        first, last = job.label
        self.compiled.close(first, last, int(total, 16))
        self._elsewhere.note_report(work, seconds)
        return self._total()

    def set_aside(self) -> None:
        """The finished cases stay, and so does the cache of a numbering."""
        self._next_to_cut = 0
        self._elsewhere.note_busy(0)
        if "compiled" in vars(self) and not self.task.records:
            self.compiled.forget()

    def saved(self) -> Saved | None:
        if not self._cases:
            return None
        cases = self.compiled.packed(0, self.compiled.cases)
        header: Header = {
            "total": hex(self.compiled.total),
            "bytes": len(cases),
            "finished": self._finished,
        }
        # The header may change only with the cases.
        if self._finished != self._finished_at_a_save:
            self._finished_at_a_save = self._finished
            self._work_of_a_case = self.outlook().ahead / max(self.compiled.open_cases, 1)
        header["work_of_a_case"] = self._work_of_a_case
        return Saved(header, len(cases), lambda sink: sink(cases))

    @classmethod
    def resumed(cls, task: Task, header: Header, body: Body) -> "Search":
        cases = b"".join(body.read(header["bytes"], 8))
        body.check_end()
        search = cls(task)
        with search._within_memory():
            search.compiled.take_cases(cases, int(header["total"], 16))
        search._cases, search.status = max(search.compiled.cases, 1), Status.READY
        search._forecast = header["work_of_a_case"] * search._cases
        search._finished_before = header["finished"]
        return search


def _search_on_a_worker(graph: bytes, memory_limit: int) -> "kernel.ComponentSearch":
    return kernel.ComponentSearch(pickle.loads(graph), memory_limit, _MOST_ENTRIES, float)


# With their caches.
_searches = Kept(_search_on_a_worker)


def _count_cases(task: tuple[bytes, int, bytes], poll: Callable[[], None]) -> list[Any]:
    graph, memory_limit, cases = task
    with _searches.borrowed(graph, memory_limit) as search:
        before, started = search.effort, time.monotonic()
        search.take_cases(cases, 0)
        search.count(math.inf, 1, lambda _: poll())
        return [(hex(search.total), search.effort - before, time.monotonic() - started)]
