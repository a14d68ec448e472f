"""Every format, written for random orders and read back; and what must be refused."""

import bz2
import csv
import gzip
import json
import lzma
import pprint
import random
import re
import subprocess
import warnings
from itertools import combinations

import networkx as nx
import pytest
from support import ROOT, digraph, random_order, run, subsets, systems_by_definition

import sage_closures as sc
from sage_closures._readers import contexts, decoding
from sage_closures._readers.edge_lists import reader

INPUTS = ROOT / "tests/readers/inputs"
with (INPUTS / "expected.tsv").open() as table:
    EXPECTED = list(csv.DictReader(table, delimiter="\t"))
RESAVED = {
    "as it is": lambda data: data,
    "UTF-16 with CRLF": lambda data: data.decode().replace("\n", "\r\n").encode("utf-16"),
    "a byte-order mark with CR": lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r"),
    "gzip": gzip.compress,
    "xz around bzip2": lambda data: lzma.compress(bz2.compress(data)),
}


@pytest.mark.filterwarnings("ignore:.*line 1. read")
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_files_as_people_have_them(row, read):
    data = (INPUTS / row["file"]).read_bytes()
    options = {"arrows": row["flags"].split()[1]} if row["flags"] else {}
    is_packed = row["file"].endswith((".gz", ".xz", ".bz2"))
    for save in [bytes] if is_packed else RESAVED.values():
        try:
            graph = read(save(data), guesses="size" in row["file"], **options)
        except sc.ReadError as error:
            assert "refused" in row["count"], error
            assert (
                row["count"].split("refused: ")[1].replace("--arrows", "arrows=")
                in str(error).partition("order")[2]
            )
        else:
            expected = re.findall(r"\d+", f"{row['count']} {row['elements']}")[:2]
            assert [str(sc.count_closures(graph)), str(len(graph))] == expected


def bit_rows(graph, is_full):
    related = nx.transitive_closure(graph, reflexive=True) if is_full else graph
    return [[int(related.has_edge(a, b)) for b in graph] for a in graph]


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def named_rows(graph, corner, mark=int):
    rows = zip(graph, bit_rows(graph, True), strict=True)
    return [[*corner, *(f"v{x}" for x in graph)], *([f"v{x}", *map(mark, r)] for x, r in rows)]


def dig6(graph):
    bits = "".join(str(bit) for row in bit_rows(graph, False) for bit in row) + "00000"
    return chr(63 + len(graph)) + "".join(chr(63 + int(b, 2)) for b in re.findall("." * 6, bits))


def mace4_model(graph, name="<="):
    table = ",\n".join(",".join(map(str, row)) for row in bit_rows(graph, True))
    return f"interpretation( {len(graph)}, [number=1], [\n relation({name}(_,_), [{table}])\n]).\n"


def covers(graph, label=lambda x: x):
    return {label(x): list(map(label, graph[x])) for x in graph}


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


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[[2], [], []]", "format=.covers0. or format=.covers1."),
        ("[[0, 1], [0, 0]]", "format=.pairs. or format=.matrix."),
        ("[[], [1], [2], [1, 2]]", "family of sets"),
        (",a,b,c\no1,✓,x,✓\no2,✓,✓,x\n", "which of the marks"),
        ("    a  b  c\no1  x  x\no2     x  x\n", "mark empty ones"),
        ("    a  b  c\no1  x\no2     x\no3        x\n", "mark empty ones"),
        (",a,b,c\no1,x,,x\n,,,\nSource: a book,,,\n", "line 4: .*footer"),
        (",a,b,c\na,n/a,0,1\nb,0,1,1\nc,0,0,1\n", "line 2: .*'n/a'"),
        (">=,a,b,c\na,1,1,1\nb,0,1,0\nc,0,0,1\n", "the corner"),
        ("a<b;a<c;b<d\n", "no part of a pair"),
        ("(0,1) (0,2) (1,3)", "no part of a pair"),
        ("{0: [1, 2], 1: [None], 2: [None]}", "no element"),
        ("1\n3 2\n1 2\n1 3\n", "line 2: .*numbers of elements and pairs"),
        ("a<b.\nb<c.\n", "one element or two"),
        ("0 1\n2 {}\n1 1\n2 {}\n2 0", "multiline"),
        ("[{1, 2}, {2, 3}]", "no first member"),
        ("[[0, 1], [1, 2], [3]]", "not pairs"),
        ("[[0, 1], [1, 2]", "has the end where ']'"),
        ("[[0, 1], ..., [8, 9]]", "has '...'"),
        ("{0: [1, 2 3]}", "a comma"),
        ("[" * 5000, "brackets"),
        ("[1, 2, 3]", "no relation"),
        ("{0: 1, 1: 2}", "value of 0 is no list"),
        ("{0: [1], 0: [2]}", "key 0 stands twice"),
        ('{"elements": ["a"], "covers": [["a", "b"]]}', "a record"),
        ("[(0, 1), ('1', 2)]", "1 and '1'"),
        ("([0, 1], [(0, 1), (1, 2)])", "holds 2, which is not among"),
        ("1 1 1\n0 1 1\n", "2 rows and 3 columns"),
        ("1 1 1\n0 0 1\n0 0 1\n", "diagonal"),
        ("1 1 1 1\n0 1 1\n0 0 1 0\n0 0 0 1\n", "line 2: .*a row has 3 marks"),
        ("1 1 1 1\n0 1 2 0\n0 0 1 0\n0 0 0 1\n", "line 2: .*holds '2'"),
        ("0 1 0\n0 0 1\n1 0 0\n", "line 3: .*cycle"),
        ("0 0 0 0\n0 1 0 1\n0 0 2 2\n0 1 2 3\n", "no part of a pair"),
        (",a,b,c\n0,1,1,1\n1,0,1,0\n2,0,0,1\n", "format=.matrix. or format=.context."),
        (",a,b\na,x,x\nb,,x\n", "format=.matrix. or format=.context."),
        ("B\n\n2\n2\n\ng\nh\nm\nn\nX.\n", "lines of names and crosses"),
        ("4 3\n1 2\n2 3\n2 4\n", "line 1: .*numbers of elements and pairs"),
        ("7 30\n0 1\n2 3\n4 5\n5 6\n", "line 1: .*numbers of elements and pairs"),
        ("a -- b\nb -- c\n", "no part of a pair"),
        ("a covers b\nb covers c\n", "no part of a pair"),
        ("e 0 1\ne 1 2\ne 0 3\n", "no part of a pair"),
        ("1 a b\n2 b c\n", "no part of a pair"),
        ("0 1\n1 2\n0-2\n", "line 3: '0-2'"),
        ("1 a\n2 b\n#\n1 2\n", "Trivial Graph Format"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("<?xml version='1.0'?><gexf/>", "<gexf>"),
        ("a,b\nb,\nb,c\n", "line 2: the cell beside 'b' is empty"),
        ("digraph { rankdir=BT; a -> b;\n b -> }", "line 2: not valid DOT"),
        ("digraph { rankdir=BT; 1x1 -> b }", "badly delimited number"),
        ("digraph { rankdir=BT; a -> b }\nb -> c", "line 2: not valid DOT"),
        ("digraph { subgraph { rankdir=BT } a -> b }", "arrows="),
        ("digraph { rankdir=BT; a -> b [dir=back]; b -> c }", "'dir' turns"),
        ("digraph { rankdir=BT; a -> b [color=white] }", "cannot be seen"),
        (mace4_model(digraph([(0, 1)]), "R"), "arrows=.up. if R"),
        (mace4_model(digraph([(0, 1)]))[:-5], "cut off"),
        ("interpretation(2, [], [function(^(_,_), [0,1,1,0])]).", "no semilattice"),
        (
            "interpretation(2, [], [function(^(_,_), [0,0,0,1]), function(v(_,_), [0,0,0,1])]).",
            "different orders",
        ),
        ("===== Mace4 =====\nExiting with failure.\n", "no model in it"),
        (gzip.compress(b"a b\n" * 99, mtime=0)[:-9], "damaged or cut off"),
        (lzma.compress(b"a b\n" * 99)[:-9], "damaged or cut off"),
        (bz2.compress(b"a b\n" * 99)[:-9], "damaged or cut off"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals_name_the_cause_and_no_misleading_flag(content, message, read):
    with pytest.raises(sc.ReadError, match=message) as refusal:
        read(content)
    assert not re.search("third_column=|header=|--[a-z]", str(refusal.value))


@pytest.mark.parametrize(
    "text", ["a\nb\nc\n", "B\n1\n2\n", "Jean-Paul\nMary-Ann\n", "Cats\nDogs\n", '"0-1"\n"0-2"\n']
)
def test_antichains(text, read):
    graph = read(text)
    assert (len(graph), graph.size()) == (text.count("\n"), 0)


@pytest.mark.parametrize("seed", range(12))
def test_concept_lattices_against_the_definition(seed, read):
    rng = random.Random(seed)
    attributes = [f"m{i}" for i in range(rng.randint(3, 7))]
    rows = [
        frozenset(rng.sample(attributes, rng.randint(1, 3)))
        for _ in range(rng.randint(8, 9) if seed % 2 else 2)
    ]
    intents = {frozenset(attributes).intersection(*chosen) for chosen in subsets(set(rows))}
    lattice = nx.transitive_reduction(
        digraph([(a, b) for a in intents for b in intents if a > b], intents)
    )
    named = nx.relabel_nodes(lattice, lambda held: "{" + ", ".join(sorted(held)) + "}")

    def table(yes, no):
        return [
            [f"g{g}", *(yes if m in row else no for m in attributes)] for g, row in enumerate(rows)
        ]

    crosses = lines((row[1:] for row in table("X", ".")), "")
    names = lines([[row[0]] for row in table(1, 0)] + [[m] for m in attributes])
    for text in (
        f"B\n{seed}\n{len(rows)}\n{len(attributes)}\n\n{names}{crosses}",
        lines([["", *attributes], *table("x", "")], ","),
        lines([["name", *attributes], *table(1, 0)], "\t"),
        lines([["", "", *attributes, ""], *(["", *row, ""] for row in table("yes", "no"))], ";"),
        lines([attributes, *table("×", ".")]),
    ):
        assert nx.utils.graphs_equal(read(text), named)


def test_limits_hold_after_unpacking(read, monkeypatch):
    monkeypatch.setattr(contexts, "MOST_CONCEPTS", 100)
    rows = [[g, *("" if m == g else "x" for m in range(60))] for g in range(60)]
    with pytest.raises(sc.ReadError, match="more than 100 concepts"):
        read(lines([["", *(f"m{m}" for m in range(60))], *rows], ","))
    monkeypatch.setattr(decoding, "MOST_BYTES", 1 << 20)
    with pytest.raises(sc.ReadError, match="limit of 1 MiB"):
        read(gzip.compress(b"a b\n" * 300_000))


def test_visible_labels_name_elements():
    path = INPUTS / "yed-group.graphml"
    graph = sc.read(path)
    expected = len(systems_by_definition(graph, ["n1"], ["n3"]))
    assert sc.count_closures(graph, ["e1"], ["n3"]) == expected
    assert set(sc.read(path, names="labels")) == {f"e{x}" for x in range(7)}
    for command, action in (("sage-closures", "count"), ("mace4-closures", "check")):
        finished = run(command, action, path, "--containing", "e1", "--avoiding", "e3")
        assert str(expected) in finished.stdout.split()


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


def test_recorded_mace4_output_is_read():
    for version in ("2017-11A", "2026-6A"):
        finished = run("sage-closures", "count", INPUTS / f"lattices4.{version}.out")
        assert (set(finished.stdout.split()), finished.stderr) == ({"7", "8"}, "")


def test_mace4_can_be_piped_in(mace4):
    models = subprocess.run([mace4, "-f", INPUTS / "lattices4.in"], capture_output=True, text=True)
    assert set(run("sage-closures", "count", "-", input=models.stdout).stdout.split()) == {"7", "8"}


LAYOUTS = {
    "spaces": ("", "{0} {1}"),
    "header": ("id,upper,lower,weight\n", "7,v {1},v {0},0.5"),
    "quotes": ('"from";"to"\n', '"x;{0}";"x;{1}"'),
    "edge data": ("", "({0}, 0) ({1}, 0) {{'weight': 1}}"),
    "arrows": ("", "é{1} > é{0}"),
    "indented": ("", "\t{0}\t{1}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("oddity", ["", "# a remark", "alone", "5 6 7 8", "3.0 4", "9,"])
def test_long_files_are_read_as_short_ones_are(layout, oddity, tmp_path, monkeypatch):
    rng = random.Random(0)
    header, row = LAYOUTS[layout]
    pairs = rng.sample(list(combinations(range(60), 2)), 600)
    rows = [row.format(*pair) for pair in pairs]
    rows[300:300] = [oddity, *header.split()]
    (tmp_path / "long").write_text(header + "\n".join(rows))

    def outcome():
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            try:
                graph = sc.read(tmp_path / "long")
            except sc.ReadError as error:
                return str(error).split(": ")[0]
        return list(graph), list(graph.edges), [str(note.message) for note in notes]

    row_by_row = outcome()
    monkeypatch.setattr(reader, "_PIECE", 200)
    assert outcome() == row_by_row
    if not oddity:
        assert len(row_by_row[1]) == nx.transitive_reduction(digraph(pairs)).size()


def test_a_cycle_in_a_long_file_has_its_line(read):
    rows = [f"{x} {x + 1}" for x in range(9000)]
    rows[6000] = "6000 5990"
    with pytest.raises(sc.ReadError, match=r"line 6001: .*cycle"):
        read("\n".join(rows))


@pytest.mark.parametrize("text", ["n=3\n0 1\n0 2\n", "3\n2\na b\na c\n", "3\n1 2\n"])
def test_sizes_are_no_elements(text, read):
    with pytest.warns(UserWarning, match="as a size"):
        assert len(read(text, guesses=True)) == 3
