"""The sweep with clauses, each lever forced on, against the definition and the Python sweep."""

import functools
import itertools
import math
import random
from dataclasses import replace

import pytest
from random_cores import (
    assert_each_number_is_its_own,
    by_python,
    by_size,
    core_of,
    eager_tuning,
    machine,
    numbered,
    random_core,
)
from support import boolean_lattice, long, random_order
from test_kernel import by_one_sequence, by_pieces, by_portable_sweep, by_restarts, by_sweep

import sage_closures as sc
from catalogue import clauses
from catalogue.tuning import tune
from sage_closures._cores.engines.layers import Layers
from sage_closures._cores.planning.plan import Plan
from sage_closures._cores.rule.orbits import orbit_rule
from sage_closures._cores.rule.rule import Core
from sage_closures._orders.demands import Demand, in_sequence
from sage_closures._orders.groups import orbits_of

pytestmark = pytest.mark.usefixtures("eager")


def random_demand(rng, size):
    def some(most):
        return frozenset(rng.sample(range(size), min(rng.randint(1, most), size)))

    sets = frozenset(some(rng.choice([1, 1, 1, 3])) for _ in range(rng.randint(0, 3)))
    return Demand(
        some(rng.choice([1, 2, 5])) if rng.random() < 0.8 or not sets else frozenset(), sets
    )


def with_demands(rng, core):
    """Half the time with all their images, so that the symmetry stays."""
    plan = Plan(core, machine())
    plan.find_symmetry(math.inf)
    found = [random_demand(rng, len(core)) for _ in range(rng.choice([1, 1, 2, 4, 9]))]
    generators = plan.generators() if rng.random() < 0.5 and len(found) < 3 else []
    for demand in found:
        moved = {demand.renamed(image.__getitem__) for image in generators}
        found += moved.difference(found) if len(found) < 200 else ()
    return replace(core, clauses=in_sequence(found))


def by_definition(rule):
    edges, total = rule.alive_edges(), 0
    for chosen in itertools.product((0, 1), repeat=len(rule)):
        alive = functools.reduce(
            lambda state, x: state & ~edges.killed_by(x),
            itertools.compress(range(len(rule)), chosen),
            edges.all_alive,
        )
        total += all(one.holds(chosen) for one in rule.clauses) * math.prod(
            (w.free if is_in else w.out) if edges.is_free(x, alive) else w.forced * is_in
            for x, (w, is_in) in enumerate(zip(rule.weights, chosen, strict=True))
        )
    return total


@functools.cache
def solved_rules():
    rng = random.Random(31)
    tiny = [
        with_demands(rng, random_core(rng, random_order(rng, rng.randint(1, 8)))) for _ in range(80)
    ]
    larger = [with_demands(rng, random_core(rng)) for _ in range(120)]
    larger += [orbit_rule(one, range(len(one)), clauses=one.clauses) for one in larger[:30]]
    return [(one, by_definition(one)) for one in tiny] + [(one, by_python(one)) for one in larger]


def test_the_python_sweep_against_the_definition():
    assert all(by_python(rule) == count for rule, count in solved_rules()[:80])
    assert sum(count > 0 for _, count in solved_rules()) > 120


@pytest.mark.parametrize("edge_clauses", [0, 1e9])
@pytest.mark.parametrize("engine", [by_sweep, by_portable_sweep])
def test_with_edges_as_bits_and_as_clauses(engine, edge_clauses, monkeypatch):
    monkeypatch.setattr(
        "test_kernel.eager_tuning",
        functools.partial(eager_tuning, most_edge_clauses_for_a_clause=edge_clauses),
    )
    rng = random.Random(edge_clauses)
    for rule, count in solved_rules():
        assert engine(rule, rng) == count


@pytest.mark.parametrize("engine", [by_one_sequence, by_pieces, *long(by_restarts)])
def test_in_pieces_and_after_restarts(engine):
    rng = random.Random(2)
    for rule, count in solved_rules()[::2]:
        assert engine(rule, rng) == count


def test_by_size():
    rng = random.Random(3)
    for rule, _ in solved_rules()[:200:2]:
        graded = replace(by_size(rule, 8), clauses=rule.clauses)
        assert by_sweep(graded, rng) == by_python(graded)


def test_draws_meet_the_clauses():
    rng = random.Random(4)
    for rule, count in solved_rules()[::2]:
        tune(**eager_tuning(rng, most_edge_clauses_for_a_clause=rng.choice([0, 1e9])))
        total, choices = numbered(rule, "sweep")
        found = choices(list({rng.randrange(total) for _ in range(40 * bool(total))}))
        assert total == count
        assert all(one.holds(fates) for fates, _ in found for one in rule.clauses)
        assert_each_number_is_its_own(rule, found)


def rule_of(problem):
    question = sc.closures(problem.order, satisfying=problem.satisfying)._systems.question
    constraints, order = question.constraints, question.order
    return Core(order.covers, constraints.weights(len(order)), 0, constraints.demands.clauses)


def states_of(problem, **tuning):
    tune(**tuning)
    plan = Plan(rule_of(problem), machine())
    plan.improve(1e7)
    layers = Layers(plan, 1 << 30)
    return layers.advance(math.inf, math.inf), layers.progress().states_met, sum(plan.widths)


@pytest.mark.parametrize(
    ("name", "most"), [("transfer 4x4", 6e4), ("additive grid8x8", 3e4), ("connectedness 6", 4e5)]
)
def test_the_planner_finds_a_narrow_sequence_and_knows_its_width(name, most):
    make, expected = clauses.KNOWN[name]
    for seed in range(2):
        count, states, planned = states_of(clauses.shuffled(make(), seed))
        assert count == expected
        assert states < most
        assert states / 8 < planned < 8 * states


def test_edges_as_clauses_merge_more_states():
    problem = clauses.KNOWN["additive grid8x8"][0]()
    as_bits = states_of(problem, most_edge_clauses_for_a_clause=0)
    assert as_bits[0] == states_of(problem)[0]
    assert as_bits[1] > states_of(problem)[1]


def test_a_symmetry_must_keep_the_clauses():
    core = core_of(boolean_lattice(3))
    plan = Plan(replace(core, clauses=[Demand.clause([1], [2])]), machine())
    plan.find_symmetry(math.inf)
    assert orbits_of(8, plan.generators()) == list(range(8))
