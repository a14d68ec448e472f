"""The compiled sweep against the Python one, with every lever pulled. CI sanitizes these."""

import math
import os
import random
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from cores import core_of, random_core, solved_cores, symmetric_order
from support import boolean_lattice, digraph, shuffled

import sage_closures as sc
from benchmarks import common, families
from sage_closures._cores import counter, searching
from sage_closures._cores.checkpoints.ledger import Ledger, Subject
from sage_closures._cores.closure_cases import closure_cases
from sage_closures._cores.cluster import spreading
from sage_closures._cores.engines import compiled_sweep, component_search
from sage_closures._cores.engines.compiled_sweep import CompiledSweep, count_if_small
from sage_closures._cores.engines.component_search import ComponentSearch
from sage_closures._cores.engines.python_sweep import PythonSweep
from sage_closures._cores.engines.thin_sweep import count_if_thin
from sage_closures._cores.estimation.evidence import Mean, Run
from sage_closures._cores.options import Options
from sage_closures._cores.orbit_core import orbit_core
from sage_closures._cores.planner import Planner
from sage_closures._cores.sweeping import sweep
from sage_closures._cores.weights import PLAIN, Core
from sage_closures._orders import groups
from sage_closures._orders.hasse import Edges
from sage_closures._support.features import compiled_kernel

pytestmark = pytest.mark.usefixtures("eager")


def by_sweep(core, rng):
    limit = rng.choice([None, 4_000, 12_000, 50_000])
    planner = Planner(Options(threads=rng.randint(1, 4), memory_limit=limit))
    return sweep(planner, planner.plan(core))


def by_portable_sweep(core, rng):
    compiled_kernel().set_trial(is_eager=True, is_portable=True)
    return by_sweep(core, rng)


def by_one_sequence(core, rng):
    plan = CompiledSweep(core)
    plan.find_symmetry(float)
    return plan.kernel_plan.try_one_sequence(math.inf, 1 << 30, rng.randint(1, 3), float)


def by_components(core, rng):
    compiled_kernel().set_trial(is_eager=True, is_portable=rng.random() < 0.5)
    limit, entries = rng.choice([1 << 30, 150_000]), rng.choice([0, 8, 60, 1e5])
    search = ComponentSearch(CompiledSweep(core), limit, float, entries)
    search.split(rng.choice([0, 1e3, 1e5]))
    interrupted = search.count(search.cases, 0, 2)
    if interrupted is not None:
        return interrupted
    return search.count(search.cases, math.inf, rng.randint(1, 4))


def by_thin_sweep(core, _rng):
    return count_if_thin(core, True, 1 << 30, float)


def by_cases(core, rng):
    plan = CompiledSweep(core)
    plan.find_symmetry(float)
    cases = list(closure_cases(core, plan.orbits()))
    return sum(times * by_sweep(case, rng) for times, case in cases) if cases else None


def by_pieces(core, rng):
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(rng.randint(1, 4)) as pool:
        patch.setattr(spreading, "_FEWEST_RECORDS_OF_A_PIECE", rng.choice([1, 5, 50]))
        planner = Planner(Options(executor=pool))
        return spreading.count_spread(planner, planner.plan(core))


def by_restarts(core, rng):
    """It saves after each bucket and often stops there, to go on with other threads and memory."""
    write, saves = Ledger.save, rng.randint(1, 60)

    def save_and_stop(ledger, *arguments, **options):
        nonlocal saves
        write(ledger, *arguments, **options)
        if (saves := saves - 1) >= 0 and rng.random() < 0.3:
            raise InterruptedError

    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory() as folder:
        patch.setattr(Ledger, "save", save_and_stop)
        patch.setattr(Ledger, "seconds_until_worth", lambda *_: 0)
        patch.setattr(os, "fsync", lambda _: None)
        patch.setattr(Ledger, "seconds_until_due", property(lambda _: 0 if saves > 0 else 99))
        while True:
            limit = rng.choice([None, 500, 20_000])
            options = Options(threads=rng.randint(1, 3), memory_limit=limit, checkpoint=folder)
            with (
                suppress(InterruptedError),
                counter.counting(options, Subject(core.covers, [])) as chooser,
            ):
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


@pytest.mark.parametrize("limit", [None, 3_000, 30_000])
def test_the_choice_of_an_engine_changes_no_count(limit, monkeypatch):
    monkeypatch.setattr(counter, "_LEAST_WORK_FOR_A_CHOICE", 0)
    monkeypatch.setattr(counter, "_LEAST_GAIN_OF_CASES", 0)
    monkeypatch.setattr(compiled_sweep, "_HUGE_GROUP", 4)
    monkeypatch.setattr(searching, "_SHARE_FOR_JUDGING", 1e9)
    monkeypatch.setattr(searching, "_MOST_GAIN_OF_SYMMETRY", 1e9)
    rng = random.Random(2)
    for core, expected in solved_cores()[::3]:
        monkeypatch.setattr(counter, "_LEAD_OVER_A_ROUGH_PLAN", rng.choice([1e-9, 1e9]))
        monkeypatch.setattr(searching, "_MOST_OVERRUN", rng.choice([0.01, 32]))
        monkeypatch.setattr(component_search, "_MOST_ENTRIES", rng.choice([0, 30, 1e5]))
        monkeypatch.setattr(counter, "_FEWEST_ELEMENTS_FOR_THIN", rng.choice([0, 99]))
        with counter.counting(Options(threads=2, memory_limit=limit)) as chooser:
            assert chooser.count(core) == expected


@pytest.mark.parametrize("widths", [(3, 3), (3, 4), (2, 5)])
def test_chains_of_stabilisers_with_ties(widths):
    core = core_of(families.product_of_diamonds(*widths))
    expected = PythonSweep(core).count(1 << 30, 1, float)
    assert by_one_sequence(core, random.Random(0)) == by_sweep(core, random.Random(1)) == expected


def test_settling_narrows_the_layers():
    core = common.load_core("tamari5")
    settled = sum(widths(core, improved=False))
    compiled_kernel().set_trial(is_eager=True, settles=False)
    assert settled < sum(widths(core, improved=False))


def test_early_kills_narrow_the_layers_of_an_order_that_is_no_lattice():
    core = common.load_core("bruhat4")
    early = sum(widths(core, improved=False))
    compiled_kernel().set_trial(is_eager=True, kills_early=False)
    assert early < sum(widths(core, improved=False))


def test_a_plan_that_proves_wrong_is_made_again():
    plan = CompiledSweep(common.load_core("boolean5"))
    assert plan.count(1 << 30, 1, float) == 1385552
    assert plan.group_order == 120


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("limit", [None, 400_000])
@pytest.mark.parametrize("name", ["partitions5", "grid4x4x4"])
def test_wide_layers_on_several_threads(name, limit, threads):
    count = sc.count_closures(common.load(name), threads=threads, memory_limit=limit)
    assert count == common.known_counts()[name]


def test_keys_of_many_words():
    """Few states, but each needs hundreds of bits."""
    rng = random.Random(0)
    edges = [(("low", i), u) for i in range(200) for u in rng.sample(range(11), 4)]
    order = sc.adapt(digraph([*edges, *((u, "top") for u in range(11))]))._source.order
    core = Core(order.covers, [PLAIN] * len(order))
    level_by_level = sorted(range(len(order)), key=lambda x: len(order.covers[x]))
    expected = PythonSweep(core, level_by_level).count(1 << 30, 1, float)
    assert CompiledSweep(core, level_by_level).count(1 << 30, 2, float) == expected


def widths(core, improved):
    plan = Planner(Options(threads=1)).plan(core) if improved else CompiledSweep(core)
    with plan.running(1 << 30, 1, float) as run:
        run.finish(False)
        return run.widths()


def test_symmetry_narrows_the_layers():
    core = common.load_core("boolean5")
    assert 5 * max(widths(core, improved=True)) < max(widths(core, improved=False))


@pytest.mark.parametrize("name", ["tamari5", "grid8x8", "dominance14", "randposet400", "boolean5"])
def test_the_sweep_does_not_depend_on_labels(name):
    seen = set()
    for seed in range(3):
        order = sc.adapt(shuffled(common.load(name), random.Random(seed)))._source.order
        core = Core(order.covers, [PLAIN] * len(order))
        seen.add(tuple(widths(core, improved=False)))
    assert len(seen) == 1


@pytest.mark.parametrize(
    ("name", "order"),
    [("subspaces2-4", 20160), ("plane5", 372000), ("cubefaces3", 48), ("weak4", 2)],
)
def test_the_whole_group_is_found(name, order):
    assert CompiledSweep(common.load_core(name)).kernel_plan.find_symmetry(1e9, float) == order


def test_an_order_that_starts_at_the_bottom_is_refused():
    core = common.load_core("boolean4")
    with pytest.raises(ValueError, match="each after those above it"):
        CompiledSweep(core, range(16))


def test_the_short_cut_declines_cycles_and_large_orders():
    assert count_if_small(Edges.of([[1], [0]])) is None
    assert count_if_small(Edges.of([[]] * 17)) is None


@pytest.mark.parametrize("limit", [None, 3_000])
def test_draws_through_symmetries_have_the_right_marginals(limit):
    graph = boolean_lattice(4)
    family, rng = sc.closures(graph, memory_limit=limit), random.Random(1)
    draws = [family.random_element(rng) for _ in range(3000)]
    assert all(draw in family for draw in draws[:500])
    closed = Counter(x for draw in draws for x in draw.fixed_points)
    for x in graph:
        assert closed[x] / 3000 == pytest.approx(sc.count_closures(graph, [x]) / 2480, abs=0.04)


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
        generators = groups.all_generators(core.covers, kinds)
        orbits = groups.orbits_of(len(kinds), rng.sample(generators, min(len(generators), 1)))
        quotient, _ = orbit_core(core, orbits)
        expected = PythonSweep(quotient).count(1 << 30, 1, float)
        for engine in (by_sweep, by_one_sequence, by_components, by_pieces):
            assert engine(quotient, rng) == expected


def test_conjugacy_classes():
    cycle, swap = [*range(1, 8), 0], [1, 0, *range(2, 8)]
    classes = compiled_kernel().conjugacy_classes(8, [cycle, swap], 10**6, 1 << 30, float)
    assert (len(classes), sum(size for _, size in classes)) == (22, math.factorial(8))
    assert compiled_kernel().conjugacy_classes(8, [cycle, swap], 40_000, 1 << 30, float) == []


@pytest.mark.parametrize("is_portable", [False, True])
def test_the_estimator_is_right_on_average(is_portable):
    compiled_kernel().set_trial(is_portable=is_portable)
    rng, errors = random.Random(4), []
    for core, count in solved_cores()[120:200]:
        for is_as_planned in (True, False) if count else ():
            sweep = CompiledSweep(core).thinned(is_as_planned, 1 << 30, float)
            runs = [
                run for _ in range(10) for run in sweep.run(4, rng.sample(range(999), 2), float)
            ]
            whole = [log_count for log_count, is_whole in runs if is_whole]
            assert whole == pytest.approx([math.log(count)] * len(whole), rel=1e-12)
            mean = Mean([Run(10**6, log_count) for log_count, _ in runs])
            errors += [] if whole else [(mean.value - math.log(count), mean.error)]
    compiled_kernel().set_trial()
    assert len(errors) > 40
    assert sum(abs(error) < 3 * expected for error, expected in errors) > 0.85 * len(errors)
    assert abs(sum(math.expm1(error) for error, _ in errors)) < 0.02 * len(errors)
