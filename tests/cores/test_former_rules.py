"""Checkpoints of version 2, whose rules had clauses as further elements, and twins one by one."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import ROOT, digraph

import sage_closures as sc
from sage_closures._cores.choice import counter
from sage_closures._cores.running.checkpoints import version_2


def grid(rows, columns):
    size = rows * columns
    edges = [(x, x + 1) for x in range(size) if (x + 1) % columns]
    return digraph(edges + [(x, x + columns) for x in range(size - columns)], range(size))


def cube(points):
    pairs = ((a, a | 1 << i) for a in range(2**points) for i in range(points) if not a >> i & 1)
    return digraph(pairs, range(2**points))


def with_twins():
    graph = grid(8, 8)
    graph.add_edges_from(edge for twin in range(64, 104) for edge in ((18, twin), (twin, 45)))
    return graph


SWAP = {x: x & ~3 | x >> 1 & 1 | x << 1 & 2 for x in range(32)}
CLAUSES = [sc.Clause([9, 30], [44]), sc.Clause([], [5, 50])]
STORED = {
    "additive": (grid(6, 6), {"satisfying": "additive"}, 361977),
    "clauses": (grid(7, 8), {"satisfying": CLAUSES}, 4957124891),
    "nucleus": (grid(7, 7), {"satisfying": "nucleus"}, 4096),
    "search": (cube(6), {"satisfying": "convex", "containing": [0]}, 133059751),
    "group": (cube(5), {"satisfying": "T0", "invariant_under": [SWAP]}, 26783),
    "sizes": (grid(6, 6), {"satisfying": "convex"}, 36099),
    "twins": (with_twins(), {}, 93190465517642795868231),
}


@pytest.mark.parametrize("is_spread", [False, True])
@pytest.mark.parametrize("name", STORED)
def test_a_half_done_count_goes_on(name, is_spread, tmp_path, monkeypatch):
    path = shutil.copyfile(ROOT / f"tests/stored/version-2-{name}.checkpoint", tmp_path / "saved")
    algorithm = json.loads(path.read_bytes().split(b"\n")[1])["work"]["engine"]
    graph, asked, expected = STORED[name]
    count = sc.count_closures_by_size if name == "sizes" else sc.count_closures
    monkeypatch.setattr(counter, "entering", None)  # nothing may start anew
    with ThreadPoolExecutor(2) as pool:
        options = {"algorithm": algorithm, "executor": pool if is_spread else None}
        for _ in range(2):  # the second call finds the count
            found = count(graph, checkpoint=path, **asked, **options)
            assert (sum(found) if name == "sizes" else found) == expected


def test_twins_that_went_to_burnsides_lemma_stay_there(tmp_path, monkeypatch):
    stored = ROOT / "tests/stored/version-2-classes.checkpoint"
    path = shutil.copyfile(stored, tmp_path / "saved")
    diamond = digraph([edge for x in range(1, 6) for edge in ((0, x), (x, 6))], range(7))
    monkeypatch.setattr(counter, "entering", None)
    assert sc.count_closures(diamond, satisfying="T0", up_to="isomorphism", checkpoint=path) == 2


def test_a_file_without_work_starts_with_the_rules_of_today():
    empty = {"counts": {}, "interruptions": {"a": 1}, "work": None}
    assert not version_2.migrated(empty)["has_former_rules"]
    assert version_2.migrated(empty | {"counts": {"a": "0x2"}})["has_former_rules"]
