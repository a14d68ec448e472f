"""Clauses in the component search, against the definition and the Python sweep."""

import functools
import itertools
import math
import random
from dataclasses import replace

import networkx as nx
import pytest
from random_cores import (
    assert_each_number_is_its_own,
    by_python,
    by_size,
    core_of,
    machine,
    numbered,
    random_core,
    symmetric_order,
)
from support import boolean_lattice, random_order

from catalogue import tuning
from sage_closures._cores.engines.search import Search
from sage_closures._cores.engines.sweep import Sweep
from sage_closures._cores.engines.task import Task
from sage_closures._cores.rule.rule import Conditions
from sage_closures._cores.rule.weights import PLAIN, Fate
from sage_closures._orders.demands import Demand
from sage_closures._orders.order import Order
from sage_closures._orders.properties import PROPERTIES
from sage_closures._support.features import compiled_kernel


@pytest.fixture(autouse=True)
def usual_tuning_afterwards():
    yield
    tuning.tune()


def search_of(rule, memory_limit=1 << 30, most_entries=1e5, poll=float):
    return compiled_kernel().ComponentSearch(rule.graph, memory_limit, most_entries, poll)


def total(search, threads=1):
    search.count(20, threads, float)
    assert not search.open_cases
    return search.total


def flat(size, clauses):
    """Every element is always free."""
    return Conditions([[[]]] * size, [PLAIN] * size, clauses=clauses)


def random_demand(rng, elements):
    """Its sets may overlap, and be empty."""

    def some(*sizes):
        return frozenset(rng.sample(elements, min(len(elements), rng.choice(sizes))))

    sizes = rng.choice([(1,), (1,), (1, 1, 2), (2, 3), (1, 3, 6), (0, 2, 4, 4)])
    sets = frozenset(some(*sizes) for _ in range(rng.choice([0, 1, 1, 2, 2, 2, 3, 5])))
    return Demand(some(0, 1, 1, 1, 2, 5) if sets else some(1, 2, 3, 5), sets)


def with_random_demands(rng, rule, most):
    elements = range(len(rule))
    return replace(
        rule, clauses=list({random_demand(rng, elements) for _ in range(rng.randint(1, most))})
    )


def by_definition(rule):
    edges, count = rule.alive_edges(), 0
    for system in itertools.product((0, 1), repeat=len(rule)):
        alive, weight = edges.all_alive, all(clause.holds(system) for clause in rule.clauses)
        for x in reversed(range(len(rule) * weight)):
            out, free, forced = rule.weights[x]
            weight *= ((0, forced), (out, free))[bool(edges.is_free(x, alive))][system[x]]
            alive &= ~edges.killed_by(x) if system[x] else -1
        count += weight
    return count


@functools.cache
def solved_rules():
    rng = random.Random(0)
    tiny = [random_core(rng, random_order(rng, rng.randint(1, 9))) for _ in range(150)]
    tiny = [with_random_demands(rng, rule, 5) for rule in tiny]
    larger = [random_core(rng, random_order(rng, rng.randint(10, 20))) for _ in range(100)]
    larger += [flat(rng.randint(8, 15), ()) for _ in range(100)]
    larger = [with_random_demands(rng, rule, 14) for rule in larger]
    return [(rule, by_definition(rule)) for rule in tiny] + [
        (rule, by_python(rule)) for rule in larger
    ]


@pytest.mark.parametrize(("most_entries", "vector_bytes"), [(0, 32), (40, 16), (1e7, 32)])
def test_any_demands_with_any_weights(most_entries, vector_bytes):
    tuning.tune(most_vector_bytes=vector_bytes)
    for rule, expected in solved_rules():
        assert total(search_of(rule, most_entries=most_entries)) == expected
    assert sum(expected > 0 for _, expected in solved_rules()) > 150


def test_tables_with_demands_are_exact_past_what_a_double_holds():
    rng = random.Random(1)
    for _ in range(40):
        rule = with_random_demands(rng, flat(10, ()), 6)
        weights = [PLAIN._make(rng.getrandbits(11) for _ in range(3)) for _ in range(10)]
        rule = rule.with_weights(weights)
        assert total(search_of(rule)) == by_definition(rule)


@pytest.mark.parametrize("size", [60, 64, 65, 127, 130, 300])
def test_demands_over_one_word_of_elements_two_and_more(size):
    rng = random.Random(size)
    near = (random_demand(rng, range(x, x + 7)) for x in range(size - 6))
    links = [Demand.clause([x, x + 1], [x + 2]) for x in range(size - 2)]
    rule = flat(size, list({*links, *(one for one in near if one.some_closed and one.all_open)}))
    expected = by_python(rule, range(size)[::-1])
    assert expected > 0
    for most_entries in (0, 1e5):
        assert total(search_of(rule, most_entries=most_entries)) == expected


def with_property(core, name):
    return replace(core, clauses=list(PROPERTIES[name](Order(core.covers))))


@pytest.mark.usefixtures("eager")
def test_symmetric_cases_respect_demands():
    rng, largest = random.Random(2), 0
    for _ in range(30):
        rule = with_property(random_core(rng, symmetric_order(rng), bits=(2, 5)), "convex")
        if rng.random() < 0.5:
            rule = replace(rule, clauses=[*{*rule.clauses, random_demand(rng, range(len(rule)))}])
        search = search_of(rule, most_entries=0)
        search.split(1e5, float)
        other = search_of(rule)
        other.take_cases(search.packed(0, search.cases), 0)
        assert total(search, threads=2) == total(other) == by_python(rule)
        largest = max(largest, *(search.case(i)[0] for i in range(search.cases)))
    assert largest > 1


@pytest.mark.parametrize("threads", [1, 3])
def test_topologies_with_a_full_cache(threads):
    rule = with_property(core_of(boolean_lattice(5)), "additive").halves(0)[1]
    search = search_of(rule, 400_000, 30)
    assert total(search, threads) == 6942


def test_sizes():
    rng = random.Random(3)
    for _ in range(20):
        rule = with_random_demands(rng, core_of(random_order(rng, 12)), 5)
        rule = replace(by_size(rule, 8), clauses=rule.clauses)
        assert total(search_of(rule)) == by_python(rule)


@pytest.mark.usefixtures("eager")
def test_each_number_names_its_own_choice():
    small = [(rule, count) for rule, count in solved_rules() if 0 < count < 400]
    symmetric = with_property(core_of(boolean_lattice(4)), "convex")
    for rule, expected in [*small[::2], (symmetric, by_python(symmetric))]:
        count, choices = numbered(rule, "search")
        assert count == expected
        found = choices(list(range(count)))
        assert_each_number_is_its_own(rule, found)
        for fates, _ in found:
            assert all(one.holds([fate != Fate.OUT for fate in fates]) for one in rule.clauses)


def transfer_systems_of_a_grid(rows, columns):
    points = list(itertools.product(range(rows), range(columns)))
    pairs = [(a, b) for a, b in itertools.combinations(points, 2) if a[1] <= b[1]]
    name, clauses = {pair: i for i, pair in enumerate(pairs)}, set()
    for ((a, b), first), ((c, d), second) in itertools.permutations(name.items(), 2):
        if b == c:
            clauses.add(Demand.clause([first, second], [name[a, d]]))
        if (d == b or (d, b) in name) and c == tuple(map(min, a, d)):
            clauses.add(Demand.clause([first], [second]))
    return flat(len(pairs), list(clauses))


def test_equal_remains_merge_and_the_forecast_is_near_the_effort():
    search = search_of(transfer_systems_of_a_grid(4, 4), most_entries=0)
    forecast = search.forecast(64, math.inf, math.inf, float)
    assert total(search) == 4073836
    assert search.subproblems < 50_000
    assert 1 / 10 < forecast / search.effort < 30


@pytest.mark.parametrize("name", ["additive", "nucleus", "convex"])
def test_properties_of_a_lattice_with_two_words_of_elements(name):
    grid = nx.cartesian_product(nx.path_graph(3, nx.DiGraph), nx.path_graph(23, nx.DiGraph))
    rule = with_property(core_of(grid), name)
    expected = Sweep(Task(rule, machine())).finish()
    assert total(search_of(rule)) == total(search_of(rule, most_entries=0), 2) == expected


def test_an_outlook_makes_no_plan():
    task = Task(transfer_systems_of_a_grid(2, 2), machine())
    Search(task).outlook()
    assert task.sketch is None


@functools.cache
def very_many_clauses(size, length):
    rng = random.Random(4)
    rows = (rng.sample(range(size), length) for _ in range(100_000))
    return flat(size, list({Demand.clause(row[1:], row[:1]) for row in rows}))


@pytest.mark.long
def test_a_poll_ends_each_stage_of_a_search_with_very_many_clauses():
    """How soon it does is shown by ``benchmarks.limits``."""
    rule = very_many_clauses(100, 6)

    def stop(_):
        raise TimeoutError

    search = search_of(rule)
    with pytest.raises(TimeoutError):
        search.forecast(8, 1e12, math.inf, stop)
    with pytest.raises(TimeoutError):
        search.count(math.inf, 1, stop)


@pytest.mark.long
def test_very_many_clauses_are_within_the_memory_limit():
    with pytest.raises(MemoryError):
        total(search_of(very_many_clauses(1200, 3), 4 << 20))
    too_wide = very_many_clauses(1200, 5)
    assert not Search.suits(Task(too_wide, machine()))
    with pytest.raises(ValueError, match="too many long clauses"):
        Search.suits(Task(too_wide, machine(algorithm="search")))
