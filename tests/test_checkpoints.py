"""A checkpoint is tested as a database is: killed, damaged, starved of disk, and shared."""

import contextlib
import errno
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time

import networkx as nx
import pytest
from support import ROOT, SCRIPTS, boolean_lattice, digraph, run

import sage_closures as sc
from benchmarks import common, families
from sage_closures._cores.checkpoints import file
from sage_closures._cores.checkpoints.ledger import Ledger

GRID, GRID_COUNT = families.grid(15, 15)
STORED = ROOT / "tests/stored/version-1.checkpoint"


def header(path):
    return json.loads(path.read_bytes().split(b"\n")[1])


def until_it_ends(count, graph, rng, **options):
    for calls in range(1, 2000):
        machine = {"threads": rng.randint(1, 3), "memory_limit": rng.choice([None, "200K", "2M"])}
        with contextlib.suppress(TimeoutError):
            return count(graph, timeout=0.03, **machine, **options), calls
    raise AssertionError("it does not move on")


def test_short_calls_get_to_the_end(tmp_path):
    path = tmp_path / "grid"
    total, calls = until_it_ends(sc.count_closures, GRID, random.Random(0), checkpoint=path)
    assert total == GRID_COUNT
    assert calls > 1
    assert [hex(total)] == list(header(path)["counts"].values())
    assert list(tmp_path.iterdir()) == [path]


def test_many_cores_classes_and_sizes(tmp_path):
    rng = random.Random(1)
    parts = [families.grid(12, 12)[0], boolean_lattice(6), families.grid(11, 13)[0]]
    union = nx.disjoint_union_all(parts)
    for name, count, graph, options in (
        ("cores", sc.count_closures, union, {}),
        ("classes", sc.count_closures, common.load("partitions5"), {"up_to": "isomorphism"}),
        ("sizes", sc.count_closures_by_size, families.grid(10, 10)[0], {}),
    ):
        found, _ = until_it_ends(count, graph, rng, checkpoint=tmp_path / name, **options)
        assert found == count(graph, **options)
        assert len(header(tmp_path / name)["counts"]) > 1


@pytest.fixture
def command(tmp_path):
    order = tmp_path / "order.txt"
    order.write_text("".join(f"x{a}y{b} x{c}y{d}\n" for (a, b), (c, d) in GRID.edges))
    return ["count", str(order), "--checkpoint", str(tmp_path / "saved")]


# Saves follow one another at once, so that most kills fall into one.
ALWAYS_SAVING = """
import sys
from sage_closures._cli.main import main
from sage_closures._cores.checkpoints.ledger import Ledger
Ledger.seconds_until_due = 0.003
Ledger.seconds_until_worth = lambda *_: 0
print(flush=True)
sys.exit(main())
"""


def saved_step(path):
    return (header(path)["sweep"] or {}).get("step", 0) if path.exists() else 0


@pytest.mark.parametrize("seed", range(2))
def test_killed_at_many_moments(seed, command, tmp_path):
    rng, path, steps = random.Random(seed), tmp_path / "saved", set()
    # The kills are spread by steps of the sweep, which do not depend on the machine's speed.
    for step in [0, *sorted(rng.sample(range(len(GRID) - 30), 9))]:
        flags = ["--threads", rng.choice("123"), "--memory-limit", rng.choice(["100K", "1G"])]
        words = [SCRIPTS / "python", "-c", ALWAYS_SAVING, *command, *flags]
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
            child.stdout.readline()
            deadline = time.monotonic() + 200
            while child.poll() is None and saved_step(path) < step and time.monotonic() < deadline:
                time.sleep(0.002)
            time.sleep(rng.uniform(0, 0.01))
            child.send_signal(rng.choice([signal.SIGKILL] * 4 + [signal.SIGINT, signal.SIGTERM]))
            output, errors = child.communicate(timeout=200)
        assert output in (b"", b"%d\n" % GRID_COUNT)
        assert b"checkpoint" not in errors
        steps.add(saved_step(path))
    assert run("sage-closures", *command).stdout == f"{GRID_COUNT}\n"
    assert len(steps) > 2


@contextlib.contextmanager
def interrupted_at(line):
    """Ctrl-C arrives when so many lines of the checkpoint's file handling have run."""

    def trace(frame, event, _):
        nonlocal line
        if frame.f_code.co_filename != file.__file__:
            return None
        line -= event == "line"
        if line < 0:
            raise KeyboardInterrupt
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(before)


def test_a_save_may_be_interrupted_at_any_line(tmp_path):
    names = {"order": "a" * 64, "question": "b" * 64}
    for line in range(1000):
        saved, has_ended = file.CheckpointFile(tmp_path / str(line)), False
        saved.open(names)
        with contextlib.suppress(KeyboardInterrupt), interrupted_at(line):
            saved.write(names | {"save": 1}, 4, lambda sink: sink(b"four"))
            has_ended = True
        with pytest.raises(sc.CheckpointError, match="in use"):
            file.CheckpointFile(saved.path).open(names)
        saved.write(names | {"save": 2}, 0, lambda _: None)
        saved.close()
        with contextlib.closing(file.CheckpointFile(saved.path)) as again:
            assert again.open(names)["save"] == 2
        if has_ended:
            break
    assert 20 < line < 999
    assert not list(tmp_path.glob("*.partial"))


def test_a_full_disk_keeps_the_last_checkpoint(command, tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    words = [SCRIPTS / "python", "-c", ALWAYS_SAVING, *command]
    finished = subprocess.run(words, capture_output=True, text=True, preexec_fn=limit_files)
    assert (finished.returncode, finished.stdout.strip()) == (3, "")
    assert "cannot be saved (File too large); it needs" in finished.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["order.txt", "saved"]
    assert run("sage-closures", *command).stdout == f"{GRID_COUNT}\n"


def refused(path, reason, graph=None, **options):
    before = path.read_bytes()
    with pytest.raises(sc.CheckpointError, match=reason) as caught:
        sc.count_closures(graph or stored_order(), checkpoint=path, **options)
    assert str(path) in str(caught.value)
    assert path.read_bytes() == before


def stored_order():
    """Two cores, of which the stored checkpoint has finished one and is inside the other."""
    small, large = families.grid(4, 4)[0], families.grid(11, 11)[0]
    return digraph(
        [*large.edges, *(((*a, 0), (*b, 0)) for a, b in small.edges), ((3, 3, 0), (0, 0))]
    )


@pytest.fixture
def stored(tmp_path):
    return shutil.copyfile(STORED, tmp_path / "saved")


def test_the_stored_checkpoint_goes_on(stored, monkeypatch):
    saved = header(stored)
    assert saved["counts"]
    assert [layer["is_ahead"] for layer in saved["sweep"]["layers"]] == [False, True]
    monkeypatch.setattr("sage_closures._cores.counter.CoreCounter._count_if_thin", None)
    expected = 2 * families.grid(4, 4)[1] * families.grid(11, 11)[1]
    assert sc.count_closures(stored_order(), checkpoint=stored) == expected


def test_another_question_is_refused(stored):
    refused(stored, "another order", boolean_lattice(3))
    refused(stored, "other constraints", containing=[(1, 1)])
    refused(stored, "another group", up_to="isomorphism")


def test_a_failure_behind_the_count_is_raised_by_the_next_save(tmp_path, monkeypatch):
    def fail(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    names = {"order": "a", "question": "b"}
    saved = file.CheckpointFile(tmp_path / "saved")
    saved.open(names | {"save": 0})
    before = saved.path.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    saved.write(names | {"save": 1}, 0, lambda _: None, waits=False)
    monkeypatch.setattr(saved, "_partial", None)  # the next must not begin
    with pytest.raises(OSError, match=r"cannot be saved.*No space"):
        saved.write(names | {"save": 2}, 0, lambda _: None)
    saved.close()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_all_damage_is_refused(stored):
    whole, rng = stored.read_bytes(), random.Random(0)
    for place in (*range(70), *rng.sample(range(len(whole)), 100), len(whole) - 1):
        stored.write_bytes(
            whole[:place] + bytes([whole[place] ^ 1 << rng.randrange(8)]) + whole[place + 1 :]
        )
        refused(stored, "damaged|cut off")
        stored.write_bytes(whole[:place])
        refused(stored, "cut off" if place else "empty")
    stored.write_bytes(whole + b"\0")
    refused(stored, "damaged")


def test_files_that_are_not_ours_are_left_alone(tmp_path):
    path = tmp_path / "thesis.tex"
    path.write_text("\\documentclass{book}\n")
    refused(path, "not a checkpoint")
    path.write_bytes(STORED.read_bytes().replace(b"checkpoint 1 ", b"checkpoint 2 ", 1))
    refused(path, "later release")


def test_a_checkpoint_in_use_is_refused(command, tmp_path, monkeypatch):
    save, seen = Ledger.save, []

    def save_and_meet_a_rival(ledger, *arguments):
        save(ledger, *arguments)
        seen.append(run("sage-closures", *command))

    monkeypatch.setattr(Ledger, "save", save_and_meet_a_rival)
    assert sc.count_closures(boolean_lattice(4), checkpoint=tmp_path / "saved") == 2480
    assert seen[0].returncode == 2
    assert "in use by another process" in seen[0].stderr


def test_what_cannot_be_saved_says_so(tmp_path):
    with pytest.raises(ValueError, match="only an exact count"):
        sc.estimate_closures(GRID, checkpoint=tmp_path / "saved")
    with pytest.raises(OSError, match="cannot be saved"):
        sc.count_closures(GRID, checkpoint=tmp_path / "missing/saved")
    assert not list(tmp_path.iterdir())
