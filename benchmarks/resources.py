"""Hard counts under memory limits, with a checkpoint and through executors, in fresh processes."""

import math
import multiprocessing
import os
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import psutil

import catalogue
import sage_closures

from .harness import common, jobs, timing
from .harness.parts import run_parts

_ORDERS = "weak5", "grid18x18", "boolean6"


def _best(name: str, how: str = "no limit", **options: Any) -> common.Measurement:
    job = jobs.count(name, **options)
    return timing.cold(f"{name}, {how}", job, catalogue.known_counts()[name])


def disk(orders: Sequence[str] = _ORDERS) -> None:
    """The limit is a tenth of what the count adds to the process's peak."""
    idle = _best("boolean4").mebibytes
    columns = "s", "peak MiB", "limit, MiB", "s", "peak MiB", "ratio", "1 thread, no limit, s"
    common.print_row("order", *columns, is_heading=True)
    for name in orders:
        free = _best(name)
        limit = (free.mebibytes - idle) / 10
        tight = _best(name, "on disk", memory_limit=int(limit * 2**20))
        single = _best(name, "1 thread", threads=1)
        figures = *free[1:], limit, *tight[1:], tight.seconds / free.seconds, single.seconds
        common.print_row(name, *(f"{x:.3g}" for x in figures))
    print(f"\nAn idle process has {idle:.0f} MiB.")


def checkpoint(orders: Sequence[str] = ("weak5", "bruhat5")) -> None:
    """What it costs to keep a checkpoint."""
    common.print_row("order", "s", "with a checkpoint, s", "ratio", is_heading=True)
    for name in orders:
        plain, saving = math.inf, math.inf
        for _ in range(3):
            with tempfile.TemporaryDirectory(dir=".") as folder:
                plain = min(plain, common.measure(jobs.count(name)()).seconds)
                saving = min(saving, common.measure(jobs.count(name, checkpoint=folder)()).seconds)
        common.print_row(name, f"{plain:.3g}", f"{saving:.3g}", f"{saving / plain:.2f}")


def _processor_seconds() -> float:
    own = psutil.Process()
    return float(sum(sum(one.cpu_times()[:2]) for one in (own, *own.children(recursive=True))))


def _spread(name: str, executor: Any) -> tuple[float, float]:
    call = jobs.count(name, executor=executor, threads=1)()
    before = _processor_seconds()
    run = common.measure(call)
    common.checked(run.total, catalogue.known_counts()[name], name)
    return run.seconds, _processor_seconds() - before


def _dask(workers: int) -> Any:
    from distributed import Client

    places = {"host": "127.0.0.1", "dashboard_address": None}
    client = Client(n_workers=workers, threads_per_worker=1, **places)
    _spread("boolean5", client)
    return client


def _pool(workers: int) -> Any:
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    list(pool.map(catalogue.load, ["boolean4"] * 2 * workers))
    return pool


def cluster(orders: Sequence[str] = (*_ORDERS, "boolean7")) -> None:
    """
    Work is the processor time of all processes together. Planning has one thread throughout.

    The executors take turns, so that a slow spell of the machine does not fall on one alone.
    """
    executors: dict[str, Callable[[], Any]] = {
        "none, 1 thread": nullcontext,
        "Dask, 1 worker": partial(_dask, 1),
        "Dask, 2 workers": partial(_dask, 2),
        "2 processes": partial(_pool, 2),
    }
    common.print_row("executor", *(f"{name}: s, work" for name in orders), is_heading=True)
    for title, start in 2 * [*executors.items()]:
        with start() as executor:
            times = [_spread(name, executor) for name in orders]
        common.print_row(title, *("{:.3g}, {:.3g}".format(*pair) for pair in times))


def spread_search(order: str = "plane7") -> None:
    """A search on one worker and on two."""
    common.print_row(order, "1 worker, s", "2 workers, s", "ratio", is_heading=True)
    for title, start in (("Dask", _dask), ("processes", _pool)):
        times = []
        for workers in (1, 2):
            with start(workers) as executor:
                times.append(_spread(order, executor)[0])
        common.print_row(title, *(f"{x:.3g}" for x in (*times, times[0] / times[1])))


def lost_worker(order: str = "bruhat5") -> None:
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


def timeouts() -> None:
    """How late a timeout comes."""
    graph, latest = catalogue.load("boolean7"), 0.0
    for timeout in (0.05, 0.5, 3, 6):
        start = time.perf_counter()
        with suppress(TimeoutError):
            sage_closures.count_closures(graph, timeout=timeout, progress=False)
        latest = max(latest, time.perf_counter() - start - timeout)
    print(f"On boolean7, timeouts of 0.05 to 6 s came at most {latest:.2f} s late.")


def _moments_of_saves(path: Path, is_over: threading.Event) -> list[float]:
    moments = {time.time()}
    while not is_over.wait(0.2):
        with suppress(FileNotFoundError):
            moments.add(path.stat().st_mtime)
    return sorted(moments)


def restart(order: str = "tamari6", seconds: float = 20) -> None:
    """A count in 1 GiB, killed after some seconds and then resumed."""
    is_over = threading.Event()
    with tempfile.TemporaryDirectory(dir=".") as folder, ThreadPoolExecutor(1) as pool:
        path = Path(folder, "saved")
        job = jobs.count(order, memory_limit="1G", checkpoint=path)
        saves = pool.submit(_moments_of_saves, path, is_over)
        try:
            if timing.alone(job, seconds):
                raise SystemExit("the count ended before it was killed")
            size = path.stat().st_size
            run = timing.alone(job)
        finally:
            is_over.set()
    assert run is not None
    common.checked(run.total, catalogue.known_counts()[order], order)
    gap = max(later - earlier for earlier, later in pairwise(saves.result()))
    print(f"The first call left {size / 2**20:,.0f} MiB. Saves were at most {gap:.0f} s apart.")
    print(f"The second took {run.seconds:.0f} s, with a peak of {run.mebibytes:,.0f} MiB.")


if __name__ == "__main__":
    run_parts(
        __doc__,
        disk,
        checkpoint,
        cluster,
        spread_search,
        lost_worker,
        timeouts,
        restart,
        order={"help": "a name in counts.tsv"},
        seconds={"type": float, "help": "until the count is killed"},
    )
