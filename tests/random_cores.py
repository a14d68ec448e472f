"""Random weighted cores, with counts that owe nothing to the compiled kernel."""

import functools
import math
import random

import networkx as nx
from support import (
    boolean_lattice,
    digraph,
    has_least_above,
    random_order,
    shuffled,
    systems_by_definition,
    up_sets,
)

import sage_closures as sc
from sage_closures._cores.choice.counter import CoreCounter
from sage_closures._cores.engines.numbering import Records
from sage_closures._cores.engines.python_plan import PythonPlan
from sage_closures._cores.machine.machine import Machine
from sage_closures._cores.machine.options import Options
from sage_closures._cores.rule.rule import Core
from sage_closures._cores.rule.weights import PLAIN, REQUIRED, Fate, Weights
from sage_closures._cores.running.watch import Watch

# The kernel uses on the smallest layers what pays only on large ones.
EAGER = {
    "fewest_records_to_settle": 0,
    "most_candidates_for_each_bit": 1e9,
    "fewest_states_for_symmetry": 0,
    "most_idle_layers": 0,
    "fewest_states_to_leap": 0,
    "largest_share_of_a_part": 1,
    "least_effort_to_split": 0,
    "largest_case": 0,
    "effort_left_by_a_block": 1,
    "most_bits_of_a_mark": 3,
}


def eager_tuning(rng, **others):
    """With one of the ways to take images under a group, and to leap."""
    ways = {
        "largest_listed_group": rng.choice([0, 48]),
        "most_images_in_a_step": rng.choice([0, 47]),
        "largest_single_stage": rng.choice([0, 48]),
        "largest_last_stage": rng.choice([0, 0, 24]),
        "most_steps_of_a_leap": rng.choice([0, 2, 3, 8, 12]),
        "states_in_the_cache": rng.choice([5, 4000]),
        "most_states_in_the_cache": rng.choice([20, 300, 1 << 15]),
        "fewest_doubted_bits": rng.choice([0, 8]),
        "care_for_lookouts": rng.choice([1, 1e9]),
        "most_vector_bytes": rng.choice([32, 64]),
    }
    return EAGER | ways | others


def machine(threads=1, memory_limit=1 << 30, **options):
    return Machine(Options(threads=threads, memory_limit=memory_limit, **options))


def by_python(rule, start=()):
    return PythonPlan(rule, machine(), start).count()


def symmetric_order(rng):
    """A power of a small order, or some ranks of a Boolean lattice."""
    if rng.random() < 0.5:
        factor = nx.transitive_closure(random_order(rng, rng.randint(3, 5)))
        return nx.cartesian_product(factor, factor)
    n = rng.randint(3, 5)
    ranks = rng.sample(range(n + 1), rng.randint(3, 4))
    whole = nx.transitive_closure(boolean_lattice(n))
    return digraph(whole.subgraph(x for x in whole if x.bit_count() in ranks).edges)


def core_of(graph):
    order = sc.adapt(graph)._source.order
    return Core(order.covers, [PLAIN] * len(order))


def random_core(rng, graph=None, bits=(2, 64, 130)):
    if graph is None:
        graph = (
            symmetric_order(rng) if rng.random() < 0.7 else random_order(rng, rng.randint(8, 24))
        )
    order = sc.adapt(shuffled(graph, rng))._source.order

    def unusual():
        big = [rng.getrandbits(rng.choice(bits)) for _ in range(3)]
        return rng.choice([REQUIRED, Weights(1, 0, 0), Weights(0, *big[1:]), Weights(*big)])

    # Weights that depend on the degrees keep the symmetry; single ones break it.
    by_degrees = {}
    weights = [
        by_degrees.setdefault(
            (len(up), len(low)), unusual() if up and rng.random() < 0.2 else PLAIN
        )
        for up, low in zip(order.covers, order.lower_covers, strict=True)
    ]
    for _ in range(rng.choice([0, 0, 1, 3])):
        weights[rng.randrange(len(weights))] = unusual()
    return Core(order.covers, weights)


def weighted_count_by_definition(core):
    graph = digraph(
        [(x, u) for x, upper in enumerate(core.covers) for u in upper], range(len(core.covers))
    )
    up, total = up_sets(graph), 0
    for system in systems_by_definition(graph):
        total += math.prod(
            w.out
            if x not in system
            else w.free
            if has_least_above(x, system - {x}, up)
            else w.forced
            for x, w in enumerate(core.weights)
        )
    return total


def by_size(core, digit_bytes):
    """Any number is a polynomial in its digits, so a core with long weights serves too."""
    t = 1 << 8 * digit_bytes
    marked = {PLAIN: Weights(1, t, t), REQUIRED: Weights(0, t, t)}
    return Core(core.covers, [marked.get(w, w) for w in core.weights], digit_bytes)


def numbering_of(rule, machine):
    return CoreCounter(machine, Watch()).solve(rule, Records()).numbering


def numbered(rule, engine, threads=2, limit=1 << 30, **options):
    own = machine(threads, limit, algorithm=engine, **options)
    numbering = numbering_of(rule, own)
    return numbering.total, functools.partial(numbering.choices, machine=own)


def weight_by_definition(rule, fates):
    """It also checks that each fate is the true one, where that matters."""
    edges, weight = rule.alive_edges(), 1
    alive = edges.all_alive
    for x in reversed(range(len(rule))):
        is_free, own = edges.is_free(x, alive), rule.weights[x]
        if fates[x] == Fate.OUT:
            assert is_free
        else:
            assert (fates[x] == Fate.FREE) == is_free or own.free == own.forced
            alive &= ~edges.killed_by(x)
        weight *= own[fates[x]]
    return weight


def assert_each_number_is_its_own(rule, choices):
    for fates, rest in choices:
        assert 0 <= rest < weight_by_definition(rule, fates)
    assert len({(tuple(map(bool, fates)), rest) for fates, rest in choices}) == len(choices)


@functools.cache
def solved_cores():
    """Tiny cores counted by the definition, and larger ones by the Python sweep."""
    rng = random.Random(0)
    tiny = [random_core(rng, random_order(rng, rng.randint(1, 9))) for _ in range(120)]
    larger = [random_core(rng) for _ in range(200)]
    return [(core, weighted_count_by_definition(core)) for core in tiny] + [
        (core, by_python(core)) for core in larger
    ]
