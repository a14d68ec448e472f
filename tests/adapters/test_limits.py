"""A quick form of ``benchmarks/limits.py``. It counts polls and bytes, and times nothing."""

import tracemalloc
import warnings
from contextlib import suppress
from itertools import islice

import networkx as nx
import pytest
from support import boolean_lattice, digraph

import mace4_bridge
import sage_closures as sc
from catalogue import families, hard_calls
from sage_closures._orders.demands import Demand, parts_played
from sage_closures._questions import firsts
from sage_closures._support import deadline

SUBJECTS = hard_calls.subjects(length=200, points=8)
QUESTIONS = [
    ("chain", "not all"),
    ("antichain", "classes"),
    ("diamond", "many clauses, invariant"),
    ("cube", "dead ends"),
    ("cube", "classes"),
    ("cube", "convex"),
]
# The checkers keep clocks of their own, and the variants with a comma and no timeout are below.
TIMED_CALLS = [
    name
    for name in hard_calls.WITH_LIMITS
    if not name.startswith((*mace4_bridge.__all__, "estimate_closures,", "forecast_"))
] + ["forecast_closures"]


class Polls:
    """It stands in for the variable that holds the deadline, which every poll reads."""

    def __init__(self, monkeypatch):
        self._variable, self._error = deadline._current, deadline.timeout_error
        self.set, self.reset = self._variable.set, self._variable.reset
        self.moments, self.after_the_timeout = [], None
        monkeypatch.setattr(deadline, "_current", self)
        monkeypatch.setattr(deadline, "timeout_error", self._timeout_error)

    def _timeout_error(self, seconds):
        self.after_the_timeout = self.after_the_timeout or 0
        return self._error(seconds)

    def get(self):
        current = self._variable.get()
        self.moments.append(current and current.moment)
        if self.after_the_timeout is not None:
            self.after_the_timeout += 1
            assert self.after_the_timeout < 10, "the call goes on after its timeout"
        return current

    def have_one_deadline(self):
        """The first reading is that which sets it."""
        moments = self.moments[1:]
        return None not in moments and all(moment <= moments[0] for moment in moments)


@pytest.mark.parametrize(("order", "asked"), QUESTIONS)
def test_each_call_polls_one_deadline_and_ends_with_it(order, asked, monkeypatch):
    graph, restrictions = SUBJECTS[order].order(), SUBJECTS[order].restrictions[asked]
    timeouts = 0
    for name in TIMED_CALLS:
        call = hard_calls.WITH_LIMITS[name](graph, restrictions, {"timeout": None})
        if name.startswith("Closures."):  # it is made at leisure, and then hurried
            vars(call.args[0]._systems.options)["timeout"] = 0.03
        else:
            call.keywords["timeout"] = 0.03
        with monkeypatch.context() as patch, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            polls, has_timed_out = Polls(patch), False
            try:
                with suppress(ValueError, TypeError, OverflowError, IndexError, StopIteration):
                    call()
            except TimeoutError:
                has_timed_out = True
        assert has_timed_out == (polls.after_the_timeout is not None), name
        is_untimed = name in ("Closures.__eq__", "Closures.__hash__", "Closures.__reduce__")
        assert is_untimed or polls.have_one_deadline(), name
        timeouts += has_timed_out
    assert timeouts or order != "cube"


@pytest.mark.parametrize("method", ["estimate_closures", "forecast_closures"])
def test_estimates_and_forecasts_do_nothing_outside_their_time(method, monkeypatch):
    monkeypatch.setattr("sage_closures._questions.forecast._SECONDS", 0.05)
    adapter, polls = sc.adapt(boolean_lattice(8)), Polls(monkeypatch)
    seconds = {"seconds": 0.05} if method == "estimate_closures" else {}
    assert not getattr(adapter, method)(satisfying="convex", **seconds).reliable
    # The last reading looks for a timeout of the user's.
    assert len(polls.moments) > 1000
    assert None not in polls.moments[1:-1]


def test_the_benchmark_knows_every_public_call():
    known = {
        name.partition(",")[0]
        for name in (*hard_calls.WITH_LIMITS, *hard_calls.without_limits(families.chain(3)[0]))
    }
    public = {name for name in dir(sc.Adapter) if not name.startswith("_")}
    for package in (sc, mace4_bridge):
        public |= {name for name in package.__all__ if not isinstance(vars(package)[name], type)}
    for kind in (sc.Closures, sc.ClosureOperator, sc.IsolatedSuborder, sc.IsolatedSuborders):
        public |= {f"{kind.__name__}.{name}" for name in dir(kind) if not name.startswith("_")}
    assert public - known == {"install", "kernel_name", "subgroup_lattice"}  # these take no order


def test_a_limit_is_quieted_only_by_whoever_set_it():
    with pytest.raises(TimeoutError), deadline.at_most(100), deadline.time_limit(0):
        deadline.check_time()
    reached = []
    with deadline.at_most(0):
        with deadline.at_most(100):
            deadline.check_time()
        reached.append("the rest of the outer work")
    assert not reached


def test_an_iteration_that_has_timed_out_never_seems_complete():
    family = sc.closures(boolean_lattice(8), satisfying=["T0", "additive"], avoiding=[0])
    vars(family._systems.options)["timeout"] = 0.05
    operators = iter(family)
    for _ in range(2):
        with pytest.raises(TimeoutError):
            next(operators)


def peak_bytes(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_long_clause_takes_little_room():
    clauses = [Demand.clause(range(first, 2000 + first), []) for first in (0, 1)]
    parts, peak = peak_bytes(lambda: parts_played(clauses))
    named = [{part for _, part in parts[x]} for x in (0, 1, 2000)]
    assert (named[0] == named[2] != named[1], peak < 10e6) == (True, True)


def test_many_twins_take_little_room_and_are_listed_in_their_classes():
    antichain = nx.empty_graph(3000, nx.DiGraph)
    first, peak = peak_bytes(sc.closures(antichain, up_to="isomorphism").first)
    assert (len(first.fixed_points), peak < 10e6) == (3000, True)
    diamond = sc.closures(families.wide_diamond(6000)[0], up_to="isomorphism", memory_limit="40M")
    assert [len(c.fixed_points) for c in islice(diamond, 6)] == [1, 2, 2, 3, 4, 5]


def test_classes_of_many_twins_by_size_take_little_room():
    graph = families.wide_diamond(3002)[0]
    counts, peak = peak_bytes(lambda: sc.count_closures_by_size(graph, up_to="isomorphism"))
    assert (counts, peak < 10e6) == ([0, 1, 2, *[1] * 3000], True)


def test_the_images_of_an_operator_keep_the_memory_limit(monkeypatch):
    monkeypatch.setattr(firsts, "_BYTES_OF_AN_IMAGE", 1 << 20)
    monkeypatch.setattr(firsts, "_FEW_MEMBERS", 2)
    pairs = digraph([(2 * i, 2 * i + 1) for i in range(12)])
    family = sc.closures(pairs, up_to="isomorphism", memory_limit="40M")
    with pytest.raises(MemoryError, match="images of an operator"):
        family.rank([*range(12), *range(13, 24, 2)])


def test_a_group_that_does_not_fit_names_the_limit():
    graph, turn = families.wide_diamond(3002)[0], {x: (x + 1) % 3000 for x in range(3000)}
    with pytest.raises(MemoryError, match="does not fit a memory_limit of 41,943,040 bytes"):
        sc.count_closures(graph, up_to=[turn], memory_limit="40M", timeout=60)
