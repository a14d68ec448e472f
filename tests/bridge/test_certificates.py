"""The recount as users meet it: as a checker, and as a folder for a referee."""

import ast
import re
import subprocess
import sys
from itertools import pairwise, product

import networkx
import pytest
from support import PENTAGON, ROOT, boolean_lattice, digraph, posets_up_to, random_cases, run

import catalogue
import sage_closures as sc
from mace4_bridge import _checkers, _hints, _recount, cross_validate, write_certificate
from sage_closures._cores.choice.counter import CoreCounter


def recounted(path, *flags):
    command = [_recount.find_program(), path, *flags]
    return subprocess.run(command, capture_output=True, text=True, timeout=200)


def test_it_agrees_as_a_checker():
    for graph in posets_up_to(3):
        assert cross_validate(graph, checkers=["recount"]).agree
    for i, (graph, constraints) in enumerate(random_cases(seed=33, count=12, largest=40)):
        asked = {"interior": i % 2, "invariant_under": "isomorphism" if i % 3 else None}
        assert cross_validate(graph, **constraints, **asked, checkers=["recount"], threads=2).agree


@pytest.mark.parametrize("option", [{"threads": 2.0}, {"threads": 5000}, {"timeout": 10**400}])
def test_it_takes_the_options_that_the_count_takes(option):
    report = cross_validate(digraph(PENTAGON), checkers=["recount"], **option)
    assert report.counts["recount"] == 13


def test_twins_alone_get_no_symmetry(tmp_path):
    levels = ["bottom"], range(40), range(40, 80), ["top"]
    graph = networkx.DiGraph(pair for low, high in pairwise(levels) for pair in product(low, high))
    path = write_certificate(graph, tmp_path) / "certificate.txt"
    assert "symmetry" not in path.read_text()
    assert recounted(path).returncode == 0


def test_a_broken_product_is_caught(monkeypatch):
    """It then writes its hints in the same broken state."""
    graph, right = catalogue.load("dismantlable100"), catalogue.known_counts()["dismantlable100"]
    count = CoreCounter.count
    monkeypatch.setattr(CoreCounter, "count", lambda *arguments: count(*arguments) + 1)
    report = cross_validate(graph, checkers=["recount"])
    assert report.counts["recount"] == right != report.counts["sage_closures"]
    assert "THE COUNTS DIFFER" in str(report)


def test_by_default_it_runs_only_where_it_fits(monkeypatch):
    monkeypatch.setattr(_checkers, "_SLOWNESS_OF_A_RECOUNT", 1e12)
    assert "name it in checkers" in cross_validate(digraph(PENTAGON)).skipped["recount"]
    assert cross_validate(digraph(PENTAGON), checkers=["recount"]).agree


def test_a_missing_program_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "_mace4_bridge_programs", None)
    with pytest.raises(FileNotFoundError, match="no C\\+\\+ compiler"):
        cross_validate(digraph(PENTAGON), checkers=["recount"])


@pytest.mark.parametrize("script", ["echo 13; kill -9 $$", "echo 12", "echo 13; exit 1", "true"])
def test_a_count_is_taken_only_with_its_exit_status(script, tmp_path, monkeypatch):
    (program := tmp_path / "recount").write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setattr(_recount, "find_program", lambda: str(program))
    with pytest.raises(RuntimeError, match="the recount ended with status"):
        cross_validate(digraph(PENTAGON), checkers=["recount"])


@pytest.mark.long
def test_a_referee_follows_the_note(tmp_path):
    order, folder = ROOT / "examples/divisors60.csv", tmp_path / "for the referee"
    written = run("mace4-closures", "certificate", order, "--output", folder)
    assert written.stdout == (folder / "README.txt").read_text()
    (command,) = re.findall("^    (.*)$", written.stdout, re.MULTILINE)
    checked = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True)
    assert (checked.returncode, checked.stdout.split()[0]) == (0, "449")


def test_a_given_count_is_claimed_and_refuted(tmp_path):
    folder = write_certificate(boolean_lattice(3), tmp_path, count=60)
    assert "there are 60 closure operators" in (folder / "README.txt").read_text()
    checked = recounted(folder / "certificate.txt")
    assert (checked.returncode, checked.stdout.split()[0]) == (1, "61")


@pytest.mark.parametrize("name", ["grid4x4x4", "randlattice120"])
def test_a_check_is_spread(name, tmp_path):
    path = write_certificate(catalogue.load(name), tmp_path, cases=7) / "certificate.txt"
    assert path.read_text().count("\ncase") - path.read_text().count("\nblock") >= 7
    shares = [int(recounted(path, "--share", f"{i}/3").stdout) for i in (1, 2, 3)]
    assert all(shares) and sum(shares) == catalogue.known_counts()[name]


@pytest.mark.parametrize(("growth", "is_split"), [(1e9, True), (0, False)])
def test_a_wide_order_is_split_unless_that_is_too_dear(growth, is_split, tmp_path, monkeypatch):
    limits = {"_WIDEST_LAYER": 10, "_MOST_CASES": 5, "_COST_OF_A_SMALL_CASE": 0}
    for name, value in (limits | {"_GROWTH_BY_CASES": growth}).items():
        monkeypatch.setattr(_hints, name, value)
    path = write_certificate(catalogue.load("grid4x4x4"), tmp_path) / "certificate.txt"
    assert ("\nblock" in path.read_text()) == is_split
    assert int(recounted(path).stdout) == catalogue.known_counts()["grid4x4x4"]


def test_a_small_order_gets_as_many_cases_as_it_can_have(tmp_path):
    folder = write_certificate(digraph(PENTAGON), tmp_path, cases=100)
    assert recounted(folder / "certificate.txt").stdout == "13\n"


@pytest.mark.parametrize(
    ("name", "is_swept"), [("boolean7", True), ("grid12x12", True), ("randlattice300", False)]
)
def test_the_quicker_method_is_hinted(name, is_swept, tmp_path):
    folder = write_certificate(catalogue.load(name), tmp_path, count=0)
    assert ("\nsequence" in (folder / "certificate.txt").read_text()) == is_swept


def test_the_stored_certificates_ask_what_the_table_says():
    stored = {path.stem for path in catalogue.CERTIFICATES.iterdir()}
    assert stored >= {name for name, by in catalogue.confirmations().items() if "recount" in by}
    for name in stored:
        head, claim = (catalogue.CERTIFICATES / f"{name}.txt").read_text().split("\nclaim ")
        assert int(claim.split()[0]) == catalogue.known_counts()[name]
        _, size, _, *lines = head.splitlines()
        rows = [re.fullmatch("covers ([0-9 ]+)  # (.*)", line).groups() for line in lines]
        labels = [ast.literal_eval(label) for _, label in rows]
        numbers = [list(map(int, text.split())) for text, _ in rows]
        covers = {(labels[x], labels[y]) for x, *above in numbers for y in above}
        graph = catalogue.load(name)
        assert size == f"elements {len(graph)}" and set(labels) == set(graph)
        assert covers == set(graph.edges)


def test_no_file_is_overwritten(tmp_path):
    (tmp_path / "README.txt").write_text("mine")
    with pytest.raises(FileExistsError, match=r"README\.txt is there already"):
        write_certificate(digraph(PENTAGON), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("keyword", "value"),
    [("values", {0: 1}), ("size", 2), ("satisfying", "convex"), ("up_to", "isomorphism")],
)
def test_the_rest_is_refused_by_name(keyword, value, tmp_path):
    with pytest.raises(ValueError, match=f"the recount cannot take {keyword};"):
        write_certificate(digraph(PENTAGON), tmp_path / "new", **{keyword: value})
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("count", [-1, 1.5, "13", True])
def test_a_count_is_a_whole_number(count, tmp_path):
    with pytest.raises(ValueError, match="count must be a whole number"):
        write_certificate(digraph(PENTAGON), tmp_path, count=count)


def test_restrictions_ask_for_the_same_family():
    asked = {"values": {1: 3}, "size": 5, "satisfying": ["T0", sc.Clause([2], [6])]}
    family = sc.closures(boolean_lattice(3), [7], [0], **asked, invariant_under=[{}])
    assert family.restrictions().keys() == {*asked, "containing", "avoiding", "invariant_under"}
    assert sc.closures(boolean_lattice(3), **family.restrictions()) == family
    assert sc.closures(boolean_lattice(3)).restrictions() == {}


def test_an_order_too_large_for_the_search_is_swept():
    graph = catalogue.load("randlattice120")
    networkx.add_path(graph, [next(x for x in graph if not graph.out_degree(x)), *range(1000)])
    assert cross_validate(graph, checkers=["recount"]).agree
