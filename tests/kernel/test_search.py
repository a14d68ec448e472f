"""The component search: its tables, its cases, its cache and its forecast. CI sanitizes these."""

import itertools
import math
import random

import pytest
from random_cores import (
    by_python,
    core_of,
    machine,
    random_core,
    symmetric_order,
    weighted_count_by_definition,
)
from support import boolean_lattice, digraph, random_order

import catalogue
from catalogue import tuning
from sage_closures._cores.engines.sweep import Sweep
from sage_closures._cores.engines.task import Task
from sage_closures._cores.rule.weights import Weights
from sage_closures._support.features import compiled_kernel

KNOWN = catalogue.known_counts()


def search_of(core, memory_limit=1 << 30, most_entries=1e5):
    return compiled_kernel().ComponentSearch(core.graph, memory_limit, most_entries, float)


def total(search, threads=1):
    search.count(math.inf, threads, float)
    assert not search.open_cases
    return search.total


def count_of_case(core, times, chosen, left_out):
    for side, elements in enumerate((left_out, chosen)):
        for x in elements:
            core = core.halves(x)[side]
    return times * by_python(core)


def with_weights_of(core, bits, rng):
    """Any of the three may be the largest, and a few are 0."""

    def weight():
        return rng.getrandbits(bits + rng.randint(0, 4)) | 1 if rng.random() < 0.95 else 0

    weights = [Weights(weight(), weight(), weight()) for _ in core.covers]
    return core.with_weights([rng.choice([w, w._replace(forced=w.free)]) for w in weights])


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("is_portable", [False, True])
@pytest.mark.long
def test_tables_are_exact_on_both_sides_of_what_a_double_holds(is_portable):
    tuning.tune(most_vector_bytes=16 if is_portable else 32)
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
    search = search_of(core)
    assert total(search) == Sweep(Task(core, machine())).finish()
    assert search_of(core, most_entries=0).forecast(16, math.inf, search.effort, float) == math.inf


@pytest.mark.usefixtures("eager")
def test_cases_add_up_whichever_engine_counts_them():
    rng, largest = random.Random(1), 0
    cores = [random_core(rng, symmetric_order(rng), bits=(2, 5)) for _ in range(60)]
    for core, effort in [*((core, 1e5) for core in cores), (core_of(boolean_lattice(5)), 1e6)]:
        search = search_of(core, most_entries=0)
        search.split(effort, float)
        cases = list(map(search.case, range(search.cases)))
        parts = [count_of_case(core, *case) for case in cases]
        assert sum(parts) == by_python(core)
        cut, other = rng.randint(1, len(cases)), search_of(core)
        other.take_cases(search.packed(0, cut), 7)
        assert total(other) == 7 + sum(parts[:cut])
        search.close(0, cut, sum(parts[:cut]))
        other.take_cases(search.packed(0, len(cases)), search.total)
        assert total(search) == total(other) == sum(parts)
        largest = max(largest, *(times for times, *_ in cases))
    assert largest >= 60


def test_a_plane_is_split_on_a_part_of_its_lines():
    search = search_of(catalogue.load_core("plane5"))
    whole = search.forecast(32, math.inf, math.inf, float)
    search.split(1e6, float)
    cases = map(search.case, range(search.cases))
    assert max(len(chosen) + len(left_out) for _, chosen, left_out in cases) < 31
    assert total(search) == KNOWN["plane5"]
    assert search.effort < whole / 10


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_a_full_cache_forgets_on_any_number_of_threads(threads):
    search = search_of(catalogue.load_core("partitions5"), 400_000, 300)
    search.split(1e5, float)
    assert total(search, threads) == KNOWN["partitions5"]
    assert search.cases > 1
    assert 0 < search.subproblems < search.effort / 1000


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
        search.forecast(64, 1e9, math.inf, float)


def test_elements_with_very_many_covers_count_as_effort():
    search = search_of(two_levels(4, 600, 500))
    search.count(0, 1, float)
    assert search.open_cases == 1
    assert search.effort > 500**2 / 20


def test_long_weights_count_as_effort():
    core, long = core_of(boolean_lattice(3)), (1 << 64_000) - 1
    core = core.with_weights([Weights(1, long, long)] * 8)
    search = search_of(core)
    assert total(search) == weighted_count_by_definition(core)
    assert search.effort > 1e5


def test_damaged_cases_are_refused():
    search = search_of(catalogue.load_core("plane5"))
    search.split(1e5, float)
    cases = search.packed(0, 2)
    for damaged in (b"", cases[:-8], cases[8:], b"\xff" * len(cases)):
        with pytest.raises(ValueError, match="no cases of this core"):
            search.take_cases(damaged, 0)
    search.close(0, 1, 0)
    with pytest.raises(ValueError, match="none of these cases is open"):
        search.close(0, 1, 0)


@pytest.mark.parametrize("name", ["bounded-random100", "randlattice300", "partitions5"])
def test_the_forecast_is_near_the_effort(name):
    search = search_of(catalogue.load_core(name))
    forecast = search.forecast(64, math.inf, math.inf, float)
    assert total(search) == KNOWN[name]
    assert 1 / 3 < forecast / search.effort < 3
    for limits in ((100, math.inf), (math.inf, 100)):
        assert search_of(catalogue.load_core(name)).forecast(64, *limits, float) == math.inf
