"""A checkpoint is tested as a database is: killed, damaged, starved of disk, and shared."""

import contextlib
import errno
import fcntl
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import networkx as nx
import pytest
from support import ROOT, SCRIPTS, boolean_lattice, digraph, long, run, run_python

import catalogue
import sage_closures as sc
from catalogue import families
from sage_closures._cores.choice import counter
from sage_closures._cores.engines import search
from sage_closures._cores.engines.contract import Outlook, Saved
from sage_closures._cores.engines.sweep import Sweep
from sage_closures._cores.running.checkpoints import file, keeper
from sage_closures._cores.running.checkpoints.ledger import Ledger, Subject, ledger_at
from sage_closures._cores.running.checkpoints.schedule import Schedule

GRID, GRID_COUNT = families.grid(15, 15)
KNOWN = catalogue.known_counts()
FACES = "faces-cyclic4_8-dual"  # its search has some thirty cases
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


def test_calls_too_short_to_reach_a_core_get_to_the_end(tmp_path):
    asked = {"satisfying": "additive", "up_to": "isomorphism", "checkpoint": tmp_path / "saved"}
    found, cube = [], sc.adapt(boolean_lattice(4))
    for _ in range(100):
        with contextlib.suppress(TimeoutError):
            found.append(cube.count_closures(timeout=0, **asked))
            break
    assert found == [cube.count_closures(satisfying="additive", up_to="isomorphism")]


def test_many_cores_classes_and_sizes(tmp_path):
    rng = random.Random(1)
    parts = [families.grid(12, 12)[0], boolean_lattice(6), families.grid(11, 13)[0]]
    union = nx.disjoint_union_all(parts)
    for name, count, graph, options in (
        ("cores", sc.count_closures, union, {}),
        ("classes", sc.count_closures, catalogue.load("partitions5"), {"up_to": "isomorphism"}),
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
from sage_closures._cores.running.checkpoints.schedule import Schedule
from sage_closures._cores.running.checkpoints import keeper
Schedule.seconds_until_due = 0
Schedule.is_worth_saving = lambda *_: True
keeper._LEAST_SECONDS = 0
print(flush=True)
sys.exit(main())
"""


def saved_step(path):
    return (header(path)["work"] or {}).get("step", 0) if path.exists() else 0


@pytest.mark.parametrize("seed", [0, *long(1)])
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


def test_a_full_disk_is_reported_and_the_count_goes_on(command, tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    words = [SCRIPTS / "python", "-c", ALWAYS_SAVING, *command]
    finished = subprocess.run(words, capture_output=True, text=True, preexec_fn=limit_files)
    assert (finished.returncode, finished.stdout.strip()) == (0, str(GRID_COUNT))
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


@pytest.fixture(params=["here", "spread"])
def executor(request):
    with ThreadPoolExecutor(2) as pool:
        yield pool if request.param == "spread" else None


def test_a_sweep_of_version_1_goes_on(stored, executor, monkeypatch):
    saved = header(stored)
    assert saved["counts"]
    assert [layer["is_ahead"] for layer in saved["sweep"]["layers"]] == [False, True]
    monkeypatch.setattr(counter, "entering", None)
    expected = 2 * families.grid(4, 4)[1] * families.grid(11, 11)[1]
    assert sc.count_closures(stored_order(), checkpoint=stored, executor=executor) == expected


def test_a_sweep_of_version_1_under_a_group_goes_on(tmp_path, executor, monkeypatch):
    path = shutil.copyfile(STORED.with_name("version-1-group.checkpoint"), tmp_path / "saved")
    cube = digraph((a, a | 1 << i) for a in range(128) for i in range(7) if not a >> i & 1)
    group = {"invariant_under": [{x: x & ~15 | (x & 5) << 1 | (x & 10) >> 1 for x in cube}]}
    expected = sc.count_closures(cube, **group)
    monkeypatch.setattr(counter, "entering", None)
    assert sc.count_closures(cube, checkpoint=path, executor=executor, **group) == expected


@pytest.mark.long
def test_a_search_of_version_1_goes_on(tmp_path, executor, monkeypatch):
    path = shutil.copyfile(STORED.with_name("version-1-search.checkpoint"), tmp_path / "saved")
    faces, batches, count_of = catalogue.load(FACES), header(path)["counts"], Ledger.count_of
    other = shutil.copyfile(path, tmp_path / "other")
    assert sc.count_closures(faces, checkpoint=path, executor=executor) == KNOWN[FACES]
    # Each of its three batches is used, and not counted again.
    monkeypatch.setattr(
        Ledger, "count_of", lambda it, name: count_of(it, name) + 1 if name in batches else None
    )
    assert sc.count_closures(faces, checkpoint=other) == KNOWN[FACES] + 3


@pytest.mark.long
def test_a_search_saves_its_open_cases(tmp_path, executor, monkeypatch):
    path, sizes, save = tmp_path / "saved", [], Ledger.save

    def save_and_stop(ledger, saved, *arguments, **options):
        save(ledger, saved, *arguments, **options)
        if saved and saved.size < min(sizes, default=1e9):
            sizes.append(saved.size)
            raise KeyboardInterrupt

    monkeypatch.setattr(Ledger, "save", save_and_stop)
    monkeypatch.setattr(Schedule, "seconds_until_due", 0)
    monkeypatch.setattr(Schedule, "is_worth_saving", lambda *_: True)
    monkeypatch.setattr(keeper, "_LEAST_SECONDS", 0)
    options = {"checkpoint": path, "executor": executor, "algorithm": "search"}
    # A resumed search may end before its next save is due, so it gets several chances.
    for _ in range(10):
        found = None
        sizes.clear()
        path.unlink(missing_ok=True)
        with monkeypatch.context() as resuming:
            while found is None:
                with contextlib.suppress(KeyboardInterrupt):
                    found = sc.count_closures(catalogue.load(FACES), **options)
                resuming.setattr(search.Search, "prepare", None)
        assert found == KNOWN[FACES]
        if len(sizes) > 1:
            break
    assert len(sizes) > 1


@pytest.mark.parametrize("algorithm", ["sweep", "search"])
def test_calls_that_are_signalled_while_they_plan_come_to_plan_less(
    algorithm, tmp_path, monkeypatch
):
    engine = {"sweep": Sweep, "search": search.Search}[algorithm]
    prepare, options = engine.prepare, {"checkpoint": tmp_path / "saved", "algorithm": algorithm}

    def prepare_if_brief(it, work):
        if it.task.most_planning > 1e6:
            raise KeyboardInterrupt
        return prepare(it, work)

    monkeypatch.setattr(engine, "prepare", prepare_if_brief)
    for _ in range(5):
        with pytest.raises(KeyboardInterrupt):
            sc.count_closures(catalogue.load("partitions5"), **options)
    assert sc.count_closures(catalogue.load("partitions5"), **options) == KNOWN["partitions5"]


def test_a_hurried_plan_gets_rivals_in_a_call_that_lasts(tmp_path, monkeypatch):
    budgets, start = [], Sweep.__init__
    monkeypatch.setattr(keeper, "_MOST_VAIN_CALLS", -9)
    monkeypatch.setattr(counter, "LONG_CALL", 1e-3)
    monkeypatch.setattr(
        Sweep, "__init__", lambda *all: budgets.append(all[1].most_planning) or start(*all)
    )
    assert sc.count_closures(GRID, checkpoint=tmp_path / "saved") == GRID_COUNT
    assert budgets[0] < 1e3 < 1e9 < budgets[-1]


def test_a_resumed_sweep_gets_a_rival_in_a_call_that_lasts(tmp_path, monkeypatch):
    rivals, start = [], search.Search.__init__
    path = tmp_path / "saved"
    monkeypatch.setattr(counter, "LONG_CALL", 0)
    monkeypatch.setattr(search.Search, "__init__", lambda *all: rivals.append(1) or start(*all))
    with pytest.raises(KeyboardInterrupt), monkeypatch.context() as patch:
        patch.setattr(Sweep, "run", _run_briefly_and_stop)
        sc.count_closures(GRID, checkpoint=path)
    rivals.clear()
    assert sc.count_closures(GRID, checkpoint=path) == GRID_COUNT
    assert rivals


@pytest.mark.parametrize(("ahead", "kept"), [(60, "first"), (40, "rival")])
def test_a_rival_replaces_saved_work_only_with_a_clear_lead(ahead, kept, tmp_path):
    def engine(name, ahead):
        saved = Saved({}, 0, lambda _: None)
        return SimpleNamespace(name=name, saved=lambda: saved, outlook=lambda: Outlook(ahead=ahead))

    with ledger_at(str(tmp_path / "saved"), Subject([], []), None) as ledger:
        own = keeper.CheckpointKeeper(ledger, "rule")
        own.save(engine("first", 100))
        own.save(engine("rival", ahead))
    assert header(tmp_path / "saved")["work"]["engine"] == kept


def _run_briefly_and_stop(sweep, turn, run=Sweep.run):
    run(sweep, turn._replace(seconds=0))
    raise KeyboardInterrupt


def test_a_leap_that_is_saved_again_while_the_rest_catches_up(tmp_path, monkeypatch):
    options, leads = {"checkpoint": tmp_path / "saved", "algorithm": "sweep", "threads": 1}, []

    def run_into_a_leap(sweep, turn, run=Sweep.run):
        while True:
            assert run(sweep, turn._replace(seconds=0)) is None
            found = [layer["steps_ahead"] for layer in sweep.saved().header["layers"]]
            if found[-1] > 2 and len(found) > 1 + len(leads):
                leads.append(found)
                raise KeyboardInterrupt

    for _ in range(2):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Sweep, "run", run_into_a_leap)
            sc.count_closures(GRID, **options)
    assert leads[1] == [0, 1, leads[0][1]]
    copy = shutil.copy(options["checkpoint"], tmp_path / "copy")
    assert sc.count_closures(GRID, **options) == GRID_COUNT
    with ThreadPoolExecutor(2) as pool:
        assert (
            sc.count_closures(GRID, executor=pool, **options | {"checkpoint": copy}) == GRID_COUNT
        )


SCRIPT = """
import os, signal, sys, sage_closures
from catalogue.families import grid
from sage_closures._cores.engines.sweep import Sweep
{}
run = Sweep.run
def run_and_be_signalled(sweep, turn):
    run(sweep, turn._replace(seconds=0.01))
    os.kill(os.getpid(), signal.{})
    Sweep.run = run
Sweep.run = run_and_be_signalled
print(sage_closures.count_closures(grid(15, 15)[0], checkpoint=sys.argv[1]))
"""


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_script_saves_before_a_signal_ends_it(name, tmp_path):
    path = tmp_path / "saved"
    usual = f"signal.signal(signal.{name}, signal.SIG_DFL)"  # nohup would have it ignored
    ended = run("python", "-c", SCRIPT.format(usual, name), path, cwd=ROOT)
    assert (ended.returncode, ended.stdout, ended.stderr) == (-getattr(signal, name), "", "")
    assert saved_step(path) > 0
    own = f"signal.signal(signal.{name}, lambda *_: print('mine'))"
    ended = run("python", "-c", SCRIPT.format(own, name), path, cwd=ROOT)
    assert ended.stdout == f"mine\n{GRID_COUNT}\n"


def test_the_handlers_are_put_back(tmp_path, sage):
    from cysignals.pysignals import getossignal

    def handlers():
        return [
            (signal.getsignal(n), repr(getossignal(n))) for n in (signal.SIGTERM, signal.SIGHUP)
        ]

    before = handlers()
    assert sc.count_closures(boolean_lattice(4), checkpoint=tmp_path) == 2480
    assert handlers() == before


def test_a_finished_count_is_returned_though_its_folder_is_gone(tmp_path, monkeypatch):
    folder, note = tmp_path / "folder", Ledger.note_count
    folder.mkdir()
    monkeypatch.setattr(
        Schedule, "seconds_until_due", property(lambda _: 0 if not folder.exists() else 9)
    )
    monkeypatch.setattr(Ledger, "note_count", lambda *all: shutil.rmtree(folder) or note(*all))
    with pytest.warns(UserWarning, match="cannot be saved"):
        assert sc.count_closures(boolean_lattice(4), checkpoint=folder / "saved") == 2480


def test_a_failure_behind_the_count_is_told_at_once_and_the_save_is_tried_again(
    tmp_path, monkeypatch
):
    def fail(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path, work = tmp_path / "saved", Saved({"rule": "a"}, 0, lambda _: None)
    with ledger_at(path, Subject([], []), None) as ledger:
        before = path.read_bytes()
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fail)
            ledger.save(work, waits=False)
            ledger.file._finish()
        with pytest.warns(UserWarning, match=r"cannot be saved.*No space"):
            ledger.report_failure()
        assert [one.read_bytes() for one in tmp_path.iterdir()] == [before]
        ledger.save(work)
        assert header(path)["work"] == work.header


def test_locks_as_on_nfs_and_none_as_on_lustre(stored, tmp_path, monkeypatch):
    flock, expected = fcntl.flock, sc.count_closures(stored_order())

    def as_on_nfs(stream, kind):
        if fcntl.fcntl(stream, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
            raise OSError(errno.EBADF, "Bad file descriptor")
        flock(stream, kind)

    def as_on_lustre(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", as_on_nfs)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert sc.count_closures(stored_order(), checkpoint=stored) == expected
    monkeypatch.setattr(fcntl, "flock", as_on_lustre)
    with pytest.warns(UserWarning, match="cannot be locked") as caught:
        assert sc.count_closures(stored_order(), checkpoint=tmp_path / "new") == expected
    assert len(caught) == 1


def test_a_forked_process_does_not_keep_the_lock(tmp_path):
    code = """
import os, sys
from sage_closures._cores.running.checkpoints.file import CheckpointFile
names, (heard, told), (ended, alive) = {"order": "a", "question": "b"}, os.pipe(), os.pipe()
first, second = CheckpointFile("saved"), CheckpointFile("saved")
first.open(names)
if not os.fork():
    os.close(alive), os.write(told, b"!"), os.read(ended, 1), os._exit(0)
os.read(heard, 1), first.close()
print(second.open(names)["order"])
"""
    assert run_python(code, cwd=tmp_path).stdout == "a\n"


def test_another_question_is_refused(stored):
    refused(stored, "another order", boolean_lattice(3))
    refused(stored, "other constraints", containing=[(1, 1)])
    refused(stored, "another group", up_to="isomorphism")
    refused(stored, "a count by the default algorithm", algorithm="search")


@pytest.mark.long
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
    path.write_bytes(STORED.read_bytes().replace(b"checkpoint 1 ", b"checkpoint 4 ", 1))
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
