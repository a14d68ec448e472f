"""What programs for graphs write: GML, GraphML, node-link JSON, digraph6 and DOT."""

import json
import time

import networkx as nx
import pytest
from samples import INPUTS
from support import PENTAGON, digraph, run, systems_by_definition

import sage_closures as sc
from sage_closures._readers import dot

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


def test_json_with_nested_tuples(read):
    data = {
        "nodes": [{"id": [[0, 0], 1]}, {"id": 2}],
        "edges": [{"source": [[0, 0], 1], "target": 2}],
    }
    assert list(read(json.dumps(data)).edges) == [(((0, 0), 1), 2)]


def test_visible_labels_name_elements():
    path = INPUTS / "yed-group.graphml"
    graph = sc.read(path)
    expected = len(systems_by_definition(graph, ["n1"], ["n3"]))
    assert sc.count_closures(graph, ["e1"], ["n3"]) == expected
    assert set(sc.read(path, names="labels")) == {f"e{x}" for x in range(7)}
    for command, action in (("sage-closures", "count"), ("mace4-closures", "check")):
        finished = run(command, action, path, "--containing", "e1", "--avoiding", "e3")
        assert str(expected) in finished.stdout.split()


def test_digraph6(read, tmp_path):
    assert set(read(">>digraph6<<&B?o\n").edges) == {(2, 0), (2, 1)}
    bits = "".join(str(int(y == x + 1)) for x in range(66) for y in range(66))
    long = "&~?@A" + "".join(chr(63 + int(bits[i : i + 6], 2)) for i in range(0, len(bits), 6))
    (tmp_path / "many").write_text(f"&?\n&@?\n\n{long}\n")
    assert [sc.count_closures(graph) for graph in sc.read_all(tmp_path / "many")] == [1, 1, 2**65]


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
