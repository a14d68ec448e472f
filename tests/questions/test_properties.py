"""``satisfying``, against the definitions of the properties."""

import pickle
import random
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, product

import networkx as nx
import pytest
from support import (
    PENTAGON,
    boolean_lattice,
    digraph,
    random_cases,
    random_nested_order,
    run,
    small_orders,
    systems_by_definition,
    up_sets,
)
from test_draws import assert_each_has_equally_many_lots

import catalogue
import sage_closures as sc
from catalogue import families
from catalogue.published import PUBLISHED, count
from mace4_bridge import cross_validate
from sage_closures import Clause
from sage_closures._isolation.tree import tree_of
from sage_closures._isolation.validity import valid_tree
from sage_closures._questions import listing

NAMES = "additive", "nucleus", "convex", "T0", "T1"


def least(elements, up):
    return next((x for x in elements if set(elements) <= up[x]), None)


def fitting_names(graph):
    up = up_sets(graph)
    has_bottom = least(graph, up) is not None
    has_joins = all(least(up[x] & up[y], up) is not None for x, y in combinations(graph, 2))
    return [
        "convex",
        *["T0", "T1"] * has_bottom,
        *["additive", "nucleus"] * (has_bottom and has_joins),
    ]


def satisfying_by_definition(graph, satisfying, **constraints):
    up, down, covers = up_sets(graph), up_sets(graph.reverse()), nx.transitive_reduction(graph)
    atoms = list(covers[bottom]) if (bottom := least(graph, up)) is not None else []

    def holds(one, system, c):
        if isinstance(one, Clause):
            return not set(one.if_all) <= system or not system.isdisjoint(one.then_any)
        if one in ("additive", "nucleus"):
            way = up if one == "additive" else down
            pairs = combinations(graph, 2)
            return all(
                c[least(way[x] & way[y], way)] == least(way[c[x]] & way[c[y]], way)
                for x, y in pairs
            )
        if one == "convex":
            return all(not covers[x] or not system.isdisjoint(covers[x]) for x in system)
        return len({c[a] for a in atoms}) == len(atoms) if one == "T0" else set(atoms) <= system

    return {
        system
        for system in systems_by_definition(graph, **constraints)
        for c in [{x: least(up[x] & system, up) for x in graph}]
        if all(holds(one, system, c) for one in satisfying)
    }


def automorphisms_keeping(graph, clauses, containing, avoiding):
    covers = nx.transitive_reduction(graph)
    return [
        g
        for g in nx.isomorphism.DiGraphMatcher(covers, covers).isomorphisms_iter()
        if all({g[x] for x in own} == set(own) for own in (containing, avoiding))
        and {Clause(map(g.get, c.if_all), map(g.get, c.then_any)) for c in clauses} == set(clauses)
    ]


def random_clauses(rng, graph):
    """Some treat a whole interval alike, as those that leave a suborder valid do."""
    up, down, elements = up_sets(graph), up_sets(graph.reverse()), list(graph)
    clauses = []
    for _ in range(rng.randint(1, 3)):
        a = rng.choice(elements)
        interval = list(up[a] & down[rng.choice(sorted(up[a]))])
        among = rng.choice([elements, interval])
        if_all, then_any = (rng.sample(among, min(rng.randint(0, 2), len(among))) for _ in "ab")
        clauses += rng.choice(
            [
                [Clause(if_all, then_any)] * bool(if_all or then_any),
                [Clause(if_all, [*then_any, *interval])],
                [Clause([x, *if_all], then_any) for x in interval],
            ]
        )
    return clauses


def cases(seed, number, largest):
    rng = random.Random(seed)
    for graph, constraints in random_cases(seed, number, largest):
        names = fitting_names(graph)
        satisfying = rng.sample(names, min(rng.choice([0, 1, 1, 2]), len(names)))
        satisfying += random_clauses(rng, graph) if not satisfying or rng.random() < 0.2 else []
        yield (
            graph,
            constraints if rng.random() < 0.4 else {"containing": [], "avoiding": []},
            satisfying,
        )


@pytest.mark.long
def test_each_name_on_all_small_lattices():
    for graph, name in product(
        (g for n in range(1, 8) for g in small_orders("lattices", n)), NAMES
    ):
        expected = satisfying_by_definition(graph, [name])
        assert {c.fixed_points for c in sc.closures(graph, satisfying=name)} == expected
        assert sc.count_closures(graph, satisfying=name) == len(expected)
        assert sc.count_interior_operators(graph.reverse(), satisfying=name) == len(expected)


@pytest.mark.long
def test_every_question(kernel, monkeypatch):
    if kernel == "python":
        monkeypatch.setattr(listing, "compiled_kernel", lambda: None)
    for graph, constraints, satisfying in cases(1, 300, 10):
        asked = constraints | {"satisfying": satisfying}
        expected = satisfying_by_definition(graph, satisfying, **constraints)
        family, sizes = sc.closures(graph, **asked), Counter(map(len, expected))
        assert Counter(c.fixed_points for c in family) == Counter(expected)
        assert len(family) == sc.explain_closures(graph, **asked).count == len(expected)
        assert sc.count_closures(graph, algorithm="bruteforce", **asked) == len(expected)
        assert int(sc.estimate_closures(graph, **asked)) == len(expected)
        assert sc.forecast_closures(graph, **asked).count == len(expected)
        assert sc.count_closures_by_size(graph, **asked) == [
            sizes[k] for k in range(len(graph) + 1)
        ]
        assert_each_has_equally_many_lots(family)
        assert family[::-1] == list(family)[::-1]
        assert all(
            (system in family) == (system in expected) for system in systems_by_definition(graph)
        )


@pytest.mark.long
def test_under_a_group():
    belt = [(0, x) for x in range(1, 5)] + [(x, 5) for x in range(1, 5)]
    twins = [
        (digraph(edges), {"containing": [], "avoiding": []}, [name])
        for name in NAMES
        for edges in (belt, [*belt, (5, 6), (7, 0)])
    ]
    for graph, constraints, satisfying in (*cases(2, 300, 9), *twins):
        asked = constraints | {"satisfying": satisfying}
        clauses = [one for one in satisfying if isinstance(one, Clause)]
        if len(group := automorphisms_keeping(graph, clauses, **constraints)) > 200:
            continue
        systems = satisfying_by_definition(graph, satisfying, **constraints)
        classes = {frozenset(frozenset(map(g.get, s)) for g in group) for s in systems}
        sizes = Counter(len(next(iter(own))) for own in classes)
        for given in ("isomorphism", group):
            family = sc.closures(graph, **asked, up_to=given)
            assert len(family) == sum(1 for _ in family) == len(classes)
            assert sc.count_closures_by_size(graph, **asked, up_to=given) == [
                sizes[k] for k in range(len(graph) + 1)
            ]
            assert_each_has_equally_many_lots(family)
        kept = sum(len(own) == 1 for own in classes)
        assert sc.count_closures(graph, **asked, invariant_under="isomorphism") == kept
        # This one need not keep the clauses.
        g = automorphisms_keeping(graph, [], [], [])[-1] if len(graph) < 8 else {}
        family = sc.closures(graph, **asked, invariant_under=[g])
        expected = {s for s in systems if {g.get(x, x) for x in s} == s}
        assert {c.fixed_points for c in family} == expected
        assert len(family) == len(expected)
        assert_each_has_equally_many_lots(family)


def links_left(graph, satisfying):
    systems = sc.closures(graph, satisfying=satisfying)._systems
    tree = valid_tree(tree_of(systems.order), systems.constraints.demands)
    return sum(len(joints) - 1 for joints in tree.runs.values())


def test_nested_orders_keep_their_valid_suborders():
    """The listing contracts nothing."""
    rng, mixed = random.Random(3), 0
    for _ in range(250):
        graph = random_nested_order(rng, rng.randint(10, 16))
        satisfying = rng.choice([random_clauses(rng, graph), [rng.choice(fitting_names(graph))]])
        family = sc.closures(graph, satisfying=satisfying)
        assert len(family) == sum(1 for _ in family)
        mixed += 0 < links_left(graph, satisfying) < links_left(graph, None)
    assert mixed > 60


def test_large_orders_that_the_clauses_leave_alone():
    chain = families.chain(30_000)[0]
    assert sc.count_closures(chain, satisfying=["additive", "nucleus", "T0"]) == 2**29_999
    assert sc.count_closures(chain, satisfying=Clause([5, 20_000], [9])) == 7 * 2**29_996
    diamond = digraph([*((0, x) for x in range(1, 41)), *((x, 41) for x in range(1, 41))])
    assert sc.count_closures(diamond, satisfying="convex", up_to="isomorphism") == 42


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_values(name):
    values = PUBLISHED[name].values
    assert {n: count(name, n) for n in values if n <= 5} == {n: values[n] for n in values if n <= 5}


@pytest.mark.parametrize("algorithm", ["sweep", "search"])
def test_checkpoints_and_workers(algorithm, tmp_path):
    graph, options = boolean_lattice(5), {"algorithm": algorithm, "checkpoint": tmp_path / "saved"}
    with ThreadPoolExecutor(2) as pool:
        assert sc.count_closures(graph, [0], satisfying="convex", executor=pool, **options) == 59386
    for other in ("additive", None, ["convex", Clause([1], [2])]):
        with pytest.raises(sc.CheckpointError, match="other constraints"):
            sc.count_closures(graph, [0], satisfying=other, **options)


@pytest.mark.long
def test_an_estimate_holds_the_count():
    found = sc.estimate_closures(
        boolean_lattice(6), [0], satisfying="convex", precision=0.1, seed=1, try_exact=False
    )
    assert found.low * 0.9 < 133059751 < found.high * 1.1


def test_an_estimate_never_claims_an_operator_that_may_not_exist():
    """The listing cannot see this contradiction among the atoms in time."""
    clauses = [Clause([], [1, 2]), Clause([1], [2]), Clause([2], [1]), Clause([1, 2], [])]
    graph = boolean_lattice(6)
    assert int(sc.estimate_closures(graph, satisfying=clauses, seconds=2)) == 0
    found = sc.estimate_closures(graph, satisfying=clauses, seconds=0.3, try_exact=False)
    assert (found.low, found.exact) == (0, False)
    assert repr(found).startswith("perhaps 0")


def test_families_are_stored_and_shown():
    graph = boolean_lattice(3)
    for make, group in product((sc.closures, sc.interior_operators), (None, "isomorphism")):
        family = make(graph, satisfying=["T0", Clause([1], [3, 5])], up_to=group)
        again = pickle.loads(data := pickle.dumps(family))
        assert (again, list(again)) == (family, list(family))
        assert b"sage_closures._" not in data
        assert family != make(graph, satisfying="T0", up_to=group)
        assert ", satisfying T0 and 1 clause" in repr(family)


@pytest.mark.parametrize(
    ("edges", "satisfying", "message"),
    [
        (
            [(0, 1), (0, 2)],
            "additive",
            "'additive' needs a lattice, but [12] and [12] have no join",
        ),
        ([(1, 0), (2, 0)], "nucleus", "'nucleus' needs a lattice, but [12] and [12] have no meet"),
        ([(1, 0), (2, 0)], "T1", "'T1' needs a least element, but [12] and [12] are both minimal"),
        (PENTAGON, "t0", "unknown property 't0'; use one of 'additive'"),
        (PENTAGON, Clause([9], []), "9 in if_all is not an element"),
        (PENTAGON, [Clause([1], [2])] * 100_001, "at most 100,000 clauses"),
        ([(0, x) for x in range(1, 3000)], "T0", "at most 100,000 clauses"),
    ],
)
def test_what_does_not_fit_is_refused(edges, satisfying, message):
    with pytest.raises(ValueError, match=message):
        sc.count_closures(digraph(edges), satisfying=satisfying)


@pytest.mark.long
def test_counts_lead_the_listing_out_of_dead_ends():
    family = sc.closures(catalogue.load("dismantlable100"), satisfying=["T1", "additive"])
    first = family[:300]
    assert all(c in family for c in first)
    assert len(set(first)) == 300
    stack = digraph(e for i in range(30) for j in "xy" for e in ((i, (j, i)), ((j, i), i + 1)))
    assert list(sc.closures(stack, [0], [("x", 0), ("y", 0)], satisfying="convex")) == []


def test_the_way_out_of_dead_ends_keeps_the_sequence(monkeypatch):
    def listings():
        groups = {}, {"up_to": "isomorphism"}, {"invariant_under": "isomorphism"}
        return [
            list(sc.closures(graph, **constraints, satisfying=satisfying, **groups[i % 3]))
            for i, (graph, constraints, satisfying) in enumerate(cases(5, 150, 9))
        ]

    expected = listings()
    monkeypatch.setattr(listing, "_MOST_ELEMENTS_FOR_THE_KERNEL", -1)
    monkeypatch.setattr(listing, "_MANY_DEAD_ENDS", 1)
    assert listings() == expected


def test_other_mistakes():
    square = boolean_lattice(2)
    with pytest.raises(TypeError, match="a value of type dict"):
        sc.count_closures(square, satisfying={"convex": False})
    with pytest.raises(TypeError, match="a value of type tuple"):
        sc.count_closures(square, satisfying=[([1], [2])])
    with pytest.raises(TypeError, match="then_any must be a collection"):
        Clause([1], "ab")
    with pytest.raises(ValueError, match=r"moves the clauses: it takes Clause\(\[1\], \[2\]\) to"):
        sc.count_closures(square, satisfying=Clause([1], [2]), up_to=[{1: 2, 2: 1}])
    with pytest.raises(ValueError, match="needs a greatest element, but"):
        sc.count_interior_operators(digraph([(0, 1), (0, 2)]), satisfying="T0")
    for graph in (square, digraph()):
        assert sc.count_closures(graph, satisfying=Clause([], [])) == 0
        assert list(sc.closures(graph, satisfying=Clause([], []))) == []


@pytest.mark.parametrize("checker", ["enumeration", "ganak", "operator", "system"])
@pytest.mark.long
def test_the_checkers(checker, request):
    options = {"checkers": [checker]}
    if checker in ("operator", "system"):
        options = {
            "checkers": ["mace4"],
            "encoding": checker,
            "executable": request.getfixturevalue("mace4"),
        }
    pentagons = [(digraph(PENTAGON), {}, [name]) for name in (*NAMES, Clause([], []))]
    for i, (graph, constraints, satisfying) in enumerate(
        [*pentagons, *cases(4, 6 if checker == "ganak" else 21, 7)]
    ):
        group = [{}, {"invariant_under": "isomorphism"}, {"up_to": "isomorphism"}][
            i % 3 * (checker != "ganak")
        ]
        order = graph.reverse() if i % 2 else graph
        assert cross_validate(
            order, **constraints, **options, **group, satisfying=satisfying, interior=i % 2
        ).agree


def test_the_command(tmp_path):
    order, clauses = tmp_path / "order.txt", tmp_path / "clauses.txt"
    order.write_text("0,a\n0,b c\na,1\nb c,1\n")

    def outcome(text, *words):
        clauses.write_text(text)
        return run(
            "sage-closures",
            "count",
            order,
            "--format",
            "csv",
            "--no-header",
            "--satisfying",
            clauses,
            *words,
        )

    assert outcome('# a remark\na -> "b c"  # another\n\n').stdout == "5\n"
    assert outcome('a->"b c"\r\n-> a 0\r\n', "--satisfying", "convex").stdout == "2\n"
    for text, message in (
        ("a b", "1: this is no clause"),
        ("a ->\nq -> a", "2: 'q' is not"),
        ("", "no clause in"),
    ):
        finished = outcome(text)
        assert (finished.returncode, message in finished.stderr) == (2, True)
    assert (
        "is neither" in run("sage-closures", "count", order, "--satisfying", "topological").stderr
    )


@pytest.mark.long
def test_a_timeout_with_clauses_gives_a_time_and_the_size_of_the_order():
    expected = r"core of 256 elements.*(at least|out of reach)"
    for seconds in (3, 10, 30):  # a busy machine has no first plan by then
        with pytest.raises(TimeoutError, match="core of 256 elements") as caught:
            count("A000798", 8, algorithm="sweep", timeout=seconds)
        if re.search(expected, str(caught.value)):
            break
    caught.match(expected)


@pytest.mark.long
def test_a_sweep_with_clauses_gives_no_share_that_is_done():
    with pytest.raises(TimeoutError, match="at least") as stopped:
        count("A334252", 7, algorithm="sweep", threads=1, timeout=2)
    assert "of the way" not in str(stopped.value)
