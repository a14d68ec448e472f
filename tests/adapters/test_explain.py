import re

import networkx as nx
import pytest
from support import PENTAGON, boolean_lattice, digraph, random_cases

import sage_closures as sc
from catalogue import families
from sage_closures._support.text import number_text


def test_the_pentagon_can_be_redone_by_hand():
    tree = str(sc.explain_closures(digraph(PENTAGON))).split("\n\n")[0]
    assert tree == (
        "13 closure operators on 5 elements\n"
        "└─ a diamond from 0 to 4, with 1, [2, 3] between: 8 + 5 = 13\n"
        "   │ 0 closed, and any of those between: 2 * 4 = 8\n"
        "   │ 0 not closed, and at most one of those between: 1 + 1 + 3 = 5\n"
        "   └─ the isolated suborder [2, 3] has 2 closure operators\n"
        "      │ ways to hold a closed element: 3\n"
        "      └─ a chain from 2 to 3; each element below 3 may be closed or not: 2"
    )


def test_every_printed_equation_holds():
    equations = 0
    for graph, constraints in random_cases(seed=11, count=150, largest=12):
        explanation = sc.explain_closures(graph, max_lines=None, **constraints)
        assert explanation.count == sc.count_closures(graph, algorithm="glueck", **constraints)
        for expression, value in re.findall(r"(\d+(?: [*+] \d+)+) = (\d+)", explanation.text):
            assert eval(expression) == int(value)
            equations += 1
    assert equations > 100


def test_an_order_without_suborders_is_told_in_one_line():
    assert str(sc.explain_closures(boolean_lattice(3))).split("\n") == [
        "61 closure operators on 8 elements",
        "└─ 8 elements from 0 to 7, counted without a formula: 61",
    ]


def test_long_labels_do_not_make_long_lines():
    graph = nx.relabel_nodes(digraph([*PENTAGON, (4, 5), (4, 6)], [7]), lambda x: (x,) * 30)
    text = sc.explain_closures(graph).text
    assert max(map(len, text.split("\n"))) <= 100
    assert "stands alone, so it is closed" in " ".join(text.split())


@pytest.mark.parametrize("family", families.DECOMPOSABLE)
def test_long_trees_are_shortened(family):
    graph, count = family(20_000)
    explanation = sc.explain_closures(graph)
    assert explanation.count == count
    assert len(explanation.text.splitlines()) < 80
    assert max(map(len, explanation.text.splitlines())) < 400


def test_long_numbers_are_described_exactly():
    assert number_text(10**5000 - 1) == "<5,000 digits, ending 999999>"
    assert number_text(10**5000) == "<5,001 digits, ending 000000>"


def test_a_label_cannot_add_lines():
    assert "from a to 'b\\nc'" in str(sc.explain_closures(digraph([("a", "b\nc")])))
