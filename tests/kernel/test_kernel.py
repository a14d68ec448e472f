"""The compiled sweep against the Python one, with every lever pulled. CI sanitizes these."""

import errno
import functools
import itertools
import math
import os
import random
import struct
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import networkx
import pytest
from random_cores import (
    EAGER,
    by_python,
    by_size,
    core_of,
    eager_tuning,
    machine,
    numbered,
    random_core,
    solved_cores,
    symmetric_order,
)
from support import boolean_lattice, digraph, shuffled

import catalogue
import sage_closures as sc
from catalogue import families
from catalogue.tuning import tune
from sage_closures._cores.choice import counter, race
from sage_closures._cores.engines import cases, rounds, search, task, thin_sweep
from sage_closures._cores.engines.contract import Outlook, Status, Turn
from sage_closures._cores.engines.layers import Layers
from sage_closures._cores.engines.search import Search
from sage_closures._cores.engines.sweep import Sweep, count_if_small
from sage_closures._cores.engines.task import Task
from sage_closures._cores.estimation.aim import Aim
from sage_closures._cores.estimation.evidence import Mean, Run
from sage_closures._cores.machine.options import Options
from sage_closures._cores.planning import plan as planning
from sage_closures._cores.planning.plan import Plan
from sage_closures._cores.rule.closure_cases import closure_cases
from sage_closures._cores.rule.orbits import orbit_rule
from sage_closures._cores.rule.rule import Conditions, Core
from sage_closures._cores.rule.weights import PLAIN, Weights
from sage_closures._cores.running.checkpoints import keeper
from sage_closures._cores.running.checkpoints.ledger import Ledger, Subject
from sage_closures._cores.running.checkpoints.schedule import Schedule
from sage_closures._orders import groups
from sage_closures._orders.hasse import Edges
from sage_closures._support.features import compiled_kernel

pytestmark = pytest.mark.usefixtures("eager")


def by_sweep(core, rng, **tuning):
    """It pauses at random."""
    tune(**eager_tuning(rng, **tuning))
    limit = rng.choice([None, 4_000, 12_000, 50_000])
    sweep, total = Sweep(Task(core, machine(rng.randint(1, 4), limit))), None
    while total is None:
        is_ready = sweep.status is Status.READY
        total = sweep.run(Turn(rng.choice([0, 0, 0, 1e-4]))) if is_ready else sweep.prepare(1e9)
    return total


def by_portable_sweep(core, rng):
    return by_sweep(core, rng, most_vector_bytes=16)


def by_one_sequence(core, rng):
    tune(**eager_tuning(rng))
    plan = Plan(core, machine(rng.randint(1, 3)))
    plan.find_symmetry()
    return Layers(plan.with_one_sequence(), 1 << 30).advance(math.inf, math.inf)


def by_components(core, rng):
    tune(**EAGER, most_vector_bytes=rng.choice([16, 32]))
    limit, entries = rng.choice([1 << 30, 150_000]), rng.choice([0, 8, 60, 1e5])
    found = compiled_kernel().ComponentSearch(core.graph, limit, entries, float)
    found.split(rng.choice([0, 1e3, 1e5]), float)
    found.count(0, 2, float)
    found.count(math.inf, rng.randint(1, 4), float)
    return found.total


def by_thin_sweep(core, _rng):
    return compiled_kernel().count_if_thin(core.covers, core.weights, math.inf, 1 << 30, float)


def by_cases(core, rng):
    plan = Plan(core, machine())
    plan.find_symmetry()
    found = list(closure_cases(core, plan.orbits()))
    return sum(times * by_sweep(case, rng) for times, case, _ in found) if found else None


def at_random(patch, rng):
    """Returns an engine's name. Even the smallest core is cut into pieces."""
    tune(**eager_tuning(rng))
    patch.setattr(counter, "SMALL_RULE", 0)
    patch.setattr(rounds, "_FEWEST_RECORDS_OF_A_PIECE", rng.choice([1, 5, 50]))
    patch.setattr(search, "_MOST_ENTRIES", rng.choice([0, 30]))
    patch.setattr(search, "_SHARE_FOR_SPLITTING", 30)
    return rng.choice(["sweep", "sweep", "search"])


def by_pieces(core, rng):
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(rng.randint(1, 4)) as pool:
        options = Options(executor=pool, algorithm=at_random(patch, rng))
        with counter.counting(options) as chooser:
            return chooser.count(core)


def by_restarts(core, rng):
    """It saves at each pause and often stops there, to go on with other threads or workers."""
    write, saves = Ledger.save, rng.randint(1, 60)

    def save_and_stop(ledger, *arguments):
        nonlocal saves
        write(ledger, *arguments)
        if (saves := saves - 1) >= 0 and rng.random() < 0.3:
            raise KeyboardInterrupt

    with (
        pytest.MonkeyPatch.context() as patch,
        tempfile.TemporaryDirectory() as folder,
        ThreadPoolExecutor(3) as pool,
    ):
        algorithm = at_random(patch, rng)
        patch.setattr(keeper, "_LEAST_SECONDS", 0)
        patch.setattr(keeper, "time", SimpleNamespace(monotonic=float))
        patch.setattr(Ledger, "save", save_and_stop)
        patch.setattr(Schedule, "is_worth_saving", lambda *_: True)
        patch.setattr(os, "fsync", lambda _: None)
        patch.setattr(Schedule, "seconds_until_due", property(lambda _: 0 if saves > 0 else 99))
        while True:
            options = Options(
                threads=rng.randint(1, 3),
                memory_limit=rng.choice([None, 500, 20_000]) if algorithm == "sweep" else None,
                executor=rng.choice([None, None, pool]),
                checkpoint=folder,
                algorithm=algorithm,
            )
            with suppress(KeyboardInterrupt), counter.counting(options, Subject([], [])) as chooser:
                return chooser.count(core)


ENGINES = [
    by_pieces,
    by_restarts,
    by_sweep,
    by_portable_sweep,
    by_one_sequence,
    by_components,
    by_thin_sweep,
    by_cases,
]


@pytest.mark.parametrize("engine", ENGINES)
def test_agreement_with_weights_symmetry_threads_and_tiny_memory(engine):
    rng = random.Random(1)
    outcomes = [(engine(core, rng), expected) for core, expected in solved_cores()]
    answered = [(count, expected) for count, expected in outcomes if count is not None]
    assert [count for count, _ in answered] == [expected for _, expected in answered]
    least = {by_thin_sweep: 250, by_cases: 25}.get(engine, len(outcomes))
    assert len(answered) >= least


@pytest.mark.parametrize("engine", [*ENGINES[:5], by_cases])
def test_every_engine_sweeps_by_size(engine):
    rng = random.Random(6)
    for core, _ in solved_cores()[:: 3 if engine in ENGINES[:2] else 1]:
        graded = by_size(core, rng.choice([8, 16]))
        total = engine(graded, rng)
        assert total == by_python(graded) or (total is None and engine is by_cases)


@pytest.mark.parametrize("limit", [None, 3_000, 30_000])
def test_the_choice_of_an_engine_changes_no_count(limit, monkeypatch):
    """The race is told nonsense, so it changes its mind all the time; and plans are made again."""
    rng = random.Random(2)

    def outlook(_engine):
        return Outlook(0, 1e6, rng.choice([1, 10, 100, 1000]))

    for module in (task, cases, search):
        monkeypatch.setattr(module, "SHORT_WORK", 0)
    for engine in (Sweep, Search):
        monkeypatch.setattr(engine, "outlook", outlook)
    monkeypatch.setattr(Plan, "misjudgement", lambda *_: rng.choice([12, *[None] * 9]))
    monkeypatch.setattr(cases, "_LEAST_GAIN_OF_CASES", 0)
    monkeypatch.setattr(planning, "_LARGEST_LISTED_GROUP", 2)
    monkeypatch.setattr(search, "_SHARE_FOR_JUDGING", 1e9)
    monkeypatch.setattr(race, "LEAD", 5)
    for core, expected in solved_cores()[::3]:
        monkeypatch.setattr(search, "_MOST_ENTRIES", rng.choice([0, 30, 1e5]))
        monkeypatch.setattr(thin_sweep, "MODEST_BYTES", rng.choice([0, 1e9]))
        with counter.counting(Options(threads=2, memory_limit=limit)) as chooser:
            assert chooser.count(core) == expected


@pytest.mark.parametrize("widths", [(3, 3), (3, 4), (2, 5)])
def test_chains_of_stabilisers_with_ties(widths):
    core = core_of(families.product_of_diamonds(*widths))
    expected = by_python(core)
    assert by_one_sequence(core, random.Random(0)) == by_sweep(core, random.Random(1)) == expected


def test_the_small_cores_of_these_tests_do_leap():
    rng, leaping = random.Random(2), 0
    for core, expected in solved_cores()[120:]:
        tune(**eager_tuning(rng, most_steps_of_a_leap=8))
        layers, steps, total = Layers(Plan(core, machine()), 1 << 30), [0], None
        while total is None:
            total = layers.advance(math.inf, 0)
            steps.append(layers.progress().step)
        assert total == expected
        leaping += any(b - a > 1 for a, b in itertools.pairwise(steps))
    assert leaping > 150


def test_settling_narrows_the_layers():
    core = catalogue.load_core("tamari5")
    settled = sum(widths(core, improved=False))
    tune(**EAGER | {"most_candidates_for_each_bit": -1})
    assert settled < sum(widths(core, improved=False))


def test_early_kills_narrow_the_layers_of_an_order_that_is_no_lattice():
    core = catalogue.load_core("bruhat4")
    tune(**EAGER | {"most_candidates_for_each_bit": -1})
    early = sum(widths(core, improved=False))
    tune(**EAGER | {"fewest_records_to_settle": math.inf})
    assert early < sum(widths(core, improved=False))


def test_a_plan_that_proves_wrong_is_made_again():
    plan = Plan(catalogue.load_core("boolean6"), machine())
    plan.compiled.follow(first := plan.sequence, [1] * 40 + [1e6] * 24)
    plan.is_improved = True
    assert Sweep(Task.with_plan(plan)).finish() == 75973751474
    assert (plan.group_order, plan.sequence == first) == (720, False)


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("limit", [None, 400_000])
@pytest.mark.parametrize("name", ["partitions5", "grid4x4x4"])
def test_wide_layers_on_several_threads(name, limit, threads):
    count = sc.count_closures(catalogue.load(name), threads=threads, memory_limit=limit)
    assert count == catalogue.known_counts()[name]


def test_keys_of_many_words():
    """Few states, but each needs hundreds of bits."""
    rng = random.Random(0)
    edges = [(("low", i), u) for i in range(200) for u in rng.sample(range(11), 4)]
    order = sc.adapt(digraph([*edges, *((u, "top") for u in range(11))]))._source.order
    core = Core(order.covers, [PLAIN] * len(order))
    level_by_level = sorted(range(len(order)), key=lambda x: len(order.covers[x]))
    expected = by_python(core, level_by_level)
    assert Layers(Plan(core, machine(2), level_by_level), 1 << 30).compiled.finish() == expected


def sweep_from(value_words, sum_bits):
    """Its first state has this value, which is said to have so many bits."""
    tune()
    sweep = Layers(Plan(core_of(digraph([(0, 1)])), machine()), 1 << 30).compiled
    sweep.advance(math.inf, 0, math.inf)
    sweep.open(0, 1, sum_bits, 1)
    sweep.add(struct.pack(f"<Q{len(value_words)}Q", 0, *value_words), len(value_words))
    return sweep


@pytest.mark.parametrize("value_words", [[1 << 63], [5, 1]], ids=["last carry", "high word"])
def test_a_value_past_its_bound_is_an_error(value_words):
    value = sum(word << 64 * w for w, word in enumerate(value_words))
    assert sweep_from([*value_words, 0, 0], value.bit_length()).finish() == 2 * value
    with pytest.raises(RuntimeError, match="outgrew its storage"):
        sweep_from(value_words, 3).finish()


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[-1] ^= 1
    file.write_bytes(content)


def cut_off_a_word(file):
    os.truncate(file, file.stat().st_size - 8)


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="the files have no other name")
@pytest.mark.parametrize("damage", [flip_a_bit, cut_off_a_word])
@pytest.mark.parametrize("is_for_draws", [False, True])
def test_a_damaged_spill_file_is_a_clear_error(damage, is_for_draws, tmp_path):
    def spilled():
        return [
            file for file in Path("/proc/self/fd").iterdir() if tmp_path in file.resolve().parents
        ]

    core = catalogue.load_core("grid12x12")
    if is_for_draws:
        total, choices = numbered(core, "sweep", limit=20_000, scratch=tmp_path)
        go_on = functools.partial(choices, [total - 1])
    else:
        own = machine(scratch=tmp_path)
        layers = Layers(Plan(core, own), 4_000, own.scratch)
        while not spilled():
            assert layers.advance(math.inf, 0) is None
        go_on = layers.compiled.finish
    for file in spilled():
        damage(file)
    with pytest.raises(OSError, match=f"scratch folder {tmp_path} is damaged") as caught:
        go_on()
    assert caught.value.errno == errno.EIO


def widths(core, improved):
    plan = Plan(core, machine())
    if improved:
        plan.improve(3e7)
    sweep = Layers(plan, 1 << 30).compiled
    sweep.finish()
    return sweep.widths()


@pytest.mark.parametrize("name", ["dyck6", "dominance16", "grid4x4x4", "grid3x3x3x3"])
def test_planned_widths_are_near_the_true_ones(name):
    plan = Plan(catalogue.load_core(name), machine())
    plan.group_order = 1  # so it looks for no symmetry, whose gain is only guessed
    plan.improve(3e6, misjudgement=8)
    layers = Layers(plan, 1 << 30)
    assert layers.advance(math.inf, math.inf) == catalogue.known_counts()[name]
    assert 1 / 2 < sum(plan.widths) / sum(layers.true_widths()) < 2


def test_the_divisors_of_55440_get_a_narrow_sequence():
    """The best of the heuristics meets over 30 million states."""
    assert sum(widths(catalogue.load_core("divisors55440"), improved=True)) < 1.2e7


@pytest.mark.parametrize("atoms", [1030, 1100])
def test_a_long_order_gets_no_sequence_that_goes_astray_at_its_end(atoms):
    tune()  # eager symmetry would take minutes on so large a group
    product = networkx.cartesian_product(families.wide_diamond(atoms + 2)[0], families.chain(3)[0])
    layers = Layers(Plan(core_of(product), machine()), 1 << 30)
    assert layers.advance(math.inf, most_states=4e5) is not None


def test_a_sketch_knows_that_layers_at_most_double():
    """Else a hopeless sweep would seem far ahead of its plan, and nearly done."""
    planned = Plan(core_of(boolean_lattice(9)), machine()).widths
    assert all(width <= 2 << step for step, width in enumerate(planned[:100]))


def test_a_rehearsal_shares_the_work_and_keeps_the_count():
    grid, found = catalogue.load("dyck6"), []
    passes = compiled_kernel().rehearse(lambda: found.append(sc.count_closures(grid, threads=3)))
    assert found == [catalogue.known_counts()["dyck6"]]
    assert max(sum(map(bool, seconds)) for seconds, _ in passes) == 3


def test_symmetry_narrows_the_layers():
    core = catalogue.load_core("boolean5")
    assert 5 * max(widths(core, improved=True)) < max(widths(core, improved=False))


@pytest.mark.parametrize("name", ["tamari5", "grid8x8", "dominance14", "randposet400", "boolean5"])
def test_the_sweep_does_not_depend_on_labels(name):
    seen = set()
    for seed in range(3):
        order = sc.adapt(shuffled(catalogue.load(name), random.Random(seed)))._source.order
        core = Core(order.covers, [PLAIN] * len(order))
        seen.add(tuple(widths(core, improved=False)))
    assert len(seen) == 1


@pytest.mark.parametrize(
    ("name", "order"),
    [("subspaces2-4", 20160), ("plane5", 372000), ("cubefaces3", 48), ("weak4", 2)],
)
def test_the_whole_group_is_found(name, order):
    assert Plan(catalogue.load_core(name), machine()).compiled.find_symmetry(1e9, float) == order


def test_an_order_that_starts_at_the_bottom_is_refused():
    core = catalogue.load_core("boolean4")
    with pytest.raises(ValueError, match="each after those above it"):
        Plan(core, machine(), range(16))


def test_the_short_cut_declines_cycles_and_large_orders():
    assert count_if_small(Edges.of([[1], [0]])) is None
    assert count_if_small(Edges.of([[]] * 17)) is None


def bounded(edges):
    graph = digraph(edges)
    graph.add_edges_from([("bottom", x) for x in graph if not graph.in_degree(x)])
    graph.add_edges_from([(x, "top") for x in graph if not graph.out_degree(x)])
    return graph


@pytest.mark.parametrize(
    "edges",
    [
        [(x, x + 1) if x % 2 else (x + 1, x) for x in range(700)],
        [(x, 300 + (x + step) % 300) for x in range(300) for step in (0, 1)],
        [(x, (x - 1) // 2) for x in range(1, 1023)],
    ],
    ids=["fence", "crown", "tree"],
)
def test_wide_sparse_cores_get_narrow_layers(edges):
    order = sc.adapt(shuffled(bounded(edges), random.Random(0)))._source.order
    assert max(widths(Core(order.covers, [PLAIN] * len(order)), improved=False)) < 200


def test_cores_of_orbits_on_every_engine():
    rng = random.Random(3)
    for _ in range(60):
        core = random_core(rng, symmetric_order(rng))
        kinds = [core.weights.index(weights) for weights in core.weights]
        generators = groups.automorphisms(core.covers, kinds)
        orbits = groups.orbits_of(len(kinds), rng.sample(generators, min(len(generators), 1)))
        quotient = orbit_rule(core, orbits)
        expected = by_python(quotient)
        for engine in (by_sweep, by_one_sequence, by_components, by_pieces, by_restarts):
            assert engine(quotient, rng) == expected


def test_any_conditions_count_as_they_are_defined():
    rng = random.Random(5)
    for _ in range(150):
        size = rng.randint(1, 9)
        killers = [
            [
                [y for y in range(x + 1, size) if rng.random() < 0.4]
                for _ in range(rng.randint(0, 3))
            ]
            for x in range(size)
        ]
        rule = Conditions(killers, [Weights(*rng.choices(range(6), k=3)) for _ in killers])
        expected = 0
        for chosen in itertools.product((0, 1), repeat=size):
            free = [any(not any(chosen[y] for y in edge) for edge in edges) for edges in killers]
            expected += math.prod(
                (w.free if is_free else w.forced) if is_in else w.out * is_free
                for w, is_in, is_free in zip(rule.weights, chosen, free, strict=True)
            )
        assert by_python(rule) == by_sweep(rule, rng) == by_components(rule, rng) == expected


@pytest.mark.long
def test_clauses_on_every_engine():
    rng = random.Random(7)
    for _ in range(40):
        graph = rng.choice(
            [boolean_lattice(4), catalogue.load("weak4"), families.product_of_diamonds(2, 3)]
        )
        satisfying = [*rng.sample(["additive", "convex", "T0", "nucleus"], rng.randint(0, 2))]
        satisfying += [
            sc.Clause(*(rng.sample(list(graph), rng.randint(0, 3)) for _ in "ab"))
            for _ in range(rng.randint(0, 2))
        ]
        systems = sc.closures(graph, satisfying=satisfying)._systems
        size, constraints = len(graph), systems.constraints
        core = Core(systems.order.covers, constraints.weights(size))
        rule = orbit_rule(core, range(size), clauses=constraints.demands.clauses)
        expected = sum(1 for _ in systems.starting_at(0))
        if constraints.demands.is_contradictory:  # no engine is given an empty clause
            assert expected == 0
            continue
        for engine in (by_sweep, by_one_sequence, by_components, by_pieces, by_restarts):
            assert engine(rule, rng) == expected


def test_conjugacy_classes():
    cycle, swap = [*range(1, 8), 0], [1, 0, *range(2, 8)]
    classes = compiled_kernel().conjugacy_classes(8, [cycle, swap], 10**6, 1 << 30, float)
    assert (len(classes), sum(size for _, size in classes)) == (22, math.factorial(8))
    assert compiled_kernel().conjugacy_classes(8, [cycle, swap], 40_000, 1 << 30, float) == []


@pytest.mark.parametrize("is_portable", [False, True])
def test_the_estimator_is_right_on_average(is_portable):
    tune(most_vector_bytes=16 if is_portable else 32)
    rng, errors = random.Random(4), []
    for core, count in solved_cores()[120:200]:
        for is_as_planned in (True, False) if count else ():
            plan = Plan(core, machine()).compiled
            sweep = compiled_kernel().ThinnedSweep(plan, is_as_planned, [], 0, 1 << 30, float)
            runs = [
                (Aim().log_count(by_size), is_whole)
                for _ in range(10)
                for by_size, is_whole in sweep.run(4, rng.sample(range(999), 2), float)
            ]
            whole = [log_count for log_count, is_whole in runs if is_whole]
            assert whole == pytest.approx([math.log(count)] * len(whole), rel=1e-12)
            mean = Mean([Run(10**6, log_count) for log_count, _ in runs])
            errors += [] if whole else [(mean.value - math.log(count), mean.error)]
    assert len(errors) > 40
    assert sum(abs(error) < 3 * expected for error, expected in errors) > 0.85 * len(errors)
    assert abs(sum(math.expm1(error) for error, _ in errors)) < 0.02 * len(errors)
