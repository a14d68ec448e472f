"""Each format is told from the others by its content, or by an option."""

import json
import pprint
import random

import networkx as nx
import pytest
from samples import CSV, bit_rows, covers, dig6, lines, mace4_model
from support import digraph, random_order

import sage_closures as sc


def named_rows(graph, corner, mark=int):
    rows = zip(graph, bit_rows(graph, True), strict=True)
    return [[*corner, *(f"v{x}" for x in graph)], *([f"v{x}", *map(mark, r)] for x, r in rows)]


def looped(graph, label=lambda x: x):
    """Loops keep the isolated elements."""
    return [(label(a), label(b)) for a, b in [*graph.edges, *((x, x) for x in graph)]]


WRITERS = {
    "pairs": lambda g: str([list(pair) for pair in looped(g)]),
    "pairs of strings": lambda g: pprint.pformat(looped(g, "é, '{}".format), width=30),
    "pairs of tuples": lambda g: f"P = {looped(g, lambda x: (x, 'a'))}",
    "pairs of sets": lambda g: str(looped(g, lambda x: frozenset(range(x)))),
    "Sage edges": lambda g: "sage: G.edges()\n" + str([(*pair, None) for pair in looped(g)]),
    "one pair a line": lambda g: "".join(f"{pair},\n" for pair in looped(g, "x{}".format)),
    "Macaulay2": lambda g: (
        "o2 = {" + ", ".join(f"{{x^{a}*y, x^{b}*y}}" for a, b in looped(g)) + "}\n\no2 : List\n"
    ),
    "dict": lambda g: f"Poset({covers(g)})",
    "dict of lists": lambda g: str(covers(g, lambda x: (x,))).replace("(", "[").replace(",)", "]"),
    "dict of dicts": lambda g: str(nx.to_dict_of_dicts(g)),
    "JSON dict": lambda g: json.dumps(covers(g), indent=1),
    "lines of covers": lambda g: "".join(
        f"v{x}: [{', '.join(f'v{u}' for u in g[x])}]\n" for x in g
    ),
    "elements and pairs": lambda g: str((list(g), looped(g))),
    "nested matrix": lambda g: str(bit_rows(g, True)),
    "GAP booleans": lambda g: (
        "m := " + str(bit_rows(g, False)).replace("0", "false").replace("1", "true") + ";;"
    ),
    "numpy": lambda g: "[" + "\n ".join(str(r).replace(",", "") for r in bit_rows(g, True)) + "]",
    "Sage matrix": lambda g: "\n".join(str(row).replace(",", "") for row in bit_rows(g, True)),
    "Macaulay2 matrix": lambda g: lines(["|", *row, "|"] for row in bit_rows(g, True)),
    "matrix": lambda g: lines(bit_rows(g, False), "\t"),
    "bits": lambda g: lines(bit_rows(g, True), ""),
    "matrix below its size": lambda g: f"# order\n{len(g)}\n" + lines(bit_rows(g, True)),
    "named matrix": lambda g: "My order;;\n" + lines(named_rows(g, [""], bool), ";"),
    "printed data frame": lambda g: lines(named_rows(g, [" "], float), "  "),
    "named columns": lambda g: lines((row[1:] for row in named_rows(g, [""])), ","),
    "named rows": lambda g: lines(named_rows(g, [])[1:]),
    "named bits": lambda g: lines([r[0], "".join(map(str, r[1:]))] for r in named_rows(g, [])[1:]),
    "columns in another sequence": lambda g: lines(
        ([r[0], *r[:0:-1]] for r in named_rows(g, ["<="])), ","
    ),
    "bare digraph6": dig6,
    "Mace4": mace4_model,
}


@pytest.mark.parametrize("writer", WRITERS)
def test_random_orders_come_back(writer, read):
    rng = random.Random(writer)
    for size in [*range(3, 12), 45]:
        order = nx.transitive_reduction(random_order(rng, size))
        graph = digraph([*order.edges, (0, size)], range(size + 1))
        found = read(WRITERS[writer](graph))
        assert (len(found), found.size()) == (len(graph), graph.size())
        assert nx.is_isomorphic(found, graph)


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        ("[ [ 2 .. 4 ], [ ], [ 4 ], [ ] ]", {"format": "covers1"}, {(1, 2), (1, 3), (3, 4)}),
        ("[ [ 1, 2, 3 ], [ 2 ], [ 3 ] ]", {}, {(1, 2), (1, 3)}),
        ("[[1], [2], []]", {}, {(0, 1), (1, 2)}),
        ("[[2], [], []]", {"format": "covers0"}, {(0, 2)}),
        ("[[2], [], []]", {"format": "covers1"}, {(1, 2)}),
        ("[[0, 0], [1, 0]]", {"format": "pairs"}, {(1, 0)}),
        ("[[0, 1], [0, 0]]", {"format": "matrix"}, {(0, 1)}),
        ("[({1, 2}, 3), (0, {2, 1})]", {}, {("{1, 2}", 3), (0, "{1, 2}")}),
        ("{{{1, 2}, {2, 1}}}", {}, {("{1, 2}", "{2, 1}")}),
        ("[[(1,2)(3,4), f(x)]]", {}, {("(1,2)(3,4)", "f(x)")}),
        ("[['__import__(\"os\")', 'b']]", {}, {('__import__("os")', "b")}),
        ("001\n010\n000 011\n", {}, {("000", "011")}),
        ("011 001\n101 001\n010 000\n", {}, {("011", "001"), ("101", "001"), ("010", "000")}),
        ('"011"\n"101"\n', {}, set()),
        (",a,b\na,✓,✓\nb,✗,✓\n", {"format": "matrix"}, {("a", "b")}),
        ("(0, 1), (0, 2)\n", {}, {(0, 1), (0, 2)}),
        ("(0, 1), (0, 2),\n(1, 3), (4, 3)\n", {}, {(0, 1), (0, 2), (1, 3), (4, 3)}),
        ("[(0,), (1,)]\n[(0,), (2,)]\n", {}, {((0,), (1,)), ((0,), (2,))}),
        ("[{}, {1}]\n[{}, {2}]\n", {}, {("{}", "{1}"), ("{}", "{2}")}),
        ("[0 1]\n[0 0]", {}, {(0, 1)}),
        ("   0  1\n0  1  1\n1  0  1\n", {}, {("0", "1")}),
        ("```\na b\n```\n", {}, {("a", "b")}),
        (",a,b\n# 1,x,\n2,x,x\n", {}, {("{a, b}", "{a}")}),
        ("1 1\n0 1\n", {}, {("0", "1")}),
        ("0,1,1\n0,0,0\n0,0,0\n", {"third_column": "weight"}, {(0, 1), (0, 2)}),
        ("3 2\n1 2\n1 3\n", {"header": True}, {("1", "2"), ("1", "3")}),
        ("3\n0 1\n0 2\n", {"header": True}, {("0", "1"), ("0", "2")}),
        (",a,b\na,x,x\nb,,x\n", {"format": "matrix"}, {("a", "b")}),
        (mace4_model(digraph([(0, 1)]), ">="), {}, {(1, 0)}),
        (mace4_model(digraph([(0, 1)]), "R"), {"arrows": "down"}, {(1, 0)}),
        ('digraph { graph [rankdir=BT]; -1 -> {a "é":n} }', {}, {("-1", "a"), ("-1", "é")}),
        ('graph { "b"--"a" }', {"arrows": "down"}, {("a", "b")}),
        ("digraph { rankdir=BT; 0 [label=a]; 1 [label=b]; 0 -> 1 }", {}, {("a", "b")}),
        ("digraph { rankdir=BT; 0 [label=a]; 0 -> 1 }", {"names": "ids"}, {("0", "1")}),
        ("digraph { rankdir=BT; a -> b }", {"dual": True}, {("b", "a")}),
        (
            'comment "graph [ multigraph"\ngraph [ directed 1 node [ id 0 ] node [ id 1 ] '
            + "edge [ source 0 target 1 ] " * 2
            + "]",
            {},
            {(0, 1)},
        ),
    ],
    ids=lambda value: "" if isinstance(value, set) else repr(value)[:30],
)
def test_small_files(text, options, edges, read):
    assert set(read(text, **options).edges) == edges


def test_many_orders_in_a_file(tmp_path):
    chain, vee = digraph([(0, 1), (1, 2)]), digraph([(0, 1), (0, 2)])
    for writer in (mace4_model, dig6, covers, "digraph {{rankdir=BT {}}}".format):
        write = writer if writer in (mace4_model, dig6, covers) else None
        texts = [
            write(g) if write else writer(" ".join(f"{a}->{b}" for a, b in g.edges))
            for g in (chain, vee)
        ]
        (tmp_path / "many").write_text("\n".join(map(str, texts)))
        assert [sc.count_closures(graph) for graph in sc.read_all(tmp_path / "many")] == [4, 1]


@pytest.mark.parametrize(
    ("text", "options", "count"),
    [
        ("kleiner,größer\n1,2\n", {"header": True}, 2),
        ("kleiner,größer\n1,2\n", {"header": False}, 4),
        ("Title\nkleiner,größer\n1,2\n", {"header": True}, 2),
        ("lower,upper\n1,2\n", {"header": False}, 4),
        ("1 2 3\n2 4 1.5\n", {"third_column": "weight"}, 4),
        ("1 2 3\n2 4\n3 4\n", {"third_column": "element"}, 7),
        ("1 2 3\n2 4\n3 4\n", {"format": "adjlist"}, 7),
        ("1,2 1,2,3\n", {"delimiter": "space"}, 2),
        ("a b,c\n", {"format": "csv"}, 2),
        (",child,parent\n0,a,b\n1,b,c\n", {"header": True}, 4),
        ("DWCOO?\n", {"format": "digraph6"}, 13),
        (
            "graph [directed 1 node [id 0] node [id 1] " + "edge [source 0 target 1] " * 2 + "]",
            {},
            2,
        ),
        ("", {"format": "edgelist"}, 1),
    ],
)
def test_options_settle_doubts(text, options, count, read):
    assert sc.count_closures(read(text, **options)) == count


@pytest.mark.parametrize("option", ["format", "third_column", "delimiter", "encoding"])
def test_unknown_settings(option, read):
    with pytest.raises(ValueError, match=f"unknown {option} 'nope'"):
        read(CSV, **{option: "nope"})
