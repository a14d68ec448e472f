"""The Mace4 bridge, on recorded runs everywhere and on the real program where it is found."""

import gc
import os
import re
import resource
import signal
import tempfile
import threading
from contextlib import ExitStack

import networkx as nx
import psutil
import pytest
from mace4_transcripts import FOLDER, QUESTIONS, RUNS, VERSIONS, transcript
from support import (
    PENTAGON,
    digraph,
    posets_up_to,
    random_cases,
    run,
    systems_by_definition,
    valued_cases,
)

import sage_closures as sc
from mace4_bridge import (
    Mace4Error,
    Mace4NotFoundError,
    cross_validate,
    mace4_closures,
    mace4_count,
    mace4_input,
)

ENCODINGS = ["operator", "system"]
ENDLESS = nx.path_graph(40, nx.DiGraph)


@pytest.fixture
def replay(tmp_path):
    """Makes a program that prints a text and then runs a shell command."""

    def make(output, ending):
        (tmp_path / "output").write_text(output)
        program = tmp_path / "replay"
        program.write_text(f"#!/bin/sh\ncat '{tmp_path}/output'\n{ending}\n")
        program.chmod(0o755)
        return program

    return make


@pytest.fixture(params=VERSIONS)
def recorded(request, replay):
    """The arguments that replay one recorded run."""

    def arguments(name, edit=str):
        output, status = transcript(name, request.param)
        return QUESTIONS[RUNS[name][0]] | {"executable": replay(edit(output), f"exit {status}")}

    return arguments


@pytest.fixture
def leftovers(tmp_path, monkeypatch):
    """Lists the temporary files and the processes in their folders."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))

    def find():
        running = [p for p in psutil.process_iter(["cwd"]) if str(folder) in (p.info["cwd"] or "")]
        return list(folder.iterdir()) + psutil.wait_procs(running, timeout=1)[1]

    return find


@pytest.mark.parametrize("name", QUESTIONS)
def test_we_still_write_the_recorded_inputs(name):
    assert mace4_input(**QUESTIONS[name]) == (FOLDER / f"{name}.in").read_text()


@pytest.mark.parametrize(("name", "count"), [("counted", 13), ("one-model", 1), ("no-model", 0)])
def test_complete_runs(name, count, recorded):
    assert mace4_count(**recorded(name)) == count


@pytest.mark.parametrize("name", ["listed", "listed-system"])
def test_models_come_back_in_the_users_labels(name, recorded):
    found = sorted(mace4_closures(**recorded(name)), key=lambda c: c("low"))
    assert found == [{"low": low, "mid": "mid", "top": "top"} for low in ("low", "mid")]
    assert found[1].fixed_points == {"mid", "top"}


@pytest.mark.parametrize(
    ("name", "error", "message"),
    [
        ("time-limit", TimeoutError, r"time limit.*Exiting with \d+ models.*max_sec"),
        ("memory-limit", Mace4Error, "memory limit.*max_megs_no"),
        ("model-limit", Mace4Error, "max_models, with a partial count.*Exiting with 2 models"),
        ("fatal", Mace4Error, "fatal error.*value 1 out of range"),
    ],
)
def test_a_partial_count_is_never_returned(name, error, message, recorded):
    with pytest.raises(error, match=message):
        mace4_count(**recorded(name))
    with pytest.raises(error, match=message):
        list(mace4_closures(**recorded(name)))


@pytest.mark.parametrize("end", ["STATISTICS", "3 models", "\nProcess"])
def test_cut_off_output(end, recorded):
    with pytest.raises(Mace4Error, match="cut off"):
        mace4_count(**recorded("counted", lambda output: output[: output.rindex(end)]))


def test_a_missing_model(recorded):
    def without_first_model(output):
        return re.sub(r"interpretation\(.*?\n\]\)\.", "", output, count=1, flags=re.DOTALL)

    with pytest.raises(Mace4Error, match="1 of 2 models"):
        list(mace4_closures(**recorded("listed", without_first_model)))


def test_an_overflowing_counter(recorded):
    with pytest.raises(Mace4Error, match="32-bit"):
        mace4_count(**recorded("counted", lambda text: "Domain_size=5. Models=-9.\n" + text))


def test_a_crash(replay):
    program = replay(transcript("counted", VERSIONS[0])[0], "kill -SEGV $$")
    with pytest.raises(Mace4Error, match=r"crashed.*Segmentation"):
        mace4_count(digraph(PENTAGON), executable=program)


def test_another_program_is_not_passed_off_as_mace4(replay):
    program = replay("Exiting with 13 models.\nProcess 1 exit (all_models)\n", "exit 3")
    with pytest.raises(Mace4Error, match="did not answer as Mace4"):
        mace4_count(digraph(PENTAGON), executable=program)


def test_nothing_outlives_a_timeout_or_ctrl_c(replay, leftovers):
    program = replay("", "sleep 100 & wait")
    with pytest.raises(TimeoutError, match=r"0\.3 s"):
        mace4_count(ENDLESS, timeout=0.3, executable=program)
    assert not leftovers()
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        mace4_count(ENDLESS, executable=program)
    assert not leftovers()


def test_nothing_outlives_an_abandoned_iterator(replay, leftovers):
    program = replay(transcript("listed", VERSIONS[0])[0], "sleep 100")
    models = mace4_closures(**QUESTIONS["chain"], executable=program)
    next(models)
    assert len(leftovers()) >= 2
    del models
    gc.collect()
    assert not leftovers()


def test_the_program_is_found_by_argument_then_variable_then_path(recorded, tmp_path, monkeypatch):
    arguments = recorded("counted")
    program = arguments.pop("executable")
    (tmp_path / "mace4").symlink_to(program)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("MACE4", "/no/such/program")
    assert mace4_count(**arguments, executable=program) == 13
    with pytest.raises(Mace4NotFoundError, match=r"MACE4 variable.*github\.com"):
        mace4_count(**arguments)
    monkeypatch.delenv("MACE4")
    assert mace4_count(**arguments) == 13


class Multiline:
    def __repr__(self):
        return "one\nend_of_list.\r\x0c\xff"


AWKWARD = nx.path_graph(
    [Multiline(), "%BEGIN", "END%\nle(0,0).", "Exiting with 9 models."], nx.DiGraph
)


def test_labels_stay_inside_their_comments():
    def code(graph):
        return [line.partition("% ")[0] for line in mace4_input(graph).splitlines()]

    assert code(AWKWARD) == code(nx.path_graph(4, nx.DiGraph))
    assert mace4_input(AWKWARD).isascii()


def test_unknown_encodings_and_elements():
    with pytest.raises(ValueError, match="unknown encoding 'relation'"):
        mace4_input(digraph(PENTAGON), encoding="relation")
    with pytest.raises(ValueError, match="9 in containing is not an element"):
        mace4_input(digraph(PENTAGON), [9])


def test_a_wrong_count_is_caught_by_a_recorded_mace4(recorded, monkeypatch):
    monkeypatch.setattr(sc, "count_closures", lambda *_, **__: 12)
    report = cross_validate(checkers=["mace4"], **recorded("counted"))
    assert (report.counts, report.agree) == ({"sage_closures": 12, "mace4": 13}, False)
    assert report.versions["mace4"] in ("2017-11A (CIIRC)", "2026-6A")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_real_mace4_on_small_posets(encoding, mace4):
    for graph in [*posets_up_to(4), AWKWARD]:
        assert mace4_count(graph, encoding=encoding) == sc.count_closures(graph)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_real_mace4_lists_the_right_operators(encoding, mace4):
    for graph, constraints in random_cases(seed=13, count=30, largest=8):
        found = list(mace4_closures(graph, encoding=encoding, **constraints))
        expected = systems_by_definition(graph, **constraints)
        assert len(found) == len(expected)
        assert {c.fixed_points for c in found} == expected
        for c in found[:5]:
            assert list(map(sc.closure_operator(graph, c.fixed_points), c)) == list(c.values())


def test_real_mace4_is_stopped_and_shows_progress(mace4, leftovers, capsys):
    with pytest.raises(TimeoutError):
        mace4_count(ENDLESS, timeout=1, progress=True)
    assert "models" in capsys.readouterr().err
    assert not leftovers()


def test_real_mace4_from_the_command(mace4):
    finished = run("mace4-closures", "all", "lattices", 6, "--checkers", "mace4")
    assert finished.returncode == 0
    assert "15 lattices, 375 closure operators; confirmed: 15 by mace4" in finished.stdout


def test_with_over_a_thousand_open_files(recorded):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
    with ExitStack() as stack:
        for _ in range(1100):
            stack.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        assert mace4_count(**recorded("counted")) == 13


@pytest.mark.long
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_values_and_sizes(mace4, encoding):
    for graph, asked in valued_cases(40):
        assert cross_validate(graph, checkers=["mace4"], encoding=encoding, **asked).agree
