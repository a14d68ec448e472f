"""Files as they are really saved."""

import json

import networkx as nx
import pytest
from support import PENTAGON, digraph

import sage_closures as sc
from sage_closures._readers import decoding, relation

COVERS = {("a", "b"), ("a", "c"), ("b", "d"), ("c", "d")}
CSV = "a,b\na,c\nb,d\nc,d\n"


@pytest.mark.parametrize(
    "text",
    [
        *(CSV.replace(",", mark) for mark in (",", " ", "\t", ";", "|", " , ", "   ", "\xa0")),
        *(CSV.replace(",", mark) for mark in (" < ", "<", " -> ", "->", " <= ", " ≤ ")),
        *(
            CSV.replace("\n", end)
            for end in ("\r\n", "\r", "\n\n", ",,\n", " \n", "\n,,\n", " # c\n")
        ),
        CSV.replace(",", " ").replace("\n", "\t\n"),
        CSV.replace(",", " -> ").replace("\n", ";\n"),
        CSV.rstrip() + "\x1a",
        CSV + CSV,
        *(CSV.replace(",", mark) for mark in ("-->", "=>", "\t\t")),
        CSV.replace("\n", ";\n"),
        "lower,upper\na,b\na,c\nLower,Upper\nb,d\nc,d\n",
        '"from" "to"\n"1" "a" "b"\n"2" "a" "c"\n"3" "b" "d"\n"4" "c" "d"\n',
        "a < b < d\na c\nd > c\n",
        '"a","b"\n"a", "c"\n\'b\',\'d\'\n“c”,“d”\n',
        ",a,b\n,a,c\n,b,d\n,c,d\n",
        '# a comment, with "odd punctuation\n' + CSV,
        "sep=;\n" + CSV.replace(",", ";"),
        *(header + "\n" + CSV for header in ("lower,upper", "FROM,TO", '"Source", "Target"')),
        "Source;Target\n" + CSV.replace(",", ";"),
        "Lower element,Upper element\n" + CSV,
        "My order\n\nlower,upper\n" + CSV,
        "Covers of an order; second draft,\nlower,upper\n" + CSV,
        "The covers of a square\nfrom to\n" + CSV.replace(",", " "),
        "lower,upper\na,b\na,c\n\ufefflower,upper\nb,d\nc,d\n",
        "upper,lower\nb,a\nc,a\nd,b\nd,c\n",
        "id,source,target,weight\n1,a,b,2\n2,a,c,\n3,b,d,1\n4,c,d,0.5\n",
        ",source,target\n0,a,b\n1,a,c\n2,b,d\n3,c,d\n",
    ],
)
def test_spellings_of_one_order(text, read):
    graph = read(text)
    assert (set(graph.edges), len(graph)) == (COVERS, 4)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_encodings(encoding, read):
    graph = read('lower;upper\r\n"São Paulo";Zürich\r\nZürich;"a;""b"""\r\n'.encode(encoding))
    assert list(graph) == ["São Paulo", "Zürich", 'a;"b"']
    assert len(read("&BP?\r\n".encode(encoding)).edges) == 2


def test_code_pages(read):
    with pytest.warns(UserWarning, match="line 1: not UTF-8, so read as Windows-1252"):
        assert list(read("é,è\nè,€\n".encode("cp1252"), guesses=True)) == ["é", "è", "€"]
    assert list(read("ż,ł\n".encode("cp1250"), encoding="cp1250")) == ["ż", "ł"]


@pytest.mark.parametrize("spelling", ["Sa\u0303o Paulo", "São\xa0Paulo", "São  Paulo\u200b"])
def test_labels_that_look_alike_are_one_element(spelling, read):
    assert list(read(f"a,São Paulo\n{spelling},b\n")) == ["a", "São Paulo", "b"]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("a b\nc\n", ["a", "b", "c"]),
        ("a' a''\na'' C#\n", ["a'", "a''", "C#"]),
        ("{} {1}\n{1} {1,2}\n", ["{}", "{1}", "{1,2}"]),
        ("(0, 0),(0, 1)\n", ["(0, 0)", "(0, 1)"]),
        ("[0,1) [0,1]\n", ["[0,1)", "[0,1]"]),
        ("New York,USA\nUSA,<world>\n", ["New York", "USA", "<world>"]),
        ("-1 -> -2\n", ["-1", "-2"]),
        ("0 1\n2 3\n", ["0", "1", "2", "3"]),
        ("01 1\n1 001\n", ["01", "1", "001"]),
        ('"#1","#2"\n', ["#1", "#2"]),
        ("graph tree\ntree path\n", ["graph", "tree", "path"]),
    ],
)
def test_labels(text, labels, read):
    assert list(read(text)) == labels


WRITERS = {
    "edgelist": nx.write_edgelist,
    "bare edgelist": lambda graph, path: nx.write_edgelist(graph, path, data=False),
    "comma edgelist": lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
    "adjlist": nx.write_adjlist,
    "graphml": nx.write_graphml,
    "gml": lambda graph, path: nx.write_gml(graph, path, stringizer=str),
    "json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))),
}


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("label", [int, "é{}".format, lambda x: f"({x}, {x})"])
@pytest.mark.parametrize("writer", WRITERS)
def test_what_networkx_writes(writer, label, tmp_path):
    graph = nx.relabel_nodes(digraph([*PENTAGON, (4, 5), (4, 6)]), label)
    graph.edges[label(0), label(1)].update(weight=2.5, colour="light, blue")
    WRITERS[writer](graph, tmp_path / "order")
    for dual, expected in ((False, graph), (True, graph.reverse())):
        found = sc.read(tmp_path / "order", dual=dual)
        assert {tuple(map(str, e)) for e in found.edges} == {
            tuple(map(str, e)) for e in expected.edges
        }


def test_other_programs_graph_files(read):
    gml = 'Creator "yEd"\ngraph\n[ directed 1 node [ id 0 label "é" ] node [ id 1 label "é" ]\n'
    assert list(read(gml + "edge [ source 0 target 1 ] ]").edges) == [(0, 1)]
    d3 = '{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]}'
    assert list(read(d3.encode("utf-16")).edges) == [("a", "b")]
    xml = '<graphml><graph edgedefault="directed"><node id="é"/><node id="b"/>'
    xml += '<edge source="é" target="b"/></graph></graphml>'
    declared = '<?xml version="1.0" encoding="ISO-8859-1"?>' + xml
    assert list(read(declared.encode("latin-1")).edges) == [("é", "b")]


def test_digraph6(read, tmp_path):
    assert set(read(">>digraph6<<&B?o\n").edges) == {(2, 0), (2, 1)}
    bits = "".join(str(int(y == x + 1)) for x in range(66) for y in range(66))
    long = "&~?@A" + "".join(chr(63 + int(bits[i : i + 6], 2)) for i in range(0, len(bits), 6))
    (tmp_path / "many").write_text(f"&?\n&@?\n\n{long}\n")
    assert [sc.count_closures(graph) for graph in sc.read_all(tmp_path / "many")] == [1, 1, 2**65]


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
    ("text", "message"),
    [
        ("x,y\na,b\n", "as a relation; if it is a header"),
        ("a,b\nb,c\nNew York\n", "'New York' is cut off"),
        ("a b#why\n", "a comment needs a space"),
        ("a+b\nb+c\n", "0 covers"),
        ("a,b\nc,\n", "line 2: read 'c' as an isolated element"),
        ("BOTTOM a\nbottom a\nBOTTOM b\n", "'BOTTOM' and 'bottom' differ only in letter case"),
        ("a,b\nb,NA\n", "not as a missing value"),
        ("a,b\nb,c\nTotal,2\n", "if it is a footer"),
    ],
)
def test_guesses_are_not_silent(text, message, read):
    with pytest.warns(UserWarning, match=message):
        read(text, guesses=True)


def test_options_do_not_silence_doubts(read):
    with pytest.warns(UserWarning, match="0 covers"):
        read("a\tb\nb\tc\n", guesses=True, format="csv")
    with pytest.warns(UserWarning, match="'child' and 'parent' are cut off"):
        read("Poset, version 2\nchild,parent\na,b\nb,c\n", guesses=True, header=True)


def test_json_with_nested_tuples(read):
    data = {
        "nodes": [{"id": [[0, 0], 1]}, {"id": 2}],
        "edges": [{"source": [[0, 0], 1], "target": 2}],
    }
    assert list(read(json.dumps(data)).edges) == [(((0, 0), 1), 2)]


def test_size_limits(read, tmp_path, monkeypatch):
    with (tmp_path / "huge").open("wb") as huge:
        huge.write(b"a b\n" * 20_000)
        huge.truncate(2 * decoding.MOST_BYTES)
    with pytest.raises(sc.ReadError, match="limit of 256 MiB"):
        sc.read(tmp_path / "huge")
    monkeypatch.setattr(relation, "MOST_ELEMENTS", 3)
    with pytest.raises(sc.ReadError, match="line 3: there are more than 3 elements"):
        read(CSV)


@pytest.mark.parametrize("option", ["format", "third_column", "delimiter", "encoding"])
def test_unknown_settings(option, read):
    with pytest.raises(ValueError, match=f"unknown {option} 'nope'"):
        read(CSV, **{option: "nope"})
