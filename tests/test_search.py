"""The component search: its tables, its cases, its cache and its forecast. CI sanitizes these."""

import contextlib
import itertools
import json
import math
import random

import pytest
from cores import core_of, random_core, symmetric_order, weighted_count_by_definition
from support import boolean_lattice, digraph, random_order

import sage_closures as sc
from benchmarks import common
from sage_closures._cores import counter, searching
from sage_closures._cores.checkpoints.ledger import Ledger
from sage_closures._cores.engines import component_search
from sage_closures._cores.engines.compiled_sweep import CompiledSweep
from sage_closures._cores.engines.component_search import ComponentSearch
from sage_closures._cores.engines.python_sweep import PythonSweep
from sage_closures._cores.weights import Weights
from sage_closures._support.features import compiled_kernel

KNOWN = common.known_counts()


def search_of(core, memory_limit=1 << 30, most_entries=None):
    return ComponentSearch(CompiledSweep(core), memory_limit, float, most_entries)


def total(search, threads=1):
    return search.count(search.cases, math.inf, threads)


def by_python(core):
    return PythonSweep(core).count(1 << 30, 1, float)


def with_weights_of(core, bits, rng):
    """Any of the three may be the largest, and a few are 0."""

    def weight():
        return rng.getrandbits(bits + rng.randint(0, 4)) | 1 if rng.random() < 0.95 else 0

    weights = [Weights(weight(), weight(), weight()) for _ in core.covers]
    return core._replace(weights=[rng.choice([w, w._replace(forced=w.free)]) for w in weights])


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("is_portable", [False, True])
def test_tables_are_exact_on_both_sides_of_what_a_double_holds(is_portable):
    compiled_kernel().set_trial(is_portable=is_portable)
    rng, lengths = random.Random(0), set()
    for _ in range(250):
        shape = core_of(digraph([*random_order(rng, 8).edges, *((x, "top") for x in range(8))]))
        core = with_weights_of(shape, rng.randint(1, 16), rng)
        expected = weighted_count_by_definition(core)
        assert total(search_of(core)) == expected
        lengths.add(expected.bit_length())
    for limit in (53, 64, 127):
        assert lengths & set(range(limit - 3, limit + 1)) and lengths & set(
            range(limit + 1, limit + 4)
        )


@pytest.mark.parametrize("columns", [20, 30, 42, 44])
def test_tables_over_one_word_of_elements_two_and_more(columns):
    rng = random.Random(columns)
    rows = [[(row, column) for column in range(columns)] for row in range(3)]
    edges = [(x, "top") for x in rows[2]]
    for lower, upper in itertools.pairwise(rows):
        edges += [(x, u) for i, x in enumerate(lower) for u in upper[i : i + rng.randint(2, 3)]]
    core = core_of(digraph(edges))
    without_tables = search_of(core, most_entries=0)
    search = search_of(core)
    assert total(search) == CompiledSweep(core).count(1 << 30, 1, float)
    assert without_tables.count(search.cases, search.effort_spent, 1) is None


@pytest.mark.usefixtures("eager")
def test_cases_add_up_whichever_engine_counts_them():
    rng, largest = random.Random(1), 0
    cores = [random_core(rng, symmetric_order(rng), bits=(2, 5)) for _ in range(60)]
    for core, effort in [*((core, 1e5) for core in cores), (core_of(boolean_lattice(5)), 1e6)]:
        search = search_of(core, most_entries=0)
        search.split(effort)
        cases = list(map(search.case, search.cases))
        parts = [case.times * by_python(case.applied_to(core)) for case in cases]
        cut = rng.randint(0, len(cases))
        assert sum(parts) == by_python(core)
        assert sum(parts[cut:]) == search.count(search.cases[cut:], math.inf, 1)
        largest = max(largest, *(case.times for case in cases))
    assert largest >= 60


def test_a_plane_is_split_on_a_part_of_its_lines():
    search = search_of(common.load_core("plane5"))
    whole = search.forecast(32, math.inf, math.inf)
    search.split(1e6)
    cases = list(map(search.case, search.cases))
    assert max(len(case.chosen) + len(case.left_out) for case in cases) < 31
    assert total(search) == KNOWN["plane5"]
    assert search.effort_spent < whole / 10


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_a_full_cache_forgets_on_any_number_of_threads(threads):
    search = search_of(common.load_core("partitions5"), 400_000, 300)
    search.split(1e5)
    assert total(search, threads) == KNOWN["partitions5"]
    assert search.cases_counted == len(search.cases) > 1
    assert 0 < search._search.subproblems < search.effort_spent / 1000


def two_levels(lower, upper, degree):
    rng = random.Random(0)
    edges = [(("low", i), u) for i in range(lower) for u in rng.sample(range(upper), degree)]
    return core_of(digraph([*edges, *((u, "top") for u in range(upper))]))


def test_a_descent_is_within_the_memory_limit():
    search = search_of(two_levels(300, 300, 12), 1 << 20)
    with pytest.raises(MemoryError):
        total(search)


def test_a_forecast_is_within_the_memory_limit():
    search = search_of(two_levels(1000, 1000, 12), 24 << 20)
    with pytest.raises(MemoryError):
        search.forecast(64, 1e9, math.inf)


def test_elements_with_very_many_covers_count_as_effort():
    search = search_of(two_levels(4, 600, 500))
    assert search.count(search.cases, 0, 1) is None
    assert search.effort_spent > 500**2 / 20


def test_long_weights_count_as_effort():
    core, long = core_of(boolean_lattice(3)), (1 << 64_000) - 1
    core = core._replace(weights=[Weights(1, long, long)] * 8)
    search = search_of(core)
    assert search.count(search.cases, 1e5, 1) is None
    assert total(search) == weighted_count_by_definition(core)


def test_a_hopeless_core_is_judged_and_split_with_little_effort(monkeypatch):
    efforts = []
    monkeypatch.setattr(ComponentSearch, "split", lambda _, effort: efforts.append(effort))
    monkeypatch.setattr(ComponentSearch, "forecast", lambda *args: efforts.append(args[2]) or 1e12)
    plan = CompiledSweep(common.load_core("partitions6"))
    assert searching.Search(counter.Planner(counter.Options()), plan).leads_by(1e-9)
    assert len(efforts) == 3
    assert max(efforts) < 1e8


@pytest.mark.parametrize(("room", "is_searched"), [(1 << 50, False), (1 << 30, True)])
def test_a_sweep_with_no_room_gives_way_to_a_slower_search(room, is_searched, monkeypatch):
    plan = CompiledSweep(common.load_core("subgroups-psl27"))
    plan.improve(1e6, 1, float)
    monkeypatch.setattr(ComponentSearch, "split", lambda *_: None)
    monkeypatch.setattr(ComponentSearch, "forecast", lambda *_: 3 * plan.work)
    monkeypatch.setattr(counter.Planner, "room", lambda _: room)
    planner = counter.Planner(counter.Options(memory_limit=room))
    assert searching.Search(planner, plan).leads_by(1) == is_searched


@pytest.mark.parametrize("name", ["bounded-random100", "randlattice300", "partitions5"])
def test_the_forecast_is_near_the_effort(name):
    search = search_of(common.load_core(name))
    forecast = search.forecast(64, math.inf, math.inf)
    assert total(search) == KNOWN[name]
    assert 1 / 3 < forecast / search.effort_spent < 3
    assert search.forecast(64, 100, math.inf) == search.forecast(64, math.inf, 100) == math.inf


@pytest.fixture
def searches(monkeypatch):
    """The outcome of each search that ends."""
    outcomes, count = [], searching.Search.count

    def noting(*arguments):
        outcomes.append(count(*arguments))
        return outcomes[-1]

    monkeypatch.setattr(searching.Search, "count", noting)
    return outcomes


def test_the_order_itself_decides_on_the_engine(searches):
    for name in ("boolean6", "bounded-random100"):
        assert sc.count_closures(common.load(name)) == KNOWN[name]
    assert searches == [KNOWN["bounded-random100"]]


def test_a_search_that_overruns_gives_way_to_the_sweep(searches, monkeypatch):
    monkeypatch.setattr(ComponentSearch, "forecast", lambda *_: 100.0)
    monkeypatch.setattr(searching, "_MOST_OVERRUN", 1)
    assert sc.count_closures(boolean_lattice(6)) == KNOWN["boolean6"]
    assert set(searches) == {None}


@pytest.fixture
def always_searching(monkeypatch):
    monkeypatch.setattr(counter, "_LEAST_WORK_FOR_A_CHOICE", 0)
    monkeypatch.setattr(counter, "_LEAD_OVER_A_ROUGH_PLAN", 1e-9)
    monkeypatch.setattr(searching, "_LEAST_WORK_TO_TRY_SYMMETRY", 0)
    monkeypatch.setattr(searching, "_SHARE_FOR_JUDGING", 1e9)
    monkeypatch.setattr(searching, "_SHARE_FOR_SPLITTING", 300)
    monkeypatch.setattr(searching, "_EFFORT_OF_A_BATCH", 5e2)
    monkeypatch.setattr(searching, "_MOST_OVERRUN", 1e3)


@pytest.mark.usefixtures("eager", "always_searching")
def test_a_search_goes_on_from_a_checkpoint_even_if_it_splits_otherwise(tmp_path, monkeypatch):
    rng, note, noted = random.Random(0), Ledger.note_count, []

    def note_and_stop(ledger, name, count):
        note(ledger, name, count)
        noted.append(name)
        if len(noted) % 4 == 0:
            raise KeyboardInterrupt

    monkeypatch.setattr(Ledger, "note_count", note_and_stop)
    found = None
    while found is None:
        monkeypatch.setattr(component_search, "_MOST_ENTRIES", rng.choice([300, 1000]))
        with contextlib.suppress(KeyboardInterrupt):
            found = sc.count_closures(boolean_lattice(5), checkpoint=tmp_path / "saved")
        assert len(noted) == len(set(noted))
    header = json.loads((tmp_path / "saved").read_bytes().split(b"\n")[1])
    assert found == KNOWN["boolean5"]
    assert len(header["counts"]) == len(noted) > 8


@pytest.mark.usefixtures("eager", "always_searching")
def test_calls_with_no_time_at_all_get_a_search_to_its_end(tmp_path, monkeypatch, searches):
    monkeypatch.setattr(counter, "_MOST_INTERRUPTIONS", 0)
    monkeypatch.setattr(component_search, "_MOST_ENTRIES", 300)
    core, subject = core_of(boolean_lattice(5)), counter.Subject([], [])
    options, found, calls = counter.Options(checkpoint=str(tmp_path / "saved")), None, 0
    while found is None and (calls := calls + 1) < 200:
        with (
            contextlib.suppress(TimeoutError),
            counter.counting(options, subject) as chooser,
            counter.time_limit(0),
        ):
            found = chooser.count(core)
    assert searches == [found] == [KNOWN["boolean5"]]
    assert calls > 2
