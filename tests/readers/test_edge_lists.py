"""Edge lists, short and long, in the spellings that people use."""

import random
import warnings
from itertools import combinations

import networkx as nx
import pytest
from samples import CSV
from support import digraph

import sage_closures as sc
from sage_closures._readers.edge_lists import reader

COVERS = {("a", "b"), ("a", "c"), ("b", "d"), ("c", "d")}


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


@pytest.mark.parametrize("spelling", ["Sa\u0303o Paulo", "São\xa0Paulo", "São  Paulo\u200b"])
def test_labels_that_look_alike_are_one_element(spelling, read):
    assert list(read(f"a,São Paulo\n{spelling},b\n")) == ["a", "São Paulo", "b"]


def test_the_empty_set_is_still_a_label(read):
    assert read("{},1\n{},2\n1,12\n2,12\n").size() == 4
    assert read("{}, 1\n{}, 2\n1, 12\n2, 12\n").size() == 4


@pytest.mark.parametrize(
    "text", ["a\nb\nc\n", "B\n1\n2\n", "Jean-Paul\nMary-Ann\n", "Cats\nDogs\n", '"0-1"\n"0-2"\n']
)
def test_antichains(text, read):
    graph = read(text)
    assert (len(graph), graph.size()) == (text.count("\n"), 0)


@pytest.mark.parametrize("text", ["n=3\n0 1\n0 2\n", "3\n2\na b\na c\n", "3\n1 2\n"])
def test_sizes_are_no_elements(text, read):
    with pytest.warns(UserWarning, match="as a size"):
        assert len(read(text, guesses=True)) == 3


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
