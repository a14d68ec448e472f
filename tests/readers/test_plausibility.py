"""A file that holds something else is refused or gets a note; an ordinary one gets neither."""

import csv
import os
import pty
import subprocess
import warnings
from itertools import combinations

import networkx as nx
import pytest
from support import ROOT, SCRIPTS, posets_up_to, run, up_sets

import sage_closures as sc
from sage_closures._orders.lattices import is_lattice_if_cheap

LOOKALIKES = ROOT / "tests/readers/lookalikes"
with (LOOKALIKES / "expected.tsv").open() as table:
    EXPECTED = list(csv.DictReader(table, delimiter="\t"))
PENTAGON = "0 1\n1 4\n0 2\n2 3\n3 4\n"


def notes_of(path, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        counts = [sc.count_closures(graph) for graph in sc.read_all(path, **options)]
    return counts, [str(note.message) for note in notes]


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_files_that_look_like_edge_lists(row):
    flags = row["flags"].split()
    options = {flags[0][2:]: flags[1]} if flags else {}
    expected = list(map(int, row["counts"].split()))
    try:
        counts, notes = notes_of(LOOKALIKES / row["file"], **options)
    except sc.ReadError:
        assert row["must"] == "not silent"
    else:
        assert (counts, notes) == (expected, []) or (notes and row["must"] == "not silent")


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


def test_a_command_names_its_own_flags(tmp_path):
    path = tmp_path / "order"
    path.write_bytes("é a\na b\n".encode("cp1252"))
    assert "; encoding=... names" in notes_of(path)[1][0]
    assert "; --encoding names" in run("sage-closures", "count", path).stderr
    assert "; --text-encoding names" in run("mace4-closures", "input", path).stderr
    refused = run("sage-closures", "count", "-", input="x,y\n1,2\n")
    assert "--header to skip it, or --no-header" in refused.stderr


@pytest.mark.parametrize(
    ("words", "text", "line"),
    [
        (
            "sage-closures count",
            PENTAGON,
            "an edge list, with 5 elements and 5 covers; the top is 4; a lattice",
        ),
        (
            "sage-closures list",
            "&B?o\n",
            "digraph6, with 3 elements and 2 covers; 2 maximal elements; not a lattice",
        ),
        (
            "mace4-closures input",
            "{{}, {1}, {1, 2}}",
            "a family of sets, with 3 elements and 2 covers; the top is {1, 2}; a lattice",
        ),
    ],
)
def test_a_terminal_is_told_what_was_read(words, text, line):
    command, action = words.split()
    ours, theirs = pty.openpty()
    subprocess.run([SCRIPTS / command, action, "-"], input=text.encode(), stderr=theirs, check=True)
    os.close(theirs)
    said = os.read(ours, 1000).decode()
    os.close(ours)
    assert said.partition(": ")[2] == f"read as {line}\r\n"


def test_lattices_are_known():
    for graph in posets_up_to(6):
        up = up_sets(graph)
        has_joins = all(up[a] & up[b] in up.values() for a, b in combinations(graph, 2))
        expected = has_joins and set(graph) in up.values()
        assert is_lattice_if_cheap(sc.adapt(graph)._source.order) == expected
