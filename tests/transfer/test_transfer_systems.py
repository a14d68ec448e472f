"""Transfer systems of lattices, against the definition, other encodings and Mace4."""

import json
import math
import pickle
import random
import re
import subprocess
from collections import Counter

import networkx as nx
import pytest
from definition import Definition, mace4_input
from support import PENTAGON, ROOT, boolean_lattice, digraph, long, run, shuffled

import catalogue
import sage_closures as sc
from catalogue import families, transfers
from sage_closures._cli.small_orders import small_orders

KINDS = ["all", "saturated", "cosaturated"]
SQUARE = [(1, 2), (1, 3), (2, 6), (3, 6)]


def small_cases():
    rng = random.Random(0)
    for size in range(1, 7):
        yield from ((shuffled(graph, rng), []) for graph in small_orders("lattices", size))
    yield boolean_lattice(3), [{1: 2, 2: 1, 5: 6, 6: 5}]
    yield boolean_lattice(3), [{1: 2, 2: 4, 4: 1, 3: 6, 6: 5, 5: 3}]
    for name in "S3", "A4":
        graph, maps, _ = catalogue.load_group(name)
        yield shuffled(graph, rng), maps


@pytest.mark.parametrize("kind", KINDS)
def test_against_the_definition(kind):
    rng = random.Random(1)
    for graph, maps in small_cases():
        definition = Definition(graph, maps)
        expected = definition.systems(kind)
        family = sc.transfer_systems(graph, kind, invariant_under=maps)
        listed = [system.relations for system in family]
        assert family.cardinality() == len(listed) == len(expected)
        assert set(listed) == expected >= {system.relations for system in family.sample(3, rng)}
        member, pairs = family.random_element(rng), definition.pairs
        assert {(a, b) for a in graph for b in graph if (a, b) in member} == member.relations
        assert family.unrank(family.rank(member.relations)) == member
        for _ in range(5):
            changed = rng.choice(listed) ^ {rng.choice(pairs)} | {(x, x) for x in graph}
            assert (changed in family) == (changed in expected)
            held, missed = ([rng.choice(pairs)][: rng.randint(0, 1)] for _ in range(2))
            narrower = sc.transfer_systems(
                graph, kind, invariant_under=maps, containing=held, avoiding=missed
            )
            kept = {s for s in expected if s >= set(held) and s.isdisjoint(missed)}
            assert {system.relations for system in narrower} == kept
            assert narrower.cardinality() == len(kept)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["S3", "A4", *long("S4")])
def test_mace4_counts_them_from_the_axioms(mace4, name, kind):
    graph, maps, _ = catalogue.load_group(name)
    text = mace4_input(graph, maps, kind)
    printed = subprocess.run([mace4], input=text, capture_output=True, text=True).stdout
    assert "(all_models)" in printed
    models = int(re.search(r"Exiting with (\d+) model", printed)[1])
    assert sc.transfer_systems(graph, kind, invariant_under=maps).cardinality() == models


# The last two numbers are those of ninfty.
@pytest.mark.parametrize(
    ("name", "counts"),
    [("S3", (9, 6, 6)), ("A4", (20, 9, 10)), ("A5", (987, 55, 61)), ("S4", (8691, 132, 183))],
)
def test_published_counts(name, counts, kernel):
    graph, maps, _ = catalogue.load_group(name)
    found = (sc.transfer_systems(graph, kind, invariant_under=maps) for kind in KINDS)
    assert tuple(family.cardinality() for family in found) == counts


@pytest.mark.parametrize("name", ["boolean3", "boolean4", "5x5", *long("3x3x3")])
def test_grids(name):
    assert sc.transfer_systems(transfers.lattice(name).order).cardinality() == transfers.KNOWN[name]


@pytest.mark.parametrize("size", [0, 1, 2, 16])
def test_chains_give_the_catalan_numbers(size):
    family = sc.transfer_systems(nx.path_graph(size, nx.DiGraph))
    assert family.cardinality() == math.comb(2 * size, size) // (size + 1)


@pytest.mark.parametrize("form", [transfers.Orbits.axioms, transfers.Orbits.conflicts])
def test_the_other_encodings_agree(form):
    graph, maps, _ = catalogue.load_group("S5")
    order, clauses = transfers.Orbits(transfers.Lattice(graph, maps)).problem(form)
    assert sc.count_closures(order, satisfying=clauses) == transfers.KNOWN["S5"]


def test_all_automorphisms_may_be_named_by_the_word():
    diamond = families.wide_diamond(6)[0]
    assert len(sc.transfer_systems(diamond, invariant_under="isomorphism")) == 4


@pytest.mark.parametrize("kind", KINDS)
def test_they_compare_by_inclusion(kind):
    family = sc.transfer_systems(digraph(PENTAGON), kind)
    order = nx.transitive_closure(family.poset(), reflexive=True)
    others = list(sc.transfer_systems(shuffled(digraph(PENTAGON), random.Random(2))))
    for s in family:
        assert [t.relations for t in others if t == s and hash(t) == hash(s)] == [s.relations]
        assert all((s < t) == (s.relations < t.relations) == (t > s) for t in others)
        assert all(order.has_edge(s, t) == (s <= t) == (s.relations <= t.relations) for t in family)
    with pytest.raises(ValueError, match="different lattices"):
        assert family.first() <= sc.transfer_systems(digraph(SQUARE)).first()


def test_draws_are_uniform_and_estimates_right():
    draws = Counter(sc.transfer_systems(digraph(SQUARE)).sample(3000, seed=1))
    assert len(draws) == 10
    assert all(230 < times < 370 for times in draws.values())
    family = sc.transfer_systems(boolean_lattice(4))
    found = family.estimate(None, precision=0.05, seed=1, try_exact=False)
    assert 0.9 < found.value / transfers.KNOWN["boolean4"] < 1.1
    assert family.forecast().count == transfers.KNOWN["boolean4"]


@pytest.mark.parametrize("kind", KINDS)
def test_they_are_stored(kind):
    asked = {"invariant_under": [{2: 3, 3: 2}], "avoiding": [(2, 6)]}
    family = sc.transfer_systems(digraph(SQUARE), kind, **asked)
    data = pickle.dumps([family, *family])
    assert pickle.loads(data) == [family, *family]
    assert pickle.loads(data)[0] != sc.transfer_systems(digraph(SQUARE), kind)
    assert not re.search(rb"sage_closures\._", data)


def test_those_that_were_stored_still_open():
    family, system = pickle.loads((ROOT / "tests/stored/transfer-systems-1.pickle").read_bytes())
    assert (len(family), repr(system)) == (3, "Transfer system {1 -> 2, 1 -> 3, 1 -> 6}")


def test_a_checkpoint_belongs_to_one_lattice(tmp_path):
    path = tmp_path / "saved"
    assert len(sc.transfer_systems(boolean_lattice(4), checkpoint=path)) == 5389480
    with pytest.raises(sc.CheckpointError):
        len(sc.transfer_systems(boolean_lattice(4), checkpoint=path, avoiding=[(0, 15)]))


@pytest.mark.parametrize(
    ("graph", "asked", "message"),
    [
        (digraph(["ac", "bc"]), {}, "needs a lattice, but '[ab]' and '[ab]' have no meet"),
        (digraph(["0a", "0b", "ac", "ad", "bc", "bd", "c1", "d1"]), {}, "'a' and 'b' have no join"),
        (digraph(["0a", "0b"]), {"kind": "saturated"}, "'a' and 'b' have no join"),
        (digraph(SQUARE), {"kind": "closed"}, "kind must be one of 'all'"),
        (digraph(SQUARE), {"containing": [(2, 3)]}, "first is not below the second"),
        (digraph(SQUARE), {"avoiding": (1, 2)}, "1 is no pair"),
        (digraph(SQUARE), {"invariant_under": [{1: 2, 2: 1}]}, "no automorphism"),
        (digraph(SQUARE), {"up_to": "isomorphism"}, "unknown option 'up_to'"),
        (nx.path_graph(2000, nx.DiGraph), {}, "at most 1,000,000 pairs"),
        (nx.path_graph(100, nx.DiGraph), {}, "over 100,000 clauses"),
    ],
)
def test_bad_input_says_why(graph, asked, message):
    with pytest.raises((ValueError, TypeError), match=message):
        sc.transfer_systems(graph, **asked)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([(1, 2)], "the group asks for 1 -> 3"),
        ([(1, 6)], "restriction asks for 1 -> [23]"),
        ([(1, 2), (1, 3), (2, 6), (3, 6)], "transitivity asks for 1 -> 6"),
        ([(1, 2), (1, 3), (1, 6)], "not among the saturated transfer systems"),
    ],
)
def test_pairs_that_are_no_member_say_why(pairs, message):
    family = sc.transfer_systems(digraph(SQUARE), "saturated", invariant_under=[{2: 3, 3: 2}])
    with pytest.raises(ValueError, match=message):
        family(pairs)
    assert "" not in family


def test_a_picture_has_an_arrow_for_each_pair_or_each_pair_of_classes():
    graph, maps, _ = catalogue.load_group("S3")
    whole = sc.transfer_systems(graph, invariant_under=maps).last()
    pictures = whole.plot(classes=False).picture, whole.plot().picture
    assert [(len(one.pills), len(one.arrows)) for one in pictures] == [(6, 9), (4, 5)]
    assert not sc.transfer_systems(digraph(PENTAGON)).first().plot().picture.shades


def test_the_command(tmp_path):
    (tmp_path / "maps").write_text("(2 3)\n")

    def printed(*words, order="1 2\n1 3\n2 6\n3 6\n"):
        finished = run("sage-closures", "transfer-systems", "-", *words, input=order)
        return finished.stdout.splitlines() or finished.stderr

    assert printed("--kind", "saturated") == ["7"]
    listed = printed("--list", "--invariant-under", tmp_path / "maps", "--limit", "3")
    assert listed == ["{}", "{1 -> 2, 1 -> 3}", "{1 -> 2, 1 -> 3, 1 -> 6}"]
    assert [list(json.loads(line)) for line in printed("--sample", "2", "--json")] == [
        ["arrows"]
    ] * 2
    assert printed("--estimate", "5") == ["10 (exact)"]
    assert "needs a lattice" in printed(order="a b\na c\n")
