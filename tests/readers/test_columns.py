"""Edge lists with a further column: an index, as pandas and R write it, a weight or an element."""

import random

import networkx as nx
import pytest
from support import boolean_lattice

import sage_closures as sc

# The header, and a row with its number, its lower element and its upper one.
FRAMES = {
    "pandas": (",0,1", "{},{},{}"),
    "pandas with names": (",a,b", "{},{},{}"),
    "pandas with tabs": ("\tsmall\tlarge", "{}\t{}\t{}"),
    "pandas, read again": ("Unnamed: 0,0,1", "{},{},{}"),
    "pandas, turned": (",upper,lower", "{0},{2},{1}"),
    "write.csv": ('"","V1","V2"', '"{}","{}","{}"'),
    "write.csv2": ('"";"X1";"X2"', '"{}";{};{}'),
    "write.table": ('"V1" "V2"', '"{}" "{}" "{}"'),
    "write.table with commas": ('"from","to"', '"{}",{},{}'),
    "write.table with a weight": ('"from" "to" "w"', '"{}" {} {} 2.5'),
}


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("label", ["{}", "e{}"])
@pytest.mark.parametrize("rank", [2, 3, 9])
def test_an_index_column(frame, label, rank, heard):
    header, row = FRAMES[frame]
    covers = nx.convert_node_labels_to_integers(boolean_lattice(rank)).edges
    pairs = [tuple(map(label.format, pair)) for pair in covers]
    size = len(pairs)
    for index in (range(size), range(1, size + 1), random.Random(0).sample(range(9999), size)):
        rows = [row.format(i, *pair) for i, pair in zip(index, pairs, strict=True)]
        graph, notes = heard(sc.read, "\n".join([header, *rows, ""]))
        assert (set(graph.edges), len(graph), notes) == (set(pairs), 2**rank, "")


SQUARE = {("p", "q"), ("p", "r"), ("q", "s"), ("r", "s")}


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ('"","V1","V2"\n"e","p","q"\n"f","p","r"\n"g","q","s"\n"h","r","s"\n', {}, ""),
        ("Covers\n\n,0,1\n0,p,q\n1,p,r\n2,q,s\n3,r,s\n", {}, ""),
        (",0,1\n,p,q\n1,p,r\n2,q,s\n3,r,s\n", {"header": True}, ""),
        (",0,1\n0,p,q\n1,p,r\n,0,1\n0,q,s\n1,r,s\n", {}, ""),
        (",a,b,w\n0,p,q,2\n1,p,r,2\n2,q,s,2\n3,r,s,2\n", {"third_column": "weight"}, ""),
        ("V1\tV2\n4\tr\ts\n1\tp\tq\n2\tp\tr\n7\tq\ts\n", {}, ""),
        ("V1\tV2\n4\tr\ts\n1\tp\tq\n2\tp\tr\n7\tq\ts\n", {"header": True}, ""),
        ("   0  1\n0  p  q\n1  p  r\n2  q  s\n3  r  s\n", {}, ""),
        (",parent,child\n0,p,q\n1,p,r\n2,q,s\n3,r,s\n", {}, "'parent' as the lower"),
        (",0,1\np,q,r\nq,s,\nr,s,\n", {"third_column": "element", "header": True}, ""),
    ],
)
def test_other_frames(text, options, note, heard):
    graph, notes = heard(sc.read, text, **options)
    assert (set(graph.edges), len(graph), bool(notes)) == (SQUARE, 4, bool(note))
    assert note in notes


@pytest.mark.parametrize("options", [{}, {"header": True}])
def test_an_index_that_may_be_elements_is_noted(options, heard):
    text = "V1 V2\n4 3 4\n1 1 2\n2 1 3\n7 2 4\n"
    graph, notes = heard(sc.read, text, **options)
    assert sc.count_closures(graph) == 7
    assert "as its number" in notes


@pytest.mark.parametrize(
    ("text", "advised"),
    [
        ("a b 0.5\na c 2\n", ["weight"]),
        ("a b red\nb c blue\na d red\n", ["weight"]),
        ("a b c\nb d\nc d\n", ["element"]),
        ("a b c\n", ["element"]),
        ("a,b,1\nb,c,1\na,d,0\n", []),
        ("1 3 4\n2 3 5\n4 5\n", []),
        ("0 1  0 2  1 3  2 3\n", []),
        ("1 0 1\n2 0 2\n3 1 3\n4 2 3\n", []),
    ],
)
def test_only_plausible_readings_of_a_third_column_are_advised(text, advised, read):
    with pytest.raises(sc.ReadError, match="third column") as refusal:
        read(text)
    said = str(refusal.value)
    assert [name for name in ("weight", "element") if f'third_column="{name}"' in said] == advised


@pytest.mark.parametrize(
    "text",
    [
        ",0,1\n0,1,2\n1,3,\n2,3,\n3,,\n",
        "Observations: 1 2\nAttributes : red big\n1 : red big\n2 : big\n",
        "1 : a\n2 : b\n3 : a\n",
        "id,a,b\n7,1,2\n2,1,3\n1,2,4\n3,3,4\n",
        "1. a b\n2. b c\n3. c d\n",
        "a b c\nb d\nc d\n",
        "1 2\n0 1 3\n",
    ],
)
def test_weights_are_not_advised_and_not_silent(text, heard):
    with pytest.raises(sc.ReadError) as refusal:
        heard(sc.read, text)
    assert "weight" not in str(refusal.value).partition("file")[2]
    try:
        said = heard(sc.read, text, third_column="weight")[1]
    except sc.ReadError as error:
        said = str(error)
    assert said


@pytest.mark.parametrize(
    "text",
    [
        "1 covers 0\n3 covers 1 2\n",
        "b 1 c\nd 0\nc 1 d\na 1 b\n",
        "7 3 4\n2 1 2\n7 1 3\n9 2 4\n1 4 5\n",
    ],
)
def test_no_flag_is_advised_that_would_misread(text, heard):
    with pytest.raises(sc.ReadError, match="no part of a pair; write one pair a line"):
        heard(sc.read, text)


def test_a_column_of_yes_and_no_is_not_dropped_silently(heard):
    rows = "a,b,1\nb,c,1\na,d,0\n"
    with pytest.raises(sc.ReadError) as refusal:
        heard(sc.read, rows)
    assert "header" not in str(refusal.value)
    assert "unrelated" in heard(sc.read, "lower,upper,holds\n" + rows)[1]
