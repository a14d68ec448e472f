"""Files that are malformed, ambiguous or too large, and what the error says."""

import bz2
import gzip
import lzma
import re

import pytest
from samples import CSV, lines, mace4_model
from support import digraph

import sage_closures as sc
from sage_closures._readers import contexts, decoding, relation, set_families


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("kleiner,größer\n1,2\n", "line 1: .*header=True.*header=False"),
        ("# x\nchild parent\na b\n", "line 2: .*header=True"),
        ("a,b\n1,2\n2,3\n", "line 1: .*header=True"),
        ("source target\nsource a\n", "line 1: .*header=True"),
        ("a b\nb c\nfrom to\nx y\n", "line 3: .*header=True"),
        ("1 2\n2 3 0.5\n", "line 2: the third column .*third_column=.weight"),
        ("a,b\nb,c\nc d\n", "line 3: 'c d' may be one label, or two"),
        ("1,2.0\n2,3.0\n", "line 1: '2.0' and '2'"),
        ("20,3\n1,2.00E+01\n", "line 2: '2.00E.01' and '20'"),
        ("1,２\n2,3\n", "line 1: '２' and '2'"),
        ("lower,upper\nItem #1,Item #2\n", "line 2: '#' may start a comment"),
        ("lower,upper\na,b\n#1,#2\n", "line 3: '#' may start a comment"),
        ("a b\n% end\n", "line 2: a comment starts with '#'"),
        ("0,1\na,b\nb,c\n", "line 1: .*header=True"),
        ("1: 2\n2: 3\n", "line 2: '2:' and '2'"),
        ("1 2\n2: 3\n3 4\n", "line 2: '2:' and '2'"),
        ("a:b\nb:c\n", "line 1: 'a:b' may be one label, or two joined by ':'"),
        ("a b\nb c\nc,d\n", "line 3: 'c,d' may be one label, or two"),
        ("a;b\nb;c\nc,d\n", "line 3: 'c,d' may be one label, or two"),
        ("digraph G {0 -> a;\n}\n", "Graphviz"),
        ("#\n# GMT Sun Dec 20\n0 1\n1 {}\n1 0\n", "multiline"),
        (
            '<graphml><graph edgedefault="directed"><node id="g"><graph><node id="a"/></graph>'
            "</node></graph></graphml>",
            "nested",
        ),
        ("1,2\n,3\n", "line 2: the first cell is empty"),
        ("1,2\n#N/A,3\n", "line 2: #N/A is a spreadsheet's error"),
        ("a b\nb c\n\nc a\n", "line 4: .*'a' -> 'b' -> 'c' -> 'a'"),
        ('a,b\n"b,c\n', "line 2: the quotes"),
        ("a < b > c\n", "line 1: the arrows"),
        ("a < b, b < c\n", "line 1: write one chain a line"),
        ("a " + "b" * 10_001, "line 1: a label may have at most"),
        ("", "no order in it"),
        ("&BP?\n&BP?\n", "line 2: there is more than one order"),
        ("&BP\n", "line 1: digraph6 for 3 elements has 4 characters"),
        ("&~~~~~~~~\n", "line 1: .*limit of 10,000"),
        ("digraph G {\n a -> b\n}\n", "Graphviz"),
        (b"PK\x03\x04...", "spreadsheet"),
        (b"a b\n\x01\x02\n", "line 2: this is not text"),
        ("é a\n".encode() + "é b\n".encode("cp1252"), "line 2: this is not valid utf-8"),
        ("graph [ node [ id 0 ] ]", "undirected.*directed 1"),
        ("graph [\n node [ id 0 ] @ ]", "line 2: not valid gml"),
        ("<graphml>\n<graph>", "line 2: not valid graphml"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entity"),
        ('{"nodes": [],\n "links": [}', "line 2: not valid json"),
        ('{"nodes": [{"id": "a"}]}', "node-link JSON"),
        ('{"nodes": [{"id": "a"}], "edges": [{"source": 0, "target": 1}]}', "two of those ids"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_errors_name_the_file_the_line_and_the_cause(content, message, read):
    with pytest.raises(sc.ReadError, match=f"order[,:] .*{message}"):
        read(content)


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
def test_refusals_of_sets_contexts_and_sized_pairs(text, format, message, tmp_path):
    (tmp_path / "order").write_text(text)
    with pytest.raises(sc.ReadError, match=message):
        list(sc.read_all(tmp_path / "order", format))


def test_size_limits(read, tmp_path, monkeypatch):
    with (tmp_path / "huge").open("wb") as huge:
        huge.write(b"a b\n" * 20_000)
        huge.truncate(2 * decoding.MOST_BYTES)
    with pytest.raises(sc.ReadError, match="limit of 256 MiB"):
        sc.read(tmp_path / "huge")
    monkeypatch.setattr(relation, "MOST_ELEMENTS", 3)
    with pytest.raises(sc.ReadError, match="line 3: there are more than 3 elements"):
        read(CSV)


def test_limits_hold_after_unpacking(read, monkeypatch):
    monkeypatch.setattr(contexts, "MOST_CONCEPTS", 100)
    rows = [[g, *("" if m == g else "x" for m in range(60))] for g in range(60)]
    with pytest.raises(sc.ReadError, match="more than 100 concepts"):
        read(lines([["", *(f"m{m}" for m in range(60))], *rows], ","))
    monkeypatch.setattr(decoding, "MOST_BYTES", 1 << 20)
    with pytest.raises(sc.ReadError, match="limit of 1 MiB"):
        read(gzip.compress(b"a b\n" * 300_000))


def test_the_limit_on_sets(read, monkeypatch):
    monkeypatch.setattr(set_families, "MOST_SETS", 2)
    with pytest.raises(sc.ReadError, match="at most 2 sets"):
        read("{{}, {a}, {a, b}}")
