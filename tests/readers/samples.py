"""Texts, and ways to write and read them, that the tests of several readers share."""

import re
import warnings

import networkx as nx
from support import ROOT

import sage_closures as sc

CSV = "a,b\na,c\nb,d\nc,d\n"

INPUTS = ROOT / "tests/readers/inputs"
MISREADS = ROOT / "tests/readers/misreads"


def bit_rows(graph, is_full):
    related = nx.transitive_closure(graph, reflexive=True) if is_full else graph
    return [[int(related.has_edge(a, b)) for b in graph] for a in graph]


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def braced(members, gap=", "):
    return "{" + gap.join(map(str, members)) + "}"


def dig6(graph):
    bits = "".join(str(bit) for row in bit_rows(graph, False) for bit in row) + "00000"
    return chr(63 + len(graph)) + "".join(chr(63 + int(b, 2)) for b in re.findall("." * 6, bits))


def mace4_model(graph, name="<="):
    table = ",\n".join(",".join(map(str, row)) for row in bit_rows(graph, True))
    return f"interpretation( {len(graph)}, [number=1], [\n relation({name}(_,_), [{table}])\n]).\n"


def covers(graph, label=lambda x: x):
    return {label(x): list(map(label, graph[x])) for x in graph}


def notes_of(path, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        counts = [sc.count_closures(graph) for graph in sc.read_all(path, **options)]
    return counts, [str(note.message) for note in notes]
