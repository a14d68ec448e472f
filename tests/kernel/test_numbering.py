"""Draws are uniform because each choice has its share of the numbers. CI sanitizes these."""

import functools
import math
import random
from collections import Counter

import pytest
from random_cores import (
    assert_each_number_is_its_own,
    core_of,
    eager_tuning,
    machine,
    numbered,
    numbering_of,
    random_core,
    solved_cores,
    symmetric_order,
)
from support import boolean_lattice, long, random_order

import catalogue
from catalogue import families
from catalogue.tuning import tune
from sage_closures._cores.choice import counter
from sage_closures._cores.engines import cases, search
from sage_closures._cores.engines.python_numbering import PythonNumbering
from sage_closures._cores.rule.orbits import orbit_rule
from sage_closures._cores.rule.rule import Core
from sage_closures._cores.rule.weights import Weights
from sage_closures._orders import groups

pytestmark = pytest.mark.usefixtures("eager")


@pytest.fixture(params=["sweep", "search"])
def engine(request, monkeypatch):
    monkeypatch.setattr(search, "_SHARE_FOR_SPLITTING", 30)
    monkeypatch.setattr(search, "_MOST_ENTRIES", 30)
    return request.param


@functools.cache
def small_rules():
    rng = random.Random(1)
    rules = [random_core(rng, bits=(1, 2)) for _ in range(400)]
    for core in [random_core(rng, symmetric_order(rng), bits=(1, 2)) for _ in range(30)]:
        kinds = [core.weights.index(weights) for weights in core.weights]
        generators = groups.automorphisms(core.covers, kinds)
        rules.append(orbit_rule(core, groups.orbits_of(len(kinds), generators[:1])))
    totals = [PythonNumbering(rule, machine()).total for rule in rules]
    return [(rule, total) for rule, total in zip(rules, totals, strict=True) if 0 < total < 2600]


@pytest.mark.long
def test_each_choice_has_as_many_numbers_as_it_weighs(engine):
    """There are as many numbers as pairs of a choice and a rest, and no pair comes twice."""
    rng = random.Random(2)
    assert len(small_rules()) > 150
    for rule, expected in small_rules():
        tune(**eager_tuning(rng))
        total, choices = numbered(rule, engine, rng.randint(1, 3), rng.choice([1 << 30, 9000]))
        assert total == expected
        assert_each_number_is_its_own(rule, choices(range(total)))


@pytest.mark.long
def test_without_the_kernel_whatever_the_memory():
    for rule, total in small_rules()[::4]:
        choices = PythonNumbering(rule, machine()).choices(range(total), machine())
        assert_each_number_is_its_own(rule, choices)
        tight = machine(memory_limit=12_000)
        assert PythonNumbering(rule, tight).choices(range(total), tight) == choices


def test_long_weights_with_any_threads_and_memory(engine):
    rng = random.Random(3)
    for core, expected in solved_cores()[::2]:
        tune(**eager_tuning(rng))
        numbers = list({rng.randrange(expected) for _ in range(20 * bool(expected))})
        total, choices = numbered(core, engine, threads=1)
        found = choices(numbers)
        assert total == expected
        assert_each_number_is_its_own(core, found)
        assert numbered(core, engine, 3, 6000)[1](numbers[:5]) == found[:5]


def test_the_cases_of_an_avoided_element(monkeypatch):
    monkeypatch.setattr(cases, "SHORT_WORK", 0)
    monkeypatch.setattr(cases, "_LEAST_GAIN_OF_CASES", 0)
    core = core_of(boolean_lattice(4))
    core = core.with_weights([Weights(1, 0, 0), *core.weights[1:]])
    total, choices = numbered(core, "sweep")
    assert total == 2480 - 2271
    assert_each_number_is_its_own(core, choices(range(total)))
    assert type(numbering_of(core, machine())).__name__ == "_NumberedCases"


@pytest.mark.parametrize("seed", [0, *long(1, 2, 3)])
@pytest.mark.parametrize("name", ["boolean5", "bruhat4", "tamari5", "diamonds"])
def test_marginals_with_each_lever(name, seed, engine):
    graph = families.product_of_diamonds(3, 4) if name == "diamonds" else catalogue.load(name)
    core, rng, draws = core_of(graph), random.Random(seed), 1500
    tune(**eager_tuning(rng))
    total, choices = numbered(core, engine)
    numbers = list({rng.randrange(total) for _ in range(draws)})
    found = choices(numbers)
    assert_each_number_is_its_own(core, found[:300])
    seen = Counter(x for fates, _ in found for x, fate in enumerate(fates) if fate)
    for x, times in enumerate(counts_with_each_element(tuple(map(tuple, core.covers)))):
        share = times / total
        spread = math.sqrt(share * (1 - share) / len(found))
        assert abs(seen[x] / len(found) - share) <= 4.5 * spread


@functools.cache
def counts_with_each_element(covers):
    core = Core(covers, [Weights(1, 1, 1)] * len(covers))
    with counter.counting(machine().options) as chooser:
        return [chooser.count(core.halves(x)[1]) for x in range(len(core))]


def test_a_number_past_the_end_is_refused(engine):
    total, choices = numbered(core_of(random_order(random.Random(0), 9)), engine)
    with pytest.raises(IndexError, match="no choice has this number"):
        choices([total])
