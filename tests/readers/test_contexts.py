"""Formal contexts, as tables and as pairs."""

import random

import networkx as nx
import pytest
from samples import lines
from support import digraph, subsets


@pytest.mark.parametrize("seed", range(12))
def test_concept_lattices_against_the_definition(seed, read):
    rng = random.Random(seed)
    attributes = [f"m{i}" for i in range(rng.randint(3, 7))]
    rows = [
        frozenset(rng.sample(attributes, rng.randint(1, 3)))
        for _ in range(rng.randint(8, 9) if seed % 2 else 2)
    ]
    intents = {frozenset(attributes).intersection(*chosen) for chosen in subsets(set(rows))}
    lattice = nx.transitive_reduction(
        digraph([(a, b) for a in intents for b in intents if a > b], intents)
    )
    named = nx.relabel_nodes(lattice, lambda held: "{" + ", ".join(sorted(held)) + "}")

    def table(yes, no):
        return [
            [f"g{g}", *(yes if m in row else no for m in attributes)] for g, row in enumerate(rows)
        ]

    crosses = lines((row[1:] for row in table("X", ".")), "")
    names = lines([[row[0]] for row in table(1, 0)] + [[m] for m in attributes])
    for text in (
        f"B\n{seed}\n{len(rows)}\n{len(attributes)}\n\n{names}{crosses}",
        lines([["", *attributes], *table("x", "")], ","),
        lines([["name", *attributes], *table(1, 0)], "\t"),
        lines([["", "", *attributes, ""], *(["", *row, ""] for row in table("yes", "no"))], ";"),
        lines([attributes, *table("×", ".")]),
    ):
        assert nx.utils.graphs_equal(read(text), named)


@pytest.mark.parametrize("names", ["abcde", "xyntf", "01234", ["10", "11", "100", "1", "0"]])
def test_a_context_as_pairs_is_its_table(names, read):
    rng = random.Random(str(names))
    for header in ("", "object,attribute\n") * 5:
        rows = [rng.sample(names, rng.randint(2, 4)) for _ in range(6)]
        used = list(dict.fromkeys(name for row in rows for name in row))
        table = [
            ["", *used],
            *([f"g{g}", *"".join("01"[m in row] for m in used)] for g, row in enumerate(rows)),
        ]
        pairs = "".join(f"{g},{name}\n" for g, row in enumerate(rows) for name in row)
        expected = read("\n".join(map(",".join, table)), format="context")
        assert nx.utils.graphs_equal(read(header + pairs, format="context"), expected)


def test_a_lone_object_has_no_attributes(read):
    assert set(read("a,p\nb,p\nb,q\nc\n", format="context")) == {"{}", "{p}", "{p, q}"}
