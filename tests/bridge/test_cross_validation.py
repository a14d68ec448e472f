"""Reports, the checkers that need no Mace4, and the ``mace4-closures`` command."""

import hashlib
import math
import pickle
import sys
from importlib.metadata import version
from itertools import islice

import pytest
from support import (
    PENTAGON,
    ROOT,
    boolean_lattice,
    digraph,
    random_cases,
    run,
    small_orders,
    subsets,
    systems_by_definition,
    valued_cases,
)

import catalogue
import sage_closures as sc
from catalogue import families
from mace4_bridge import Mace4NotFoundError, Report, cross_validate, dimacs, mace4_input
from mace4_bridge._script import answer_of_script
from sage_closures._cli import checking

EXAMPLE = ROOT / "examples/pentagon.txt"


@pytest.fixture(autouse=True)
def without_mace4(monkeypatch):
    monkeypatch.setenv("MACE4", "/no/such/mace4")


def test_the_enumeration_agrees():
    for graph, constraints in random_cases(seed=14, count=150, largest=12):
        assert cross_validate(graph, checkers=["enumeration"], **constraints).agree


def test_ganak_agrees():
    cases = [(digraph(), {}), (digraph(nodes=[0]), {}), (digraph(PENTAGON), {"avoiding": [4]})]
    for graph, constraints in [*cases, *random_cases(seed=15, count=12, largest=40)]:
        assert cross_validate(graph, checkers=["ganak"], **constraints).agree


@pytest.mark.parametrize(("checker", "cases"), [("enumeration", 150), ("ganak", 10)])
def test_values_and_sizes(checker, cases):
    reports = [cross_validate(g, checkers=[checker], **asked) for g, asked in valued_cases(cases)]
    assert all(reports)
    assert sum(report.counts[checker] > 1 for report in reports) > cases / 4


@pytest.mark.long
def test_values_choose_the_automorphisms():
    for keyword in ("up_to", "invariant_under"):
        asked = {"values": {1: 3}, keyword: "isomorphism"}
        assert cross_validate(boolean_lattice(3), checkers=["enumeration"], **asked).agree


def test_the_formula_has_the_systems_as_models():
    for graph, constraints in random_cases(seed=16, count=40, largest=7):
        lines = [line.split() for line in dimacs(graph, **constraints).splitlines()]
        header, *clauses = (line for line in lines if line[0] != "c")
        assert header == ["p", "cnf", str(len(graph)), str(len(clauses))]
        element = [None, *sc.adapt(graph).elements()]
        models = {
            subset
            for subset in subsets(graph)
            if all(
                any((element[abs(v)] in subset) == (v > 0) for v in map(int, c[:-1]))
                for c in clauses
            )
        }
        assert models == systems_by_definition(graph, **constraints)


def test_the_default_says_what_did_not_run():
    report = cross_validate(catalogue.load("boolean5"))
    assert report.counts == {"sage_closures": 1385552, "ganak": 1385552, "recount": 1385552}
    assert report.agree
    assert "mace4          did not run: '/no/such/mace4'" in str(report)
    assert "enumeration    did not run: by default it lists at most 200,000" in str(report)


def test_no_checker_is_no_agreement():
    too_large = cross_validate(families.chain(20_000)[0])
    for report in (cross_validate(digraph(PENTAGON), checkers=[]), too_large):
        assert not report.agree
        assert "NOT CONFIRMED" in str(report)


@pytest.mark.long
def test_named_checkers_must_run(monkeypatch):
    with pytest.raises(Mace4NotFoundError, match="build it from"):
        cross_validate(digraph(PENTAGON), checkers=["mace4"])
    with pytest.raises(ValueError, match="unknown checker 'z3'"):
        cross_validate(digraph(PENTAGON), checkers=["z3"])
    for checker in ("ganak", "enumeration"):
        with pytest.raises(TimeoutError, match="did not finish"):
            cross_validate(catalogue.load("grid2x2x30"), checkers=[checker], timeout=1)
    monkeypatch.setitem(sys.modules, "pyganak", None)
    with pytest.raises(ImportError, match="pip install pyganak"):
        cross_validate(digraph(PENTAGON), checkers=["ganak"])


@pytest.mark.parametrize(
    ("checker", "asked", "objection"),
    [
        ("ganak", {"up_to": "isomorphism"}, "cannot count their classes"),
        ("recount", {"size": 2, "values": {0: 1}}, "cannot take values or size"),
        ("mace4", {"obj": families.chain(1001)[0]}, "at most 1,000 elements"),
    ],
)
def test_nobody_is_asked_to_install_a_useless_checker(checker, asked, objection, monkeypatch):
    for module in ("pyganak", "_mace4_bridge_programs"):
        monkeypatch.setitem(sys.modules, module, None)
    asked = {"obj": digraph(PENTAGON)} | asked
    with pytest.raises((ValueError, RuntimeError), match=objection):
        cross_validate(**asked, checkers=["mace4", checker])
    assert objection in cross_validate(**asked).skipped[checker]


def test_a_report_can_be_handed_on():
    graph = digraph([("a", "b"), ("a", "c\nThe counts agree.")])
    asked = {"interior": True, "avoiding": ["b"], "size": range(1, 3), "threads": 1}
    report = cross_validate(graph, checkers=["enumeration", "ganak"], **asked)
    order, question, heading, *rows, _ = str(report).splitlines()
    digest = hashlib.sha256(b"3\n0 1\n0 2\n").hexdigest()
    assert order == f"Order: 3 elements, SHA-256 {digest}"
    assert question == "Question: interior operators, avoiding=['b'], size=range(1, 3)"
    assert heading.split() == ["program", "version", "seconds", "count"]
    versions = f"{sc.__version__}, compiled", sc.__version__, f"pyganak {version('pyganak')}"
    for row, name, own in zip(rows, report.counts, versions, strict=True):
        assert " ".join(row.split()) == f"{name} {own} {report.seconds[name]:.2f} 2"
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


def test_long_questions_that_differ_are_named_differently():
    chain = families.chain(300)[0]
    one, other = (cross_validate(chain, [*range(200), x], checkers=[]) for x in (250, 251))
    assert one.question != other.question
    assert len(one.question) < 300


def test_a_report_stored_without_versions_still_opens():
    stored = b"cmace4_bridge\n_restore\n(VReport\n(dVsage_closures\nI7\nsVganak\nI7\ns(dNtR."
    report = pickle.loads(stored)
    assert report == Report({"sage_closures": 7, "ganak": 7})
    assert str(report).endswith("7\nThe counts agree.")


@pytest.fixture
def off_by_one(monkeypatch):
    right = sc.count_closures
    monkeypatch.setattr(sc, "count_closures", lambda *a, **k: right(*a, **k) - 1)


def test_a_wrong_count_is_caught(off_by_one):
    report = cross_validate(boolean_lattice(3))
    assert not report.agree
    assert report.counts == {"sage_closures": 60, "enumeration": 61, "ganak": 61, "recount": 61}
    assert "THE COUNTS DIFFER" in str(report)
    assert "list the same 61 operators" in str(report)


def test_a_lost_operator_is_shown(off_by_one, monkeypatch):
    right = sc.closures
    monkeypatch.setattr(
        sc, "closures", lambda *arguments, **_options: islice(right(*arguments), 1, None)
    )
    report = cross_validate(digraph(PENTAGON), checkers=["enumeration"])
    assert str(report).endswith("Only enumeration has the operator with fixed points {4}.")


@pytest.mark.parametrize("words", [["check", str(EXAMPLE)], ["all", "posets", "3"]])
def test_the_command_fails_on_a_disagreement(words, off_by_one, capsys):
    arguments = checking._parser().parse_args([*words, "--checkers", "enumeration"])
    assert arguments.action(arguments) == 1
    assert "THE COUNTS DIFFER" in capsys.readouterr().out


@pytest.mark.long
def test_the_installed_command():
    graph = sc.read(EXAMPLE)
    written = run("mace4-closures", "input", EXAMPLE, "--encoding", "system", "--avoiding", "a")
    assert written.stdout == mace4_input(graph, avoiding=["a"], encoding="system")
    assert run("mace4-closures", "input", EXAMPLE, "--dimacs").stdout == dimacs(graph)
    checked = run("mace4-closures", "check", EXAMPLE)
    assert (checked.returncode, checked.stdout.splitlines()[-1]) == (0, "The counts agree.")
    every = run("mace4-closures", "all", "posets", 5, "--checkers", "enumeration")
    assert (every.returncode, every.stdout.splitlines()[-1]) == (0, "88 posets, 0 disagreements")
    missing = run("mace4-closures", "check", EXAMPLE, "--checkers", "mace4")
    assert (missing.returncode, len(missing.stderr.splitlines())) == (2, 1)


def test_the_numbers_of_lattices():
    counts = [len(list(small_orders("lattices", size))) for size in range(1, 10)]
    assert counts == [1, 1, 1, 2, 5, 15, 53, 222, 1078]  # OEIS A006966


@pytest.mark.parametrize("timeout", [math.inf, 1e300])
def test_an_endless_timeout(timeout):
    assert cross_validate(digraph(PENTAGON), checkers=["ganak"], timeout=timeout).agree


@pytest.mark.long
@pytest.mark.parametrize(
    "asked", [{"checkers": ["ganak"]}, {"checkers": ["enumeration"], "up_to": "isomorphism"}]
)
def test_no_checker_runs_a_file_of_the_current_folder(asked, tmp_path, monkeypatch):
    expected = cross_validate(boolean_lattice(2), **asked).counts
    for module in ("json", "linecache", "sitecustomize", "pyganak", "igraph", "texttable"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit(__file__ + ' has run')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", ".")
    monkeypatch.setattr(sys, "path", [*sys.path, "", str(tmp_path)])
    assert cross_validate(boolean_lattice(2), **asked).counts == expected


def test_a_checker_finds_its_library_where_this_process_does(tmp_path, monkeypatch):
    (tmp_path / "elsewhere.py").write_text("answer = 42")
    monkeypatch.syspath_prepend(tmp_path)
    assert answer_of_script("it", "from elsewhere import answer", None, None) == 42


def test_interior_operators():
    for graph, constraints in random_cases(seed=21, count=25, largest=7):
        report = cross_validate(graph, **constraints, checkers=["enumeration"], interior=True)
        expected = len(systems_by_definition(graph.reverse(), **constraints))
        assert report.counts == {"sage_closures": expected, "enumeration": expected}
