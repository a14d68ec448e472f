"""Invariant operators and classes of operators, against brute force."""

import json
import pickle
import random
from collections import Counter
from itertools import islice

import networkx as nx
import pytest
from support import (
    boolean_lattice,
    digraph,
    long,
    posets_up_to,
    random_constraints,
    random_nested_order,
    random_order,
    run,
    shuffled,
    systems_by_definition,
)

import catalogue
import mace4_bridge
import sage_closures as sc
from catalogue import families

SWAP = {1: 2, 2: 1, 5: 6, 6: 5}  # of two points of the Boolean lattice on three


def automorphisms(graph):
    hasse = digraph(sc.adapt(graph).cover_relations(), graph)
    return list(nx.isomorphism.DiGraphMatcher(hasse, hasse).isomorphisms_iter())


def moved(g, system):
    return frozenset(g[x] for x in system)


def classes_of(systems, maps):
    graph = nx.Graph([(system, moved(g, system)) for system in systems for g in maps])
    graph.add_nodes_from(systems)
    return list(nx.connected_components(graph))


def by_size(graph, systems):
    sizes = Counter(map(len, systems))
    return [sizes[k] for k in range(len(graph) + 1)]


def check(graph, constraints, rng, lists=True):
    systems, group = systems_by_definition(graph, **constraints), automorphisms(graph)
    keeping = [
        g for g in group if all(moved(g, part) == set(part) for part in constraints.values())
    ]
    anywhere = rng.choices(group, k=rng.randint(0, 2))
    # Random members of a group seldom swap just two elements.
    few = rng.choices(keeping, k=2) + sorted(keeping, key=lambda g: sum(g[x] != x for x in g))[1:2]
    enough = keeping if len(keeping) < 60 else rng.sample(keeping, 40)
    for given, maps in (("isomorphism", enough), (anywhere, anywhere)):
        kept = {s for s in systems if all(moved(g, s) == s for g in maps)}
        options = constraints | {"invariant_under": given}
        assert sc.count_closures_by_size(graph, **options) == by_size(graph, kept)
        assert sc.count_closures(graph, **options) == len(kept)
        if lists:
            family = sc.closures(graph, **options)
            listed = [c.fixed_points for c in family]
            assert Counter(listed) == Counter(kept)
            assert {s for s in systems if s in family} == kept
            assert not kept or family.random_element(rng).fixed_points in kept
            assert not kept or family.rank(listed[-1]) == len(kept) - 1
    for given, maps in (("isomorphism", enough), (few, few)):
        classes, options = classes_of(systems, maps), constraints | {"up_to": given}
        assert sc.count_closures_by_size(graph, **options) == by_size(graph, map(min, classes))
        assert sc.count_interior_operators(graph.reverse(), **options) == len(classes)
        if lists:
            family = sc.closures(graph, **options)
            listed = {c.fixed_points for c in islice(family, len(classes) + 1)}
            assert [len(listed & members) for members in classes] == [1] * len(listed)
            assert {s for s in systems if s in family} == listed


@pytest.mark.parametrize("part", [0, *long(1, 2, 3)])
def test_all_posets_of_up_to_seven_elements(part):
    rng = random.Random(part)
    for graph in posets_up_to(7)[part::4]:
        constraints = random_constraints(rng, graph) if rng.random() < 0.5 else {}
        check(shuffled(graph, rng), constraints, rng, lists=len(graph) < 7)


def with_copies(rng):
    """Each element of a small order becomes one of two bounded orders, which are then permuted."""
    outer = random_order(rng, rng.randint(2, 5))
    inner = [digraph(nodes=[0]), digraph([(0, 1)])]
    inner.append(rng.choice([digraph([(0, 1), (1, 2)]), boolean_lattice(2)]))
    kinds = {x: rng.choice(inner[: 3 if outer.in_degree(x) or outer[x] else 2]) for x in outer}
    for x in outer:
        kinds[x] = next(kinds[y] for y in outer if outer.degree(x) == outer.degree(y))
    graph = digraph([((x, max(kinds[x])), (y, 0)) for x, y in outer.edges])
    for x, kind in kinds.items():
        graph.update([((x, a), (x, b)) for a, b in kind.edges], [(x, 0)])
    return shuffled(graph, rng)


@pytest.mark.parametrize("is_eager", [False, *long(True)])
def test_isolated_suborders_that_are_permuted(is_eager, request):
    if is_eager:
        request.getfixturevalue("eager")
    rng = random.Random(is_eager)
    graphs = [with_copies(rng) for _ in range(70)] + [
        random_nested_order(rng, 10) for _ in range(20)
    ]
    for graph in graphs:
        if len(graph) <= 11:
            check(graph, random_constraints(rng, graph) if rng.random() < 0.3 else {}, rng)


def test_published_values():
    cubes = list(map(boolean_lattice, range(7)))
    assert [sc.count_closures(b, up_to="isomorphism") for b in cubes] == [
        *(1, 2, 5, 19, 184, 14664, 108295846)  # OEIS A193674
    ]
    assert [sc.count_closures(b, [0], up_to="isomorphism") for b in cubes] == [
        *(1, 1, 3, 14, 165, 14480, 108281182)  # OEIS A108798
    ]


@pytest.mark.parametrize(
    ("name", "classes"),
    [("partitions5", 225629374), ("cubefaces3", 35507), ("grid4x4x4", 9538616850)],
)
def test_classes_of_larger_orders(name, classes):
    assert sc.count_closures(catalogue.load(name), up_to="isomorphism") == classes


@pytest.mark.parametrize("name", ["S3", "A4", "S4", "A5", "S5"])
def test_saturated_transfer_systems(name, kernel):
    graph, maps, expected = catalogue.load_group(name)
    assert sc.count_interior_operators(graph, invariant_under=maps) == expected


def test_invariant_draws_are_uniform(kernel):
    family, rng = sc.closures(boolean_lattice(3), invariant_under=[SWAP]), random.Random(0)
    draws = Counter(family.random_element(rng) for _ in range(3000))
    assert set(draws) == set(family)
    assert max(draws.values()) < 1.6 * min(draws.values())


def test_twins_cost_nothing():
    diamond, _ = families.wide_diamond(1002)
    generators = [{0: 1, 1: 0}, {x: (x + 1) % 1000 for x in range(1000)}]
    for group in ("isomorphism", generators):
        assert sc.count_closures(diamond, up_to=group) == 1003
        assert sc.count_closures(diamond, invariant_under=group) == 3
    assert sc.count_closures_by_size(diamond, up_to="isomorphism") == [0, 1, 2] + [1] * 1000
    chains = digraph(
        e for x in range(300) for e in (("0", (x, 0)), ((x, 0), (x, 1)), ((x, 1), "1"))
    )
    assert sc.count_closures(chains, up_to="isomorphism") == 303 * 302 * 301 // 6 + 4


def test_a_huge_group_is_refused_but_has_its_invariant_operators():
    pairs = [(("low", i), ("high", j)) for i in range(30) for j in range(30) if i != j]
    graph = digraph([*pairs, *((high, ("top", 0)) for _, high in pairs)])

    def lifted(move):
        return lambda x: x if x[0] == "top" else (x[0], move(x[1]))

    generators = [lifted(lambda i: (i + 1) % 30), lifted(lambda i: i ^ (i < 2))]
    for group in ("isomorphism", generators):
        with pytest.raises(ValueError, match="at most 2,000,000 elements"):
            sc.count_closures(graph, up_to=group)
        assert sc.count_closures(graph, invariant_under=group) == 3


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"up_to": [{1: 2, 2: 1}]}, ValueError, "5 covers 1, but its image 5 does not cover 2"),
        ({"invariant_under": [{1: 2}]}, ValueError, "takes both 1 and 2 to 2"),
        ({"invariant_under": [lambda x: x + 8]}, ValueError, "8 is not an element"),
        ({"up_to": [SWAP], "avoiding": [1]}, ValueError, "takes 1, which is in avoiding, to 2"),
        ({"up_to": [SWAP], "invariant_under": [SWAP]}, ValueError, "either"),
        ({"up_to": "iso"}, ValueError, "only word"),
        ({"up_to": True}, TypeError, "list of maps"),
        ({"up_to": [(1, 2)]}, TypeError, "use a dict"),
        ({"up_to": [SWAP], "algorithm": "glueck"}, ValueError, "the default one does"),
    ],
)
def test_bad_groups(options, error, message):
    with pytest.raises(error, match=message):
        sc.count_closures(boolean_lattice(3), **options)


@pytest.mark.parametrize("options", [{"up_to": "isomorphism"}, {"invariant_under": [SWAP]}])
def test_a_stored_family_keeps_its_group(options):
    family = sc.closures(boolean_lattice(3), **options)
    restored = pickle.loads(pickle.dumps(family))
    assert restored == family != sc.closures(boolean_lattice(3))
    assert restored.cardinality() == len(list(family)) < 61


def test_the_checkers_have_their_own_encoding():
    for group in ([SWAP], "isomorphism"):
        report = mace4_bridge.cross_validate(
            boolean_lattice(3), [1], checkers=["enumeration", "ganak"], invariant_under=group
        )
        assert report.agree
        assert report.counts["ganak"] < sc.count_closures(boolean_lattice(3), [1])
    with pytest.raises(ValueError, match="no automorphism"):
        mace4_bridge.dimacs(boolean_lattice(3), invariant_under=[{1: 2, 2: 1}])
    with pytest.raises(ValueError, match="a map in up_to is no automorphism"):
        mace4_bridge.cross_validate(boolean_lattice(3), up_to=[{1: 2, 2: 1}])


@pytest.mark.parametrize("encoding", ["operator", "system"])
def test_mace4_counts_saturated_transfer_systems(mace4, encoding):
    for name in ("S3", "A4", "S4"):
        graph, maps, expected = catalogue.load_group(name)
        options = {"encoding": encoding, "invariant_under": maps}
        assert mace4_bridge.mace4_count(graph.reverse(), **options) == expected
        assert len(list(mace4_bridge.mace4_closures(graph.reverse(), **options))) == expected


@pytest.fixture
def command(tmp_path):
    order = tmp_path / "cube.txt"
    order.write_text("".join(f"{a} {b}\n" for a, b in boolean_lattice(3).edges))

    def count(*flags, maps=None):
        if maps is not None:
            (tmp_path / "maps").write_bytes(maps if isinstance(maps, bytes) else maps.encode())
        return run("sage-closures", "count", order, *flags, cwd=tmp_path)

    return count


def test_the_command(command):
    assert command("--up-to", "isomorphism").stdout == "19\n"
    assert command("--by-size").stdout == "0 1 7 12 15 13 9 3 1\n"
    record = json.loads(command("--invariant-under", "isomorphism", "--by-size", "--json").stdout)
    assert record == {"count": 4, "elements": 8, "by_size": [0, 1, 1, 0, 0, 1, 0, 0, 1]}
    assert run("sage-closures", "count", "-", "--interior", input="a b\na c\n").stdout == "4\n"


@pytest.mark.parametrize(
    "maps",
    [
        json.dumps([SWAP], indent=1),
        f"{json.dumps(SWAP)}\r\n{{}}\r\n".encode("utf-16"),
        '# points 1 and 2\n(1,2)("5" 6)\n',
        "[[0, 2, 1, 3, 4, 6, 5, 7]]",
    ],
)
def test_files_of_maps(command, maps):
    expected = sc.count_closures(boolean_lattice(3), up_to=[SWAP])
    assert command("--up-to", "maps", maps=maps).stdout == f"{expected}\n"


@pytest.mark.parametrize(
    ("maps", "message"),
    [
        ("", "no map in this file"),
        ("1 2\n2 1\n", "no map"),
        ("[[1, 2], [2, 1]]", "no map"),
        ("(1 2)(2 4)", "'2' more than one image"),
        ('{"1": 2, "1": 1}', "'1' more than one image"),
        ("(1 9)", "'9' is not an element"),
        ("(1 2)\n(5 6)", "no automorphism"),
    ],
)
def test_bad_files_of_maps(command, maps, message):
    finished = command("--up-to", "maps", maps=maps)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert message in finished.stderr
