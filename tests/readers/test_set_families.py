"""Families of sets, ordered by inclusion."""

import random
from itertools import combinations

import networkx as nx
import pytest
from samples import braced
from support import digraph, subsets

import sage_closures as sc


def by_inclusion(family):
    graph = digraph([(a, b) for a in family for b in family if a < b], family)
    return nx.relabel_nodes(nx.transitive_reduction(graph), lambda held: braced(sorted(held)))


FAMILIES = {
    "Sage": (lambda sets: braced(map(braced, sets)), None),
    "Python": (lambda sets: str([set(members) for members in sets]), None),
    "frozen": (lambda sets: "\n".join(map(str, sets)), None),
    "one a line": (lambda sets: "\n".join(braced(s, ",") if s else "∅" for s in sets), None),
    "polymake": (lambda sets: "\n".join(braced(s, " ") for s in sets), None),
    "GAP": (lambda sets: str([sorted(members) for members in sets]), "sets"),
    "bare": (lambda sets: "\n".join(" ".join(map(str, s)) or "{}" for s in sets), "sets"),
}


@pytest.mark.parametrize("layout", FAMILIES)
def test_families_of_sets(layout, read):
    rng, (write, format) = random.Random(layout), FAMILIES[layout]
    for _ in range(20):
        family = rng.sample(list(subsets(range(5))), rng.randint(6, 20))
        assert nx.utils.graphs_equal(read(write(family), format=format), by_inclusion(family))


def test_sets_that_could_be_something_else(read):
    assert list(read("{{}, {1}, {1, 2}}").edges) == [("{}", "{1}"), ("{1}", "{1, 2}")]
    assert read("{{1, 2}, {2, 3}}").size() == 2
    assert read("{{1, 2}, {2, 3}}", format="sets").size() == 0
    assert read("1\n1 2\n", format="sets").size() == 1
    with pytest.warns(UserWarning, match='read as sets.*format="covers1"'):
        assert sc.count_closures(read("{{}, {1}, {2}}", guesses=True)) == 1
    with pytest.warns(UserWarning, match='read as the upper covers.*format="sets"'):
        assert sc.count_closures(read("{{1}, {2}, {}}", guesses=True)) == 4
    with pytest.warns(UserWarning, match="a family of sets.*no chain of three"):
        read("{0 1 2}\n{0 1 3}\n{4 2 3}\n", guesses=True)
    with pytest.warns(UserWarning, match="write the empty set as"):
        read("\n1\n1 2\n", guesses=True, format="sets")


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
