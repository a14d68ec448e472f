"""Counts through executors and on a local Dask cluster."""

import functools
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise

import psutil
import pytest
from random_cores import machine
from support import ROOT, boolean_lattice, digraph

import catalogue
import sage_closures as sc
from sage_closures._cores.engines import spread_layers
from sage_closures._cores.engines.layers import Layers
from sage_closures._cores.engines.sweep import Sweep
from sage_closures._cores.engines.task import Task
from sage_closures._cores.planning.plan import Plan
from sage_closures._cores.running.cluster import cluster as base
from sage_closures._cores.running.cluster import dask_cluster
from sage_closures._cores.running.cluster.dask_cluster import DaskCluster
from sage_closures._cores.running.cluster.kinds import cluster_for

SEARCHED = catalogue.load("faces-cyclic4_8-dual"), catalogue.known_counts()["faces-cyclic4_8-dual"]
PARTITIONS = catalogue.load("partitions5"), catalogue.known_counts()["partitions5"]


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(spread_layers, "_FEWEST_RECORDS_OF_A_PIECE", 2000)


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
    assert len(executor.futures) > 30
    assert sum(future.result()[0].states for future in executor.futures) < 1.3 * sum(here.widths())


def test_a_task_starts_with_the_patience_of_the_last():
    with ThreadPoolExecutor(2) as inner:
        executor = Recording(inner)
        sc.count_closures(catalogue.load("subspaces2-4"), executor=executor, algorithm="sweep")
    run, *parts = executor.calls[4]
    call = run.__self__
    idle = call._replace(task=call.task._replace(patience=(*call.task.patience[:-1], 9)))
    assert idle.run(*parts)[0].patience[-1] == 8


@pytest.mark.long
def test_a_plan_that_proves_wrong_is_made_again():
    plan = Plan(catalogue.load_core("boolean6"), machine())
    plan.compiled.follow(first := plan.sequence, [1] * 40 + [1e6] * 24)
    plan.is_improved = True
    with ThreadPoolExecutor(2) as executor:
        assert spread(plan, executor) == 75973751474
    assert plan.sequence != first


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
from sage_closures._cores.engines import spread_layers
from sage_closures._cores.running.checkpoints.ledger import Ledger
spread_layers._FEWEST_RECORDS_OF_A_PIECE = 2000
Ledger.seconds_until_due, Ledger.is_worth_saving = 0, lambda *_: True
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


def before_step(monkeypatch, number, action):
    submit, calls = DaskCluster._submit, []

    def submitting(cluster, jobs):
        if jobs:
            calls.append([part for job in jobs for part in job.inputs if isinstance(part, bytes)])
            if len(calls) == number:
                action()
        return submit(cluster, jobs)

    monkeypatch.setattr(DaskCluster, "_submit", submitting)
    return calls


@pytest.mark.long
def test_dask_keeps_the_pieces_and_survives_a_killed_worker(client, monkeypatch):
    address, victim = next(iter(client.run(os.getpid).items()))
    calls = before_step(monkeypatch, 8, lambda: os.kill(victim, signal.SIGKILL))
    assert sc.count_closures(PARTITIONS[0], executor=client, timeout=240) == PARTITIONS[1]
    assert address not in client.scheduler_info()["workers"]
    assert len(calls) > 8
    assert not any(calls)


@pytest.mark.long
def test_loaded_states_that_die_with_their_worker_are_loaded_again(client, monkeypatch, tmp_path):
    graph, total = catalogue.load("weak5"), catalogue.known_counts()["weak5"]
    options, run = {"checkpoint": tmp_path / "saved", "algorithm": "sweep"}, Sweep.run

    def run_until_late(sweep, turn):
        assert run(sweep, turn._replace(seconds=0)) is None
        if sweep.outlook().done > 20 * sweep.outlook().ahead:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Sweep, "run", run_until_late)
        sc.count_closures(graph, **options)
    client.wait_for_workers(2)
    victims = client.run(os.getpid).values()
    before_step(monkeypatch, 1, lambda: [os.kill(pid, signal.SIGKILL) for pid in victims])
    assert sc.count_closures(graph, executor=client, timeout=240, **options) == total


def test_dask_takes_a_weight_of_thousands_of_digits(client):
    cube = boolean_lattice(5)
    chain = [1, *range(100, 15_100)]
    graph = digraph([(chain[-1] if a == 1 else a, b) for a, b in cube.edges])
    graph.add_edges_from(pairwise(chain))
    expected = sc.count_closures(graph)
    assert sc.count_closures(graph, executor=client.get_executor()) == expected
    assert sc.count_closures(graph, executor=Recording(client.get_executor())) == expected


def test_a_closed_client_is_a_clear_error(client, monkeypatch):
    before_step(monkeypatch, 3, lambda: threading.Timer(0.01, client.close).start())
    with pytest.raises(RuntimeError, match="executor was closed"):
        sc.count_closures(PARTITIONS[0], executor=client)


def test_ctrl_c_stops_a_task_that_is_running(client, monkeypatch):
    monkeypatch.setattr(spread_layers, "_FEWEST_RECORDS_OF_A_PIECE", 10**12)
    monkeypatch.setattr(spread_layers, "_MOST_STATES_OF_A_TASK", 1e18)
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
        monkeypatch.setattr(dask_cluster, "_SECONDS_BETWEEN_HEADCOUNTS", 0)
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
