"""Families of sets, pairs with a size, contexts as pairs, and the process that parses DOT."""

import random
import time

import networkx as nx
import pytest
from support import digraph, random_order, subsets

import sage_closures as sc
from sage_closures._readers import dot, set_families


def braced(members, gap=", "):
    return "{" + gap.join(map(str, members)) + "}"


def by_inclusion(family):
    graph = digraph([(a, b) for a in family for b in family if a < b], family)
    return nx.relabel_nodes(nx.transitive_reduction(graph), lambda held: braced(sorted(held)))


FAMILIES = {
    "Sage": (lambda sets: braced(map(braced, sets)), None),
    "Python": (lambda sets: str([set(members) for members in sets]), None),
    "frozen": (lambda sets: "\n".join(map(str, sets)), None),
    "one a line": (lambda sets: "\n".join(braced(s, ",") if s else "∅" for s in sets), None),
    "polymake": (lambda sets: "\n".join(braced(s, " ") for s in sets), None),
    "GAP": (lambda sets: str([sorted(members) for members in sets]), "sets"),
    "bare": (lambda sets: "\n".join(" ".join(map(str, s)) or "{}" for s in sets), "sets"),
}


@pytest.mark.parametrize("layout", FAMILIES)
def test_families_of_sets(layout, read):
    rng, (write, format) = random.Random(layout), FAMILIES[layout]
    for _ in range(20):
        family = rng.sample(list(subsets(range(5))), rng.randint(6, 20))
        assert nx.utils.graphs_equal(read(write(family), format=format), by_inclusion(family))


def test_sets_that_could_be_something_else(read):
    assert list(read("{{}, {1}, {1, 2}}").edges) == [("{}", "{1}"), ("{1}", "{1, 2}")]
    assert read("{{1, 2}, {2, 3}}").size() == 2
    assert read("{{1, 2}, {2, 3}}", format="sets").size() == 0
    assert read("1\n1 2\n", format="sets").size() == 1
    with pytest.warns(UserWarning, match='read as sets.*format="covers1"'):
        assert sc.count_closures(read("{{}, {1}, {2}}", guesses=True)) == 1
    with pytest.warns(UserWarning, match='read as the upper covers.*format="sets"'):
        assert sc.count_closures(read("{{1}, {2}, {}}", guesses=True)) == 4
    with pytest.warns(UserWarning, match="a family of sets.*no chain of three"):
        read("{0 1 2}\n{0 1 3}\n{4 2 3}\n", guesses=True)
    with pytest.warns(UserWarning, match="write the empty set as"):
        read("\n1\n1 2\n", guesses=True, format="sets")


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        ("{1}\n{2}\n{}\n", None, 'format="sets".*format="covers0"'),
        ("{1, 2}\n{2, 3}\n", None, 'format="pairs".*format="sets"'),
        ("[[], [7], [7, 8]]", None, 'format="sets"'),
        ("[[7], [7, 8], [8, 7]]", "sets", "{7, 8} stands twice"),
        ("[[7], [7, 7]]", "sets", "a member twice"),
        ("[[7], ['7', 8]]", "sets", "7 and '7'"),
        ("1 2\n{1, 2, 3}\n", "sets", "line 2: write each set as the others"),
        ("([(0,1)],2)\n([(0,1),(1,3)],3)\n", None, "line 2: a pair holds 3.*from 0"),
        ("{[0,1],[1,2]}, 3", None, "a pair holds 0.*from 1"),
        ("([(0,1),(1,0)],2)", None, "cycle"),
        ("([],3000000)", None, "more than 2,000,000"),
        ("duck,swims,1\nduck,hunts,0\nowl,hunts,1\n", "context", "third column"),
        ("object,attribute,has\nduck,swims,1\nduck,hunts,0\n", "context", "third column"),
        ("animal,habit\nduck,swims\nduck,flies\n", "context", "header=True"),
        ("A: {}\nB: {1}\nC: {1,2}\n", "sets", "nothing else on its line"),
        ("Set{Int64}()\nSet([1])\n", "sets", "nothing else on its line"),
        ("[[], [2], [1], [1,2]]", None, 'a cycle.*format="sets"'),
        ("a b\n# " + "\u0301\u0316" * 500, None, "not text"),
        ("duck\nowl\n", "context", "neither a table"),
    ],
)
def test_refusals(text, format, message, tmp_path):
    (tmp_path / "order").write_text(text)
    with pytest.raises(sc.ReadError, match=message):
        list(sc.read_all(tmp_path / "order", format))


def test_the_limit_on_sets(read, monkeypatch):
    monkeypatch.setattr(set_families, "MOST_SETS", 2)
    with pytest.raises(sc.ReadError, match="at most 2 sets"):
        read("{{}, {a}, {a, b}}")


SIZED = {
    "FindStat": (0, lambda g: f"({list(g.edges)},{len(g)})".replace(" ", "")),
    "with values": (0, lambda g: f"({list(g.edges)}, {len(g)}) \t=> ([],1)"),
    "Maple": (1, lambda g: f"P := {braced([a, b] for a, b in g.edges)}, {len(g)};"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", SIZED)
def test_pairs_with_a_size(layout, tmp_path):
    rng, (first, write) = random.Random(layout), SIZED[layout]
    orders = [
        nx.relabel_nodes(nx.transitive_reduction(random_order(rng, size)), lambda x: x + first)
        for size in (1, 2, 3, 5, 8, 9, 13)
    ]
    for graphs in (orders, *([graph] for graph in orders)):
        (tmp_path / "orders").write_text("\n".join(map(write, graphs)))
        found = zip(sc.read_all(tmp_path / "orders"), graphs, strict=True)
        assert all(nx.utils.graphs_equal(*both) for both in found)


def test_the_empty_set_is_still_a_label(read):
    assert read("{},1\n{},2\n1,12\n2,12\n").size() == 4
    assert read("{}, 1\n{}, 2\n1, 12\n2, 12\n").size() == 4


def test_further_spellings(read):
    assert sc.count_closures(read("P:={[1,2],[1,3],[2,5],[3,4],[4,5]},5:")) == 13
    assert sc.count_closures(read("∅, {1}, {2}, {1,2}, {1,2,3}")) == 14
    assert sc.count_closures(read("(1,a)\n(1,b)\n(2,b)\n(2,c)\n(3,c)", format="context")) == 23


@pytest.mark.parametrize(
    ("text", "format", "note"),
    [
        ("1\ta,b\n2\tb,c\n3\tc\n", "context", "no object has two attributes"),
        ("g,m\n1,a\n1,b\n2,b\n", "context", "header=True"),
        ("{{}, {1}, {2}, {12}, {123}}", "sets", "no set has two members"),
        ("-\na\na b\n", "sets", "write the empty set as"),
        ("(5, [(0,1),(0,2),(1,4),(2,3),(3,4)])", None, "may be misread"),
        ("(1,a)\n(1,b)\n(2,b)", None, "may be misread"),
        ("{{[1,2],[2,3]}, {[1,2],[1,3]}}", None, "may be misread"),
        ("[[1],[2],[1,2,3]]", None, 'format="sets"'),
        ("1: {}\n2: {1}\n3: {2}\n4: {1,2}\n5: {1,2,3}", None, "remove the keys"),
        ("{} {2}\n{2} {2,3}\n{3,2} {1,2,3}", None, "the sequence of members"),
        ("(0,0) (0,1)\n(0,1) (1,1)\n(0,0) (1, 1)", None, "differ only in spaces"),
    ],
)
def test_doubts_are_not_silent(text, format, note, tmp_path):
    (tmp_path / "order").write_text(text)
    with pytest.warns(UserWarning) as notes:
        sc.read(tmp_path / "order", format)
    assert any(note in str(found.message) for found in notes)


@pytest.mark.parametrize("names", ["abcde", "xyntf", "01234", ["10", "11", "100", "1", "0"]])
def test_a_context_as_pairs_is_its_table(names, read):
    rng = random.Random(str(names))
    for header in ("", "object,attribute\n") * 5:
        rows = [rng.sample(names, rng.randint(2, 4)) for _ in range(6)]
        used = list(dict.fromkeys(name for row in rows for name in row))
        table = [
            ["", *used],
            *([f"g{g}", *"".join("01"[m in row] for m in used)] for g, row in enumerate(rows)),
        ]
        pairs = "".join(f"{g},{name}\n" for g, row in enumerate(rows) for name in row)
        expected = read("\n".join(map(",".join, table)), format="context")
        assert nx.utils.graphs_equal(read(header + pairs, format="context"), expected)


def test_a_lone_object_has_no_attributes(read):
    assert set(read("a,p\nb,p\nb,q\nc\n", format="context")) == {"{}", "{p}", "{p, q}"}


def test_loops_in_dot_are_no_edges(read):
    loops = "a -> a [color=transparent dir=back]; c -> c [style=invis]; b -> b [penwidth=0]"
    graph = read(f"digraph {{ rankdir=BT; a -> b; {loops} }}")
    assert (set(graph), list(graph.edges)) == ({"a", "b", "c"}, [("a", "b")])


def test_dot_runs_nothing_from_the_current_folder(read, tmp_path, monkeypatch):
    for module in ("json", "tempfile", "random", "sitecustomize"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit(1)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", ".")
    assert read("digraph { rankdir=BT; a -> b }").size() == 1


def test_a_long_dot_arrives_whole_however_often_it_is_polled(read, monkeypatch):
    monkeypatch.setattr(dot, "_POLL_SECONDS", 1e-4)
    monkeypatch.setattr(dot, "check_time", lambda: time.sleep(1e-3))
    edges = "".join(f"n{x} -> n{x + 1}\n" for x in range(10_000))
    assert read(f"digraph {{ rankdir=BT; {edges} }}").size() == 10_000
