import re

import pytest
from support import PENTAGON, boolean_lattice, digraph, random_cases

import sage_closures as sc
from benchmarks import families
from sage_closures._text import number_text


def test_the_pentagon_can_be_redone_by_hand():
    tree = str(sc.explain_closures(digraph(PENTAGON))).split("\n\n")[0]
    assert tree == (
        "13 closure operators on 5 elements\n"
        "└─ suborder [0, 4], summit: count 13, weights (1, 25, 13)\n"
        "   └─ diamond from 0 to 4, with belt 1, [2, 3]: 13\n"
        "      │ bottom closed, each belt element out or free: 2 * 4 = 8\n"
        "      │ bottom out, at most one belt element closed: 1 + 1 + 3 = 5\n"
        "      └─ suborder [2, 3], bottleneck 4: count 2, weights (1, 3, 2)\n"
        "         └─ chain from 2 to 3, each element below the top in or out: 2"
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


def test_cores_are_named():
    assert "core of 8 elements from 0 to 7, left to the sweep: 61" in str(
        sc.explain_closures(boolean_lattice(3))
    )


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
    assert "[a, 'b\\nc']" in str(sc.explain_closures(digraph([("a", "b\nc")])))
