"""Files as GAP, Sage, Julia, R and pandas write them give the right order, or are not silent."""

import csv
import json
import random
import warnings
from itertools import combinations

import networkx as nx
import pytest
from support import ROOT, boolean_lattice, run

import sage_closures as sc
from sage_closures._readers.clause_files import read_clauses
from sage_closures._readers.map_files import read_maps

MISREADS = ROOT / "tests/readers/misreads"
with (MISREADS / "expected.tsv").open() as table:
    EXPECTED = list(csv.DictReader(table, delimiter="\t"))
SQUARE = {("p", "q"), ("p", "r"), ("q", "s"), ("r", "s")}


@pytest.fixture
def heard(tmp_path):
    """What a reader makes of a text, and its notes."""

    def call(reader, text, *arguments, **options):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            found = reader(str(tmp_path / "file"), *arguments, **options)
        return found, "\n".join(str(note.message) for note in notes)

    return call


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['file']} {row['flags']}")
def test_the_stored_files(row):
    done = run("sage-closures", "count", row["file"], *row["flags"].split(), cwd=MISREADS)
    if row["must"] == "read":
        assert (done.stdout.strip(), done.stderr) == (row["counts"], "")
    else:
        assert done.returncode in (0, 2)
        assert done.stdout.strip() == row["counts"] or done.stderr.startswith("sage-closures: ")


@pytest.mark.parametrize(
    ("file", "flags", "count"),
    [
        ("diamond24.txt", ["--up-to", "folded-map.txt"], 8390669),
        ("diamond24.txt", ["--invariant-under", "folded-map.txt"], 4097),
    ],
)
def test_a_wrapped_permutation_is_one_generator(file, flags, count):
    assert run("sage-closures", "count", file, *flags, cwd=MISREADS).stdout == f"{count}\n"


def swaps(*pairs):
    return {x: y for pair in pairs for x, y in (pair, pair[::-1])}


def reversal(last):
    return {x: last + 2 - x for x in range(2, last + 1) if 2 * x != last + 2}


ROTATION = {x: 2 + (x - 1) % 39 for x in range(2, 41)}
KLEIN = [swaps((2, 3), (4, 5)), swaps((2, 4), (3, 5))]
# Printed by GAP 4.16.
WRAPPED = {
    """\
( 2, 3, 4, 5, 6, 7, 8, 9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,
 27,28,29,30,31,32,33,34,35,36,37,38,39,40)
(2,25)(3,24)(4,23)(5,22)(6,21)(7,20)(8,19)(9,18)(10,17)(11,16)(12,15)(13,14)
""": [ROTATION, reversal(25)],
    """\
(2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,3\\
0,31,32,33,34,35,36,37,38,39,40)
""": [ROTATION],
    """\
[ (2,25)(3,24)(4,23)(5,22)(6,21)(7,20)(8,19)(9,18)(10,17)(11,16)(12,15)(13,14)
    , (2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,
    28,29,30,31,32,33,34,35,36,37,38,39,40) ]
""": [reversal(25), ROTATION],
    """\
Group([ (2,25)(3,24)(4,23)(5,22)(6,21)(7,20)(8,19)(9,18)(10,17)(11,16)(12,15)
  (13,14), (2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,
   26,27,28,29,30,31,32,33,34,35,36,37,38,39,40) ])
""": [reversal(25), ROTATION],
}


@pytest.mark.parametrize(
    ("text", "maps"),
    [
        *WRAPPED.items(),
        *(
            (text, KLEIN)
            for text in (
                "(2,3)(4,5)\n(2,4)(3,5)\n",
                "(2,3)(4,5), (2,4)(3,5)  # two",
                "gens := [ (2,3)\n  (4,5), (2,4)(3,5) ];;",
                "Group((2,3)(4,5),(2,4)(3,5));",
                "gap> G;\nGroup([ (2,3)(4,5), (2,4)(3,5) ])\n",
                "((2,3)(4,5), (2,4)(3,5))",
                "Permutation Group with generators [(2,3)(4,5), (2,4)(3,5)]",
                "PermutationGroup([[(2, 3), (4, 5)], [(2, 4), (3, 5)]])",
                "[('2','3')('4','5'), ('2','4')('3','5')]",
                "2-element Vector{PermGroupElem}:\n (2,3)(4,5)\n (2,4)(3,5)\n",
                "[\n(2,3)(4,5)\n(2,4)(3,5)\n]",
            )
        ),
        ("(2,3)\n(4,5)\n", [swaps((2, 3)), swaps((4, 5))]),
        ("((2,3),)", [swaps((2, 3))]),
        ("Group(())", [{}]),
    ],
)
def test_generators(text, maps, heard):
    assert heard(read_maps, text, range(1, 42)) == (maps, "")


def test_images_may_count_from_one(heard):
    assert heard(read_maps, "[ [ 1, 3,\n  2 ] ]", [1, 2, 3]) == ([{1: 1, 2: 3, 3: 2}], "")


LONG = "(2,3)(4,5)(6,7)(8,9)(10,11)(12,13)"
LONG_MAP = swaps(*((x, x + 1) for x in range(2, 14, 2)))


@pytest.mark.parametrize(
    ("text", "maps", "note"),
    [
        (
            "( 2,60)( 3,59)( 4,58)( 5,57)( 6,56)( 7,55)( 8,54)( 9,53)(10,52)(11,51)(12,50)\n"
            "(13,49)(14,48)(15,47)(16,46)(17,45)(18,44)(19,43)(20,42)(21,41)(22,40)(23,39)\n"
            "(24,38)(25,37)(26,36)(27,35)(28,34)(29,33)(30,32)\n(2,3)\n",
            [reversal(60), swaps((2, 3))],
            "line 2: read this line as the rest",
        ),
        (LONG + "\n(14,15)", [LONG_MAP, swaps((14, 15))], "line 2: read this line as a new map"),
        ("(2,3)\n  (4,5)", [swaps((2, 3)), swaps((4, 5))], "as a new map"),
        ("[\n(2,3)\n(4,5)\n]", KLEIN[:1], "as the rest"),
        ("[(2, 3), (4, 5)]", [swaps((2, 3)), swaps((4, 5))], "a map of its own"),
        ("[[(2, 3), (4, 5)], [(2, 4), (3, 5)]]", KLEIN, "the cycles of one map"),
        ("gap> a := (2,3);;\ngap> b;\n(4,5)", [swaps((4, 5))], "typed at a prompt"),
    ],
)
def test_a_guess_at_where_a_map_ends_is_noted(text, maps, note, heard):
    found, notes = heard(read_maps, text, range(1, 62))
    assert found == maps
    assert note in notes


@pytest.mark.parametrize(
    "text",
    [
        "[ (2,3), (4,5)",
        "[ (2,3), (4,",
        "(2,3) ]",
        "(2,3)*(3,4)",
        "Sym( [ 2 .. 5 ] )",
        "(2,3)( [...] )",
        "[1, 3, 2]",
    ],
)
def test_what_is_no_list_of_maps(text, heard):
    with pytest.raises(sc.ReadError, match=r"no map|cut off|not an element"):
        heard(read_maps, text, range(1, 7))


def clauses_in(path, elements):
    return [("".join(c.if_all), "".join(c.then_any)) for c in read_clauses(path, elements)]


@pytest.mark.parametrize(
    ("text", "elements", "clauses"),
    [
        ("a b -> c", "abcd", [("ab", "c")]),
        ("a & b -> c | d", "abcd", [("ab", "cd")]),
        ("a&b->c|d", "abcd", [("ab", "cd")]),
        ("a -> b & c", "abcd", [("a", "b"), ("a", "c")]),
        ("a | b -> c & d", "abcd", [("a", "c"), ("a", "d"), ("b", "c"), ("b", "d")]),
        ("-> a & b\nc & d ->", "abcd", [("", "a"), ("", "b"), ("cd", "")]),
        ("a -> b&c", ["a", "b", "c", "b&c"], [("a", "b&c")]),
        ("1|2 -> 12 | 2|1", ["1|2", "12", "2|1"], [("1|2", "122|1")]),
        ("a & -> |", "a&|", [("a&", "|")]),
        ('a -> "b & c"', ["a", "b", "c", "b & c"], [("a", "b & c")]),
        ('a -> "b" & "c"', ["a", "b", "c", "b & c"], [("a", "b"), ("a", "c")]),
    ],
)
def test_and_and_or(text, elements, clauses, heard):
    assert heard(clauses_in, text, elements) == (clauses, "")


@pytest.mark.parametrize("right", ["b c", "b, c"])
def test_a_bare_or_is_noted_once(right, heard):
    clauses, notes = heard(clauses_in, f"a -> b\na -> {right}\nd -> {right}", "abcd")
    assert clauses == [("a", "b"), ("a", "bc"), ("d", "bc")]
    assert "line 2: several elements" in notes
    assert "\n" not in notes


@pytest.mark.parametrize(
    "text", ["a -> b & c | d", "a -> b c & d", "a -> b &", "a -> |", "a -> c & d"]
)
def test_unclear_clauses(text, heard):
    with pytest.raises(sc.ReadError, match=r"line 1: .*(between all|one element or several)"):
        heard(clauses_in, text, [*"abcd", "c & d"])


@pytest.mark.parametrize("words", [("sage-closures", "count"), ("mace4-closures", "check")])
def test_the_help_explains_clauses(words):
    said = " ".join(run(*words, "--help").stdout.split())
    assert "'a -> b c' also means b OR c; for b AND c write 'a -> b & c'" in said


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


@pytest.mark.parametrize("options", [{}, {"header": True}])
def test_an_index_that_may_be_elements_is_noted(options, heard):
    text = "V1 V2\n4 3 4\n1 1 2\n2 1 3\n7 2 4\n"
    graph, notes = heard(sc.read, text, **options)
    assert sc.count_closures(graph) == 7
    assert "as its number" in notes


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


STATES = ["0000", "1100", "0110", "1110", "0011", "0111", "1111"]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (",p,q,r,s", "{number},{commas}"),
        ('"p" "q" "r" "s"', '"{bits}" {spaces}'),
        ("p,q,r,s", "{commas}"),
        ("state,p,q,r,s", "K{number},{commas}"),
        ("     [,1] [,2] [,3] [,4]", "[{number},] {spaces}"),
        ("#SRBT v2.0 space ASCII\n4\n7", "{bits}"),
        ("", "{bits}"),
        ("", "[{spaces}]"),
    ],
)
def test_a_table_of_states(header, row, heard):
    text = header + "".join(
        "\n" + row.format(number=i, bits=bits, commas=",".join(bits), spaces=" ".join(bits))
        for i, bits in enumerate(STATES, 1)
    )
    graph, notes = heard(sc.read, text, "sets")
    assert (sc.count_closures(graph), notes) == (39, "")
    try:
        notes = heard(sc.read, text)[1]
    except sc.ReadError as error:
        notes = str(error)
    assert 'format="sets"' in notes


@pytest.mark.parametrize("members", ["012", "xyn", "01x", "tf1"])
def test_members_may_be_called_like_marks(members, heard):
    sets = [" ".join(s) or "{}" for size in range(4) for s in combinations(members, size)]
    for start in range(4):
        assert len(heard(sc.read, "\n".join(sets[start:]), "sets")[0]) == 8 - start


@pytest.mark.parametrize(
    "line",
    ["{}. {}", "{}) {}", "({}) {}", "[{}] {}", "{}\t{}", "{}.{}", "C{}: {}", "{1} (no. {0})"],
)
def test_numbered_chains_are_noted(line, heard):
    for chains in (["low < x < y < high", "low < z < high"], ["a < b < c", "b < d < c"]):
        text = "\n".join(line.format(*numbered) for numbered in enumerate(chains, 1))
        assert "may be misread" in heard(sc.read, text)[1]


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


def test_a_list_that_is_cut_short_says_so():
    chain = " < ".join(map(str, range(60)))
    done = run("sage-closures", "list", "-", "--timeout", "0.5", input=chain)
    assert done.returncode == 3
    assert "the list is incomplete: no result within the timeout" in done.stderr
    flags = "--timeout", "100", "--memory-limit", "100M"
    done = run("sage-closures", "list", "-", *flags, input="a < b < c")
    assert (done.returncode, len(done.stdout.splitlines())) == (0, 4)
