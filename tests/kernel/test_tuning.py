"""
No tuning can change a count: all settings vary at once, over the ranges in the kernel's table.

For a longer run, set ``TUNING_ROUNDS`` above 1. CI sanitizes these.
"""

import functools
import math
import os
import random

import networkx as nx
import pytest
from random_cores import (
    EAGER,
    assert_each_number_is_its_own,
    by_python,
    by_size,
    core_of,
    machine,
    numbering_of,
    random_core,
    symmetric_order,
)
from support import boolean_lattice, random_order

import catalogue
import sage_closures as sc
from catalogue.tuning import settings, tune
from sage_closures._cores.choice.counter import counting
from sage_closures._cores.engines import search
from sage_closures._cores.engines.python_numbering import PythonNumbering

pytestmark = pytest.mark.usefixtures("eager")

ROUNDS = int(os.environ.get("TUNING_ROUNDS", "1"))
# Around the numbers of doublings that fill a shift, a leap's tag and any tag.
NUMBERS_OF_TWINS = 3, 20, 62, 63, 64, 70, 130, 260
# Their layers have thousands of states.
WIDE_ORDERS = "boolean5", "noncrossing5", "tamari5"


def any_value(setting, rng):
    """Small orders feel only small values, and faults lie at the ends."""
    span = min(setting.most - setting.least, 1e12)
    within = (setting.least + (1 + width) ** rng.random() - 1 for width in (span, min(span, 50)))
    value = rng.choice([setting.least, setting.usual, setting.most, *within])
    return round(value) if isinstance(setting.usual, int) else value


def any_tuning(rng):
    """A way to save work needs several settings to allow it, so a share of them is eager."""
    share = rng.choice([0, 0.5, 0.8])
    eager = {name: value for name, value in EAGER.items() if rng.random() < share}
    return {setting.name: any_value(setting, rng) for setting in settings()} | eager


def with_twins(graph, number, upper, lower=()):
    for twin in [("twin", len(graph) + i) for i in range(number)]:
        graph.add_edges_from([*((twin, x) for x in upper), *((x, twin) for x in lower)])
    return graph


def solved(core):
    """The rule and its count, both plain and by size, from the sweep in Python."""
    return [(rule, by_python(rule)) for rule in (core, by_size(core, 8))]


def random_orders(rng):
    return solved(random_core(rng))


def many_twins(rng):
    graph = rng.choice([boolean_lattice(4), symmetric_order(rng), random_order(rng, 10)])
    upwards = list(nx.topological_sort(graph))
    higher = upwards[len(upwards) // 2 :]
    for number in rng.choice(NUMBERS_OF_TWINS), rng.choice([0, 0, 5]):
        upper = rng.sample(higher, min(rng.randint(2, 3), len(higher)))
        with_twins(graph, number, upper, upwards[: number < 100 and rng.random() < 0.3])
    return solved(core_of(graph) if rng.random() < 0.7 else random_core(rng, graph, bits=(1, 2)))


@functools.cache
def solved_by_name(name):
    rules = solved(catalogue.load_core(name))
    assert rules[0][1] == catalogue.known_counts()[name]
    return rules


def wide_layers(rng):
    return solved_by_name(rng.choice(WIDE_ORDERS))


def count(rule, engine, threads, limit):
    with counting(machine(threads, limit, algorithm=engine).options) as counter:
        return counter.count(rule)


def shares_of(rule, numbering, machine):
    """Free and forced are told apart only where they weigh otherwise."""
    pairs = zip(numbering.shares(machine), rule.weights, strict=True)
    return [share if own.free != own.forced else share.out for share, own in pairs]


# Dearer cases get fewer seeds.
CASES = [
    pytest.param(orders, engine, seeds * turn + seed, marks=[pytest.mark.long] * (seeds == 1))
    for turn in range(ROUNDS)
    for orders, engine, seeds in [
        (random_orders, "sweep", 24),
        (random_orders, "search", 24),
        (many_twins, "sweep", 24),
        (many_twins, "search", 8),
        (wide_layers, "sweep", 3),
        (wide_layers, "search", 1),
    ]
    for seed in range(seeds)
]


@pytest.mark.parametrize(("orders", "engine", "seed"), CASES)
def test_no_tuning_changes_a_count_or_spoils_a_draw(orders, engine, seed, monkeypatch):
    rng = random.Random(seed)
    (core, total), (graded, polynomial) = orders(rng)
    monkeypatch.setattr(search, "_SHARE_FOR_SPLITTING", 30)
    shares = engine == "sweep" and shares_of(core, PythonNumbering(core, machine()), machine())
    for _ in range(4):
        tune(**(tuning := any_tuning(rng)))
        print(tuning)  # shown after a failure
        limit = rng.choice([1 << 30, 1 << 30, 50_000 if engine == "sweep" else 1 << 24])
        way = engine, rng.randint(1, 3), limit
        monkeypatch.setattr(search, "_MOST_ENTRIES", rng.choice([30, 1e5]))
        assert count(core, *way) == total
        assert count(graded, *way) == polynomial
        numbering = numbering_of(core, own := machine(*way[1:], algorithm=engine))
        assert numbering.total == total
        assert not shares or shares_of(core, numbering, machine(way[1])) == shares
        # Neighbours are the likeliest to get the same choice.
        starts = [rng.randrange(total) for _ in range(4 * bool(total))]
        drawn = {(start + i) % total for start in starts for i in range(3)}
        assert_each_number_is_its_own(core, numbering.choices(sorted(drawn), own))


@pytest.mark.parametrize("fewest_records", range(1, 9))
def test_settling_may_begin_after_a_leap_was_planned(fewest_records):
    graph = with_twins(boolean_lattice(4), 70, upper=[0b0111, 0b1011])
    tune(
        fewest_states_to_leap=0,
        fewest_records_to_settle=fewest_records,
        most_candidates_for_each_bit=1e9,
        largest_share_of_a_part=1,
    )
    family = sc.closures(graph, algorithm="sweep")
    assert sc.count_closures(graph, algorithm="sweep") == 2741333743305829046550686
    assert all(operator in family for operator in family.sample(5, seed=0))


def test_a_value_out_of_its_range_is_refused():
    for name, usual, least, most, _ in settings():
        beyond = [least - 1, math.nan, "1", *[most + max(1, most)] * (most < math.inf)]
        for value in beyond + [least + 0.5] * isinstance(usual, int):
            with pytest.raises(ValueError, match=f"{name} must be .* from {least} to "):
                tune(**{name: value})
    with pytest.raises(ValueError, match="there is no setting 'fewest_states'"):
        tune(fewest_states=1)
