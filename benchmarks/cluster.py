"""Sweeps and searches on workers: measured on this machine, and projected to more than it has."""

import heapq
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import nullcontext, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import catalogue

from .harness import common, jobs
from .harness.parts import run_parts

_SWEPT = "boolean7", "tamari6", "grid22x22", "grid2x2x3x3x3"


def _processor_seconds() -> float:
    own = psutil.Process()
    return float(sum(sum(one.cpu_times()[:2]) for one in (own, *own.children(recursive=True))))


def _spread(name: str, executor: Any, threads: int = 1) -> tuple[float, float]:
    call = jobs.count(name, executor=executor, threads=threads)()
    before = _processor_seconds()
    run = common.measure(call)
    common.checked(run.total, catalogue.known_counts()[name], name)
    return run.seconds, _processor_seconds() - before


def _dask(workers: int, threads: int = 1, **settings: Any) -> Any:
    from distributed import Client

    settings |= {"host": "127.0.0.1", "dashboard_address": None}
    client = Client(n_workers=workers, threads_per_worker=threads, **settings)
    _spread("boolean5", client)
    return client


def _pool(workers: int) -> Any:
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    list(pool.map(catalogue.load, ["boolean4"] * 2 * workers))
    return pool


def sweeps(orders: Sequence[str] = _SWEPT) -> None:
    """Seconds, and the processor time of all processes. The client plans on the same threads."""
    executors: dict[str, tuple[Callable[[], Any], int]] = {
        "1 thread": (nullcontext, 1),
        "Dask, 2 workers": (partial(_dask, 2), 1),
        "2 processes": (partial(_pool, 2), 1),
        "2 threads": (nullcontext, 2),
        "Dask, 1 worker of 2 threads": (partial(_dask, 1, 2), 2),
    }
    common.print_row("order", *executors, is_heading=True)
    for name in orders:
        times = []
        for start, threads in executors.values():
            with start() as executor:
                times.append(_spread(name, executor, threads))
        common.print_row(name, *("{:.3g} ({:.3g})".format(*pair) for pair in times))


class _Ran(NamedTuple):
    seconds: float
    bytes_in: int
    states: float


class _InTurn(Executor):
    """It stands for so many workers, and runs their jobs one after another."""

    def __init__(self, workers: int) -> None:
        self._max_workers, self._round = workers, None
        self.rounds: list[list[_Ran]] = []

    def submit(self, run: Any, /, *parts: Any, **_: Any) -> Future[Any]:
        started, future = time.perf_counter(), Future[Any]()
        future.set_result(result := run(*parts))
        if task := run.__self__.task:
            if task.round is not self._round:
                self._round = task.round
                self.rounds.append([])
            ran = _Ran(time.perf_counter() - started, sum(map(len, parts)), result[0].states)
            self.rounds[-1].append(ran)
        return future


def _longest(seconds: Sequence[float], workers: int) -> float:
    """Each job goes to the worker that is free first."""
    ends = [0.0] * workers
    for own in seconds:
        heapq.heapreplace(ends, ends[0] + own)
    return max(ends)


def projection(orders: Sequence[str] = _SWEPT, gigabits: float = 10) -> None:
    """
    The serial time, and the longest job of each round with the time to receive its piece.

    It leaves out the scheduler's own time, and assumes 4 GiB for a job.
    """
    from sage_closures._cores.running.cluster import cluster

    cluster.USUAL_MEMORY_OF_A_JOB = 4 << 30
    columns = "workers", "rounds", "bytes a state", "work, s", "serial, s", "projected, s"
    common.print_row("order", *columns, is_heading=True)
    for name in orders:
        for workers in (2, 16, 64):
            whole = _spread(name, executor := _InTurn(workers))[0]
            work, moved, states = map(sum, zip(*chain(*executor.rounds), strict=True))
            parallel = sum(
                _longest([one.seconds + 8e-9 * one.bytes_in / gigabits for one in own], workers)
                for own in executor.rounds
            )
            figures = moved / states, work, whole - work, whole - work + parallel
            common.print_row(name, workers, len(executor.rounds), *(f"{x:.3g}" for x in figures))


def threads(orders: Sequence[str] = _SWEPT) -> None:
    """
    A projection for one machine: the serial time, and the longest thread of each pass.

    The threads take turns, with the buckets and the blocks that so many would have. It charges 50
    microseconds to start and end a pass, and 1 for each lock of the pool of blocks, one lock at a
    time. It assumes that the memory is as quick for all threads as for one.
    """
    from sage_closures._support.features import kernel

    columns = "threads", "passes", "locks", "work, s", "serial, s", "projected, s"
    common.print_row("order", *columns, is_heading=True)
    for name in orders:
        for count in (1, 16, 64):
            started = time.perf_counter()
            passes = kernel.rehearse(partial(_spread, name, None, count))
            work = sum(sum(seconds) for seconds, _ in passes)
            serial = time.perf_counter() - started - work
            parallel = sum(
                50e-6 * (len(seconds) > 1) + max([*seconds, 1e-6 * locks])
                for seconds, locks in passes
            )
            figures = (f"{x:.3g}" for x in (work, serial, serial + parallel))
            common.print_row(name, count, len(passes), sum(one[1] for one in passes), *figures)


def search(order: str = "plane7") -> None:
    """A search on one worker and on two."""
    common.print_row(order, "1 worker, s", "2 workers, s", "ratio", is_heading=True)
    for title, start in (("Dask", _dask), ("processes", _pool)):
        times = []
        for workers in (1, 2):
            with start(workers) as executor:
                times.append(_spread(order, executor)[0])
        common.print_row(title, *(f"{x:.3g}" for x in (*times, times[0] / times[1])))


def lost_worker(order: str = "grid22x22") -> None:
    """One of two Dask workers is killed during a count."""
    with _dask(2) as client:
        whole = _spread(order, client)[0]
        victim = next(iter(client.run(os.getpid).values()))
        killer = threading.Timer(0.6 * whole, os.kill, (victim, signal.SIGKILL))
        killer.start()
        seconds = _spread(order, client)[0]
        if killer.is_alive():
            raise SystemExit("the count ended before the worker was killed")
    print(f"{order} takes {whole:.3g} s, and {seconds:.3g} s with a worker killed; both are right.")


def small_workers(order: str = "tamari6", memory: str = "1GiB") -> None:
    """Two Dask workers with so little memory that pieces wait on their disks."""
    with _dask(2, memory_limit=memory) as client, ThreadPoolExecutor(1) as beside:
        first = set(client.nthreads())
        folders = client.run(lambda dask_worker: dask_worker.local_directory).values()
        processes = [psutil.Process(number) for number in client.run(os.getpid).values()]
        count, held, peak = beside.submit(_spread, order, client), 0, 0
        while not wait([count], 0.1).done:
            with suppress(OSError, psutil.Error):  # a file or a worker has just gone
                files = (path for folder in folders for path in Path(folder).glob("sage-*"))
                held = max(held, sum(path.stat().st_size for path in files))
                peak = max(peak, *(process.memory_info().rss for process in processes))
        seconds, lost = count.result()[0], len(first - set(client.nthreads()))
    print(f"{order} takes {seconds:.3g} s. The workers' disks held up to {held >> 20:,} MiB.")
    print(f"A worker took up to {peak >> 20:,} MiB, and {lost} had to be restarted.")


if __name__ == "__main__":
    run_parts(
        __doc__,
        sweeps,
        projection,
        threads,
        search,
        lost_worker,
        small_workers,
        order={"help": "a name in counts.tsv"},
        gigabits={"type": float, "help": "a second, into each worker"},
        memory={"help": "of each worker"},
    )
