"""Any text gives orders or a ReadError. A pattern that backtracks would never end on these."""

import random
from contextlib import suppress

import networkx as nx
import pytest
from texts import TOKENS, long_run, random_options, random_text

import sage_closures as sc
from sage_closures._readers.map_files import read_maps

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def check(text, path, **options):
    path.write_text(text)
    with suppress(sc.ReadError):
        assert all(map(nx.is_directed_acyclic_graph, sc.read_all(path, **options)))
    with suppress(sc.ReadError):
        assert read_maps(str(path), "a01")


@pytest.mark.parametrize("seed", range(4))
def test_random_texts(seed, tmp_path):
    rng = random.Random(seed)
    for _ in range(400):
        check(random_text(rng), tmp_path / "text", **random_options(rng))


def test_long_runs(tmp_path):
    rng = random.Random(0)
    for token in TOKENS:
        check(token * 300 + "\na b\n", tmp_path / "text")
        check(long_run(rng, 2000), tmp_path / "text", **random_options(rng))


@pytest.mark.parametrize("banner", ["#" * 80, "# /" * 80, "#," * 80 + " a b", "#\n \n" * 80])
def test_an_edge_list_under_a_banner(banner, read):
    assert sc.count_closures(read(f"{banner}\n0 1\n1 4\n0 2\n2 3\n3 4\n")) == 13
