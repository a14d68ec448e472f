"""Counts through executors and on a local Dask cluster."""

import asyncio
import errno
import functools
import json
import multiprocessing
import os
import resource
import signal
import subprocess
import sys
import threading
import time
from collections import defaultdict
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import psutil
import pytest
from random_cores import machine
from support import ROOT, boolean_lattice, digraph

import catalogue
import sage_closures as sc
from catalogue.tuning import tune
from sage_closures._cores.engines import rounds
from sage_closures._cores.engines.layers import Layers
from sage_closures._cores.engines.spread_layers import SpreadLayers
from sage_closures._cores.engines.sweep import Sweep
from sage_closures._cores.engines.task import Task
from sage_closures._cores.planning.plan import Plan
from sage_closures._cores.running.checkpoints.schedule import Schedule
from sage_closures._cores.running.cluster import cluster as base
from sage_closures._cores.running.cluster import dask_cluster, dask_shelf
from sage_closures._cores.running.cluster.dask_cluster import DaskCluster
from sage_closures._cores.running.cluster.kinds import cluster_for
from sage_closures._support.deadline import time_limit

SEARCHED = catalogue.load("faces-cyclic4_8-dual"), catalogue.known_counts()["faces-cyclic4_8-dual"]
PARTITIONS = catalogue.load("partitions5"), catalogue.known_counts()["partitions5"]


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_STATES_OF_A_TASK", 10_000)
    monkeypatch.setattr(rounds, "_STATES_FOR_A_RECORD", 1)
    monkeypatch.setattr(dask_cluster, "_SECONDS_BETWEEN_HEADCOUNTS", 0)
    monkeypatch.setattr(rounds, "_FEWEST_RECORDS_OF_A_PIECE", 2000)


class Recording(Executor):
    def __init__(self, inner):
        self.inner, self.calls, self.futures = inner, [], []
        self._max_workers = 2

    def submit(self, *arguments):
        self.calls.append(arguments)
        self.futures.append(self.inner.submit(*arguments))
        return self.futures[-1]


def process_pool(workers):
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, process_pool])
def test_executors_do_the_work(pool, kernel):
    with pool(2) as inner:
        executor = Recording(inner)
        assert sc.count_closures(boolean_lattice(5), [0], executor=executor) == 1373701
    assert len(executor.futures) > 1


def spread(plan, executor):
    cluster = cluster_for(machine(executor=executor, memory_limit=None))
    try:
        return Sweep(Task(plan.rule, plan.machine, plan, cluster)).finish()
    finally:
        cluster.drop_jobs()


@pytest.mark.parametrize("name", ["boolean6", "grid12x12"])
def test_pieces_lose_no_merges_and_no_symmetry(name):
    plan = Plan(catalogue.load_core(name), machine())
    plan.improve(3e7)
    with ThreadPoolExecutor(2) as inner:
        executor = Recording(inner)
        executor._max_workers = 5
        total = spread(plan, executor)
    here = Layers(plan, 1 << 30).compiled
    assert total == here.finish()
    assert len(executor.futures) > 15
    assert sum(future.result()[0].states for future in executor.futures) < 1.3 * sum(here.widths())


def rounds_of(executor):
    """The reports of each round."""
    found = defaultdict(list)
    for (run, *_), future in zip(executor.calls, executor.futures, strict=True):
        if task := run.__self__.task:
            found[id(task.round)].append(future.result()[0])
    return list(found.values())


def test_a_round_takes_many_steps_in_even_pieces():
    with ThreadPoolExecutor(2) as inner:
        executor = Recording(inner)
        sc.count_closures(catalogue.load("grid5x5x5"), executor=executor, algorithm="sweep")
    shared = [reports for reports in rounds_of(executor) if len(reports) == 2]
    assert 2 < len(shared) < (shared[-1][0].place.step - shared[0][0].place.step) / 2
    longest = sum(max(one.states for one in reports) for reports in shared)
    assert longest < 0.6 * sum(one.states for reports in shared for one in reports)


def test_a_round_that_outgrows_its_room_is_made_shorter(monkeypatch):
    after = rounds.Rounds.after

    def with_little_room(*arguments):
        terms, steps = after(*arguments)
        return terms._replace(most_records=1) if terms.last_step else terms, steps

    monkeypatch.setattr(rounds.Rounds, "after", with_little_room)
    with ThreadPoolExecutor(2) as inner:
        executor, graph = Recording(inner), catalogue.load("grid5x5x5")
        total = sc.count_closures(graph, executor=executor, algorithm="sweep")
    assert total == catalogue.known_counts()["grid5x5x5"]
    assert any(not reports[0].labels for reports in rounds_of(executor)[:-1])


@pytest.mark.long
def test_a_checkpoint_of_many_chunks_needs_few_files(tmp_path, monkeypatch):
    path, graph = tmp_path / "saved", catalogue.load("weak5")
    save_at_a_wide_layer(graph, path, monkeypatch)
    monkeypatch.setattr(rounds, "_MOST_BYTES_OF_A_PIECE", 1000)
    assert path.stat().st_size > 200 * 1000
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    with process_pool(2) as pool:
        pool.submit(int).result()
        resource.setrlimit(resource.RLIMIT_NOFILE, (psutil.Process().num_fds() + 60, limits[1]))
        try:
            total = sc.count_closures(graph, executor=pool, checkpoint=path, algorithm="sweep")
        finally:
            resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert total == catalogue.known_counts()["weak5"]


@pytest.mark.long
def test_a_plan_that_proves_wrong_is_made_again():
    plan = Plan(catalogue.load_core("cubefaces4"), machine())
    plan.compiled.follow(plan.sequence, [1] * 70 + [1e6] * 12)
    plan.is_improved = True
    with ThreadPoolExecutor(2) as executor:
        assert spread(plan, executor) == catalogue.known_counts()["cubefaces4"]
    assert max(plan.widths[:70]) > 1000


def test_a_search_is_spread_by_its_cases():
    with ThreadPoolExecutor(2) as inner:
        executor = Recording(inner)
        assert sc.count_closures(SEARCHED[0], executor=executor, algorithm="search") == SEARCHED[1]
    assert sum(int(future.result()[0][0], 16) for future in executor.futures[1:]) == SEARCHED[1]
    assert len(executor.futures) > 8


@pytest.mark.long
def test_local_processes_leave_no_files(tmp_path):
    with process_pool(2) as pool:
        assert sc.count_closures(PARTITIONS[0], executor=pool, scratch=tmp_path) == PARTITIONS[1]
        assert sc.count_closures(SEARCHED[0], executor=pool, scratch=tmp_path) == SEARCHED[1]
    assert not list(tmp_path.iterdir())
    assert not [file for file in psutil.Process().open_files() if str(tmp_path) in file.path]


CLIENT = """
import sys, sage_closures
from concurrent.futures import ProcessPoolExecutor
from catalogue import load
from sage_closures._cores.engines import rounds
from sage_closures._cores.running.checkpoints.schedule import Schedule
rounds._FEWEST_RECORDS_OF_A_PIECE = 2000
Schedule.seconds_until_due, Schedule.is_worth_saving = 0, lambda *_: True
name, algorithm, scratch, checkpoint = sys.argv[1:]
options = {"algorithm": algorithm, "scratch": scratch, "checkpoint": checkpoint}
sage_closures.count_closures(load(name), executor=ProcessPoolExecutor(2), **options)
"""


def has_work(path):
    return path.exists() and json.loads(path.read_bytes().split(b"\n")[1])["work"]


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [
        ("grid5x5x5", "sweep"),
        ("faces-cyclic4_8-dual", "search"),
    ],
)
@pytest.mark.long
def test_a_killed_client_leaves_no_files_and_dask_goes_on(name, algorithm, tmp_path, client):
    scratch, path = tmp_path / "scratch", tmp_path / "saved"
    scratch.mkdir()
    words = [sys.executable, "-c", CLIENT, name, algorithm, scratch, path]
    with subprocess.Popen(words, cwd=ROOT, start_new_session=True) as child:
        while child.poll() is None and not has_work(path):
            time.sleep(0.001)
        child.kill()  # its workers live on
    try:
        assert not list(scratch.iterdir())
        options = {"executor": client, "checkpoint": path, "algorithm": algorithm}
        assert sc.count_closures(catalogue.load(name), **options) == catalogue.known_counts()[name]
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)


class Tampering(ThreadPoolExecutor):
    """Changes the fifth task."""

    def __init__(self, change):
        super().__init__(2)
        self.change, self.submitted = change, 0

    def submit(self, *call):
        self.submitted += 1
        return super().submit(*(self.change(*call) if self.submitted == 5 else call))


def test_a_failed_task_is_never_left_out():
    with Tampering(lambda *_: (int, "lost")) as executor, pytest.raises(ValueError, match="lost"):
        sc.count_closures(PARTITIONS[0], executor=executor)


@pytest.mark.parametrize("place", [0, -1])
def test_a_changed_piece_is_noticed(place):
    def flip(job, piece, *others):
        changed = bytearray(piece)
        changed[place] ^= 1
        return job, bytes(changed), *others

    with Tampering(flip) as executor, pytest.raises(RuntimeError, match="changed on its way"):
        sc.count_closures(PARTITIONS[0], executor=executor)


def test_a_timeout_cancels_waiting_tasks():
    release = threading.Event()
    with ThreadPoolExecutor(1) as inner:
        inner.submit(release.wait)
        executor = Recording(inner)
        with pytest.raises(TimeoutError, match=r"waiting .* no task had run$"):
            sc.count_closures(boolean_lattice(5), executor=executor, timeout=0.5)
        release.set()
    assert executor.futures
    assert all(future.cancelled() for future in executor.futures)


SETTINGS = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
SETTINGS["worker_dashboard_address"] = "127.0.0.1:0"


@pytest.fixture(scope="module")
def cluster():
    import dask
    from distributed import LocalCluster

    # By default a worker would try for 30 s to reach one that has been killed.
    patience = {"distributed.comm.timeouts.connect": "5s"}
    with dask.config.set(patience), LocalCluster(n_workers=2, **SETTINGS) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    with cluster.get_client() as client:
        yield client


def before_jobs(monkeypatch, is_due, action):
    """``is_due`` is given how many jobs were submitted each time, and that list is returned."""
    submit, sizes = DaskCluster._submit, []

    def submitting(cluster, jobs):
        if jobs:
            sizes.append(len(jobs))
            if is_due(sizes):
                action()
        submit(cluster, jobs)

    monkeypatch.setattr(DaskCluster, "_submit", submitting)
    return sizes


def before_step(monkeypatch, number, action):
    before_jobs(monkeypatch, lambda sizes: len(sizes) == number, action)


def kill_workers(client):
    client.wait_for_workers(2)
    for victim in client.run(os.getpid).values():
        os.kill(victim, signal.SIGKILL)


@pytest.fixture
def saves_each_round(monkeypatch):
    monkeypatch.setattr(Schedule, "seconds_until_due", property(lambda _: 0))
    monkeypatch.setattr(Schedule, "is_worth_saving", lambda *_: True)


@pytest.mark.long
@pytest.mark.parametrize("has_checkpoint", [False, True])
def test_killed_workers_cost_only_the_rounds_since_a_save(
    has_checkpoint, client, monkeypatch, tmp_path, saves_each_round
):
    graph, begin, starts = catalogue.load("grid12x12"), SpreadLayers._begin_round, []

    def begin_and_kill(layers, works):
        starts.append(layers.progress().step)
        if len(starts) == 7:
            kill_workers(client)  # with one left, Dask may redo so small a count unnoticed
        begin(layers, works)

    client.wait_for_workers(2)
    monkeypatch.setattr(SpreadLayers, "_begin_round", begin_and_kill)
    options = {"checkpoint": tmp_path / "saved"} if has_checkpoint else {}
    total = sc.count_closures(graph, executor=client, algorithm="sweep", timeout=240, **options)
    assert total == catalogue.known_counts()["grid12x12"]
    # It has begun again, and has at once loaded the round before the loss.
    assert starts[starts.index(0, 1) + 1] in starts[5:7]
    assert starts[5] > 10


@pytest.mark.long
def test_the_count_waits_for_new_workers_however_long(monkeypatch, saves_each_round):
    import dask
    from distributed import Client, LocalCluster

    def replace_the_workers():
        own.scale(0)
        while client.nthreads():
            time.sleep(0.05)
        threading.Timer(2, own.scale, [1]).start()

    with (
        dask.config.set({"distributed.comm.timeouts.connect": "1s"}),
        LocalCluster(n_workers=1, processes=False, protocol="tcp://", **SETTINGS) as own,
        Client(own, set_as_default=False, timeout=1) as client,
    ):
        loads, load = [], SpreadLayers.load
        monkeypatch.setattr(SpreadLayers, "load", lambda *given: loads.append(load(*given)))
        before_step(monkeypatch, 5, replace_the_workers)
        options = {"executor": client, "algorithm": "sweep", "timeout": 120}
        assert sc.count_closures(PARTITIONS[0], **options) == PARTITIONS[1]
    assert loads  # so it has saved, though its client is not the default one


def test_workers_that_are_always_lost_end_the_count(client, monkeypatch):
    def lose(*_):
        raise base.StatesLost("unplugged")

    monkeypatch.setattr(DaskCluster, "_take_ended", lose)
    with pytest.raises(RuntimeError, match=r"workers were lost 10 times .*unplugged"):
        sc.count_closures(PARTITIONS[0], executor=client)


@pytest.fixture
def full_workers(monkeypatch):
    """They are in this process, talk through sockets, and have no room for any part."""
    from distributed import Client, LocalCluster

    monkeypatch.setattr(dask_shelf, "_SHARE_FOR_THE_SHELF", 0)
    monkeypatch.setattr(rounds, "_MOST_BYTES_OF_A_PIECE", 20_000)
    with (
        LocalCluster(n_workers=2, processes=False, protocol="tcp://", **SETTINGS) as own,
        Client(own, set_as_default=False) as client,
    ):
        yield client


def shelved_files(client):
    folders = [Path(worker.local_directory) for worker in client.cluster.workers.values()]
    return [path for folder in folders for path in folder.glob("sage-closures-*")]


def before_many_pieces(monkeypatch, action):
    """Once, when a round of them has ended. Returns the numbers of jobs in the rounds."""

    def is_due(sizes):
        return sizes[-1] > 4 and sum(size > 4 for size in sizes) == 2

    return before_jobs(monkeypatch, is_due, action)


def test_parts_go_to_the_disks_of_full_workers_with_no_task_for_each(full_workers, monkeypatch):
    files, scheduler = [], full_workers.cluster.scheduler
    sizes = before_many_pieces(monkeypatch, lambda: files.extend(shelved_files(full_workers)))
    options = {"executor": full_workers, "algorithm": "sweep"}
    assert sc.count_closures(PARTITIONS[0], **options) == PARTITIONS[1]
    assert len({path.parent for path in files}) == 2
    assert scheduler.n_tasks <= 2 * sum(sizes) + 1
    end = time.monotonic() + 30
    while shelved_files(full_workers) and time.monotonic() < end:
        time.sleep(0.01)
    assert not shelved_files(full_workers)


@pytest.mark.long
@pytest.mark.parametrize("retires", [False, True])
def test_parts_survive_dasks_own_spilling_and_a_retirement(retires, full_workers, monkeypatch):
    def spill(dask_worker):
        while dask_worker.data.fast:
            dask_worker.data.evict()

    def disturb():
        full_workers.run(spill)
        if retires:
            assert full_workers.retire_workers(list(full_workers.nthreads())[:1])
            full_workers.run(spill)

    monkeypatch.setattr(DaskCluster, "_states_lost", lambda _, reason: AssertionError(reason))
    sizes = before_many_pieces(monkeypatch, disturb)
    options = {"executor": full_workers, "algorithm": "sweep"}
    assert sc.count_closures(PARTITIONS[0], **options) == PARTITIONS[1]
    assert sum(size > 4 for size in sizes) > 2


@pytest.mark.long
def test_parts_that_are_deleted_from_a_disk_are_a_loss(full_workers, monkeypatch):
    deleted = []

    def delete():
        deleted.extend(path.unlink(missing_ok=True) for path in shelved_files(full_workers))

    before_many_pieces(monkeypatch, delete)
    options = {"executor": full_workers, "algorithm": "sweep"}
    assert sc.count_closures(PARTITIONS[0], **options) == PARTITIONS[1]
    assert deleted


def test_a_worker_with_a_full_disk_is_named(full_workers, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(dask_shelf.Bundle, "move_to", fail)
    with pytest.raises(OSError, match=r"the worker tcp.* cannot keep its states in .*No space"):
        sc.count_closures(PARTITIONS[0], executor=full_workers, algorithm="sweep")


def save_at_a_wide_layer(graph, path, monkeypatch):
    run = Sweep.run

    def run_until_late(sweep, turn):
        assert run(sweep, turn._replace(seconds=0)) is None
        if sweep.outlook().done > 20 * sweep.outlook().ahead:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Sweep, "run", run_until_late)
        sc.count_closures(graph, checkpoint=path, algorithm="sweep")


@pytest.mark.long
def test_loaded_states_that_die_with_their_worker_are_loaded_again(client, monkeypatch, tmp_path):
    graph, total = catalogue.load("weak5"), catalogue.known_counts()["weak5"]
    save_at_a_wide_layer(graph, path := tmp_path / "saved", monkeypatch)
    before_step(monkeypatch, 1, lambda: kill_workers(client))
    options = {"checkpoint": path, "algorithm": "sweep", "timeout": 240}
    assert sc.count_closures(graph, executor=client, **options) == total


@pytest.mark.long
def test_workers_with_other_processors_and_threads_work_together(monkeypatch):
    from distributed import LocalCluster

    settings = SETTINGS | {"threads_per_worker": 2}
    with LocalCluster(n_workers=2, **settings) as own, own.get_client() as client:
        client.run(tune, most_vector_bytes=16, workers=list(client.nthreads())[:1])
        threads, submit = set(), DaskCluster._submit

        def noting(cluster, jobs):
            threads.update(job.task.round.threads for job in jobs)
            submit(cluster, jobs)

        monkeypatch.setattr(DaskCluster, "_submit", noting)
        assert sc.count_closures(PARTITIONS[0], executor=client, algorithm="sweep") == PARTITIONS[1]
    assert threads == {2}


def test_dask_takes_a_weight_of_thousands_of_digits(client):
    cube = boolean_lattice(5)
    chain = [1, *range(100, 15_100)]
    graph = digraph([(chain[-1] if a == 1 else a, b) for a, b in cube.edges])
    graph.add_edges_from(pairwise(chain))
    expected = sc.count_closures(graph)
    assert sc.count_closures(graph, executor=client.get_executor()) == expected
    assert sc.count_closures(graph, executor=Recording(client.get_executor())) == expected


@pytest.mark.long
def test_a_frozen_worker_does_not_hold_up_a_timeout(client):
    client.wait_for_workers(2)
    frozen = psutil.Process(next(iter(client.run(os.getpid).values())))
    thaw = threading.Timer(30, frozen.resume)
    frozen.suspend()
    thaw.start()
    try:
        with pytest.raises(TimeoutError):
            sc.count_closures(PARTITIONS[0], executor=client, timeout=0.3)
        assert frozen.status() == psutil.STATUS_STOPPED
    finally:
        thaw.cancel()
        frozen.resume()


def test_a_count_that_gives_up_cancels_no_request_of_its_client(client):
    ended, cluster = threading.Event(), cluster_for(machine(executor=client))

    async def request():
        await asyncio.sleep(0.2)
        ended.set()

    with pytest.raises(ZeroDivisionError):
        cluster._awaited(request(), lambda: 1 / 0)
    assert ended.wait(30)


@pytest.mark.long
def test_states_are_not_held_ready_for_workers_that_have_all_gone(full_workers):
    cluster = cluster_for(machine(executor=full_workers))
    full_workers.retire_workers(list(full_workers.nthreads()))
    with pytest.raises(base.StatesLost, match="all workers have gone"):
        cluster.put(b"states")


def test_a_closed_client_is_a_clear_error(client, monkeypatch):
    before_step(monkeypatch, 3, lambda: threading.Timer(0.01, client.close).start())
    with pytest.raises(RuntimeError, match="executor was closed"):
        sc.count_closures(PARTITIONS[0], executor=client)


def test_ctrl_c_stops_a_task_that_is_running(client, monkeypatch):
    monkeypatch.setattr(rounds, "_FEWEST_RECORDS_OF_A_PIECE", 10**12)
    monkeypatch.setattr(rounds, "_MOST_STATES_OF_A_TASK", 1e18)
    before_step(monkeypatch, 1, threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start)
    endless = Plan(catalogue.load_core("partitions6"), machine())
    endless.is_improved = True
    with pytest.raises(KeyboardInterrupt):
        spread(endless, client)
    for address in client.nthreads():  # each has its only thread free again
        assert client.submit(abs, -1, workers=[address], pure=False).result(timeout=60) == 1


def test_a_worker_with_other_code_is_named(monkeypatch):
    monkeypatch.setattr(base, "release", lambda: "other")
    with ThreadPoolExecutor(1) as pool, pytest.raises(RuntimeError, match="a worker has another"):
        sc.count_closures(SEARCHED[0], executor=pool)


def test_dask_is_checked_before_anything_else(client, monkeypatch):
    def hide(is_hidden):
        import sys

        if is_hidden:
            sys.modules["hidden"] = sys.modules.get("sage_closures") or __import__("sage_closures")
        sys.modules["sage_closures"] = None if is_hidden else sys.modules.pop("hidden")

    worker = next(iter(client.nthreads()))
    client.run(hide, True, workers=[worker])
    try:
        with pytest.raises(RuntimeError, match=f"the worker {worker} cannot import it"):
            sc.count_closures(boolean_lattice(1), executor=client)
    finally:
        client.run(hide, False, workers=[worker])
    monkeypatch.setattr(dask_cluster, "release", functools.wraps(base.release)(lambda: "other"))
    with pytest.raises(RuntimeError, match="the scheduler has another version"):
        sc.count_closures(boolean_lattice(1), executor=client)


@pytest.mark.long
def test_workers_that_arrive_late_are_used(monkeypatch):
    from distributed import LocalCluster

    sizes, submit = set(), DaskCluster._submit
    with LocalCluster(n_workers=0, **SETTINGS) as late, late.get_client() as client:

        def scale_and_submit(cluster, jobs):
            if len(late.workers) < 2:
                late.scale(len(late.workers) + 1)
                client.wait_for_workers(len(late.worker_spec))
            sizes.update([len(jobs)])
            submit(cluster, jobs)

        threading.Timer(0.3, late.scale, [1]).start()
        monkeypatch.setattr(DaskCluster, "_submit", scale_and_submit)
        assert sc.count_closures(PARTITIONS[0], executor=client, algorithm="sweep") == PARTITIONS[1]
    assert max(sizes) == 2


@pytest.mark.long
def test_a_late_worker_without_the_package_is_named(tmp_path):
    from distributed import LocalCluster

    hide = tmp_path / "hide.py"
    hide.write_text("import sys\nsys.modules['sage_closures'] = None\n")
    with LocalCluster(n_workers=0, preload=str(hide), **SETTINGS) as late, late.get_client() as one:
        threading.Timer(0.3, late.scale, [1]).start()
        with pytest.raises(RuntimeError, match="cannot import it"):
            sc.count_closures(PARTITIONS[0], executor=one, timeout=60)


def test_a_forked_worker_forgets_the_time_limit_of_its_first_call():
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        with time_limit(0):
            pool.submit(int).result()
        found = sc.count_closures(catalogue.load("boolean6"), executor=pool, algorithm="sweep")
    assert found == catalogue.known_counts()["boolean6"]
