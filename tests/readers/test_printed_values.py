"""Pairs, matrices and models as FindStat, Maple, Julia, Sage and Mace4 print them."""

import random
import subprocess

import networkx as nx
import pytest
from samples import INPUTS, braced
from support import random_order, run

import sage_closures as sc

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


def test_further_spellings(read):
    assert sc.count_closures(read("P:={[1,2],[1,3],[2,5],[3,4],[4,5]},5:")) == 13
    assert sc.count_closures(read("∅, {1}, {2}, {1,2}, {1,2,3}")) == 14
    assert sc.count_closures(read("(1,a)\n(1,b)\n(2,b)\n(2,c)\n(3,c)", format="context")) == 23


MATRIX = ["0 1 1 0 0", "0 0 0 1 0", "0 0 0 0 1", "0 0 0 0 1", "0 0 0 0 0"]


@pytest.mark.parametrize("format", [None, "matrix"])
@pytest.mark.parametrize(
    "text",
    [
        "[" + "; ".join(MATRIX) + "]",
        "Bool[" + "; ".join(MATRIX) + "]",
        "A = [" + "\n     ".join(MATRIX) + "];",
        "A = [" + ";\n".join(MATRIX).replace(" ", ", ") + "]",
        "[" + "; ".join(MATRIX).replace("0", "false").replace("1", "true") + "]",
        "5×5 Matrix{Int64}:\n " + "\n ".join(MATRIX),
        "5×5 SparseMatrixCSC{Bool, Int64} with 5 stored entries:\n"
        + "\n".join(MATRIX).replace("0", "⋅"),
    ],
)
def test_julias_matrices(text, format, heard):
    graph, notes = heard(sc.read, text, format)
    assert (sorted(graph.edges), notes) == ([(0, 1), (0, 2), (1, 3), (2, 4), (3, 4)], "")


@pytest.mark.parametrize(
    "label",
    ["w[1] + w[2]", "-w[1] + 2*w[2] - w[3]", "(x + 1)*(x - 1) + y", "1/2*e(1) ⊗ e(2)", "a + b"],
)
def test_sums_as_labels(label, heard):
    for text in ("[[u, X], [X, v]]", "[(u, X), (X, v)]", "{u: [X], X: [v]}", "[u, X]\n[X, v]"):
        graph, notes = heard(sc.read, text.replace("X", label))
        assert (list(graph.edges), notes) == ([("u", label), (label, "v")], "")


def test_recorded_mace4_output_is_read():
    for version in ("2017-11A", "2026-6A"):
        finished = run("sage-closures", "count", INPUTS / f"lattices4.{version}.out")
        assert (set(finished.stdout.split()), finished.stderr) == ({"7", "8"}, "")


def test_mace4_can_be_piped_in(mace4):
    models = subprocess.run([mace4, "-f", INPUTS / "lattices4.in"], capture_output=True, text=True)
    assert set(run("sage-closures", "count", "-", input=models.stdout).stdout.split()) == {"7", "8"}
