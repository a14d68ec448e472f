"""A reading that rests on a guess or looks wrong gets a note; an ordinary one gets none."""

import json
import warnings

import networkx as nx
import pytest
from samples import notes_of
from support import ROOT

import sage_closures as sc

PENTAGON = "0 1\n1 4\n0 2\n2 3\n3 4\n"


@pytest.mark.parametrize(
    ("text", "oddity"),
    [
        ("a b\na c\n", "3 elements and 2 covers, such as 'a' < 'b'; it has no chain of three"),
        ("le(0,1). le(1,2).\n", "no chain of three"),
        ("a:\n  - b\n  - c\n", "no chain of three"),
        ("1. a < b\n2. a < c\n", "no chain of three"),
        (PENTAGON + "5 6\n", "'5' and '6' are cut off"),
        (PENTAGON + "(end)\n", r"'\(end\)' is cut off"),
        ("a < b < c\nd < e < f\ng < h < i\n", "falls into 3 unrelated pieces"),
        ("bot[none] --> x\nbot --> y\nx --> top\ny --> top\n", r"'bot\[none\]' and 'bot' are"),
        ("z -> a\na -> {b c}\nb -> d\nc -> d\nd -> e\n", "'{b c}' and 'b' are unrelated"),
        ('z,a\na,"b, c"\nb,d\nc,d\nd,e\n', "'b, c' and 'b' are unrelated"),
        ("a --> x & y\nx & y --> b\n", "'x & y' is one element"),
    ],
)
def test_an_implausible_edge_list_gets_a_note(text, oddity, read):
    with pytest.warns(UserWarning, match=f'read as an edge list.*{oddity}.*format="edgelist"'):
        guessed = read(text, guesses=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert nx.utils.graphs_equal(guessed, read(text, guesses=True, format="edgelist"))


@pytest.mark.parametrize(
    "text",
    [
        PENTAGON,
        PENTAGON + "5\n",
        PENTAGON + "5 6\n6 7\n",
        "x & y,x\nx & y,y\nx,x v y\ny,x v y\n",
        "{} {1}\n{1} {1,2}\n",
        "-1 0\n0 1\n0 1'\n",
    ],
)
def test_an_ordinary_edge_list_gets_none(text, tmp_path):
    (tmp_path / "order").write_text(text)
    assert notes_of(tmp_path / "order")[1] == []


@pytest.mark.filterwarnings("error")
def test_no_known_order_gets_a_note():
    assert all(sc.read(path) for path in (ROOT / "catalogue/orders").glob("*.txt"))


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


@pytest.mark.parametrize(
    "line",
    ["{}. {}", "{}) {}", "({}) {}", "[{}] {}", "{}\t{}", "{}.{}", "C{}: {}", "{1} (no. {0})"],
)
def test_numbered_chains_are_noted(line, heard):
    for chains in (["low < x < y < high", "low < z < high"], ["a < b < c", "b < d < c"]):
        text = "\n".join(line.format(*numbered) for numbered in enumerate(chains, 1))
        assert "may be misread" in heard(sc.read, text)[1]


@pytest.mark.parametrize(
    ("one", "other"),
    [("p", "ｐ"), ("a", "\u0430"), ("x1", "x１"), ("fi", "ﬁ"), ("b'", "b′"), ("ab", "a\u00adb")],
)
def test_labels_that_look_alike_are_noted(one, other, heard):
    for text, format in (
        (f"{one},q\n{other},r\nq,s\nr,s\n", None),
        (json.dumps([[one, "q"], [other, "r"], ["q", "s"]]), None),
        (f"{one}\n{other} q\n", "sets"),
        (f"g,{one}\ng,q\nh,{other}\nh,q\n", "context"),
    ):
        assert "look alike" in heard(sc.read, text, format)[1]


@pytest.mark.parametrize(
    "text", ["def square(int x):\n    return x * x\n", "sub twice(int x):\n    give x x x\n"]
)
def test_a_script_is_not_silent(text, heard):
    assert 'format="context"' in heard(sc.read, text)[1]
