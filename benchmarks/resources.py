"""Hard counts under memory limits, with a checkpoint and through executors, in fresh processes."""

import math
import multiprocessing
import os
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import psutil

import catalogue
import sage_closures

from . import common

_ORDERS = "weak5", "grid18x18", "boolean6"


def _prepare(name: str, options: dict[str, Any]) -> Callable[[], int]:
    return partial(sage_closures.count_closures, catalogue.load(name), progress=False, **options)


def _best(name: str, **options: Any) -> common.Measurement:
    run = common.best_apart(_prepare, name, options)
    common.checked(run.total, catalogue.known_counts()[name], name)
    return run


def disk() -> None:
    """The limit is a tenth of what the count adds to the process's peak."""
    idle = _best("boolean4").mebibytes
    columns = "s", "peak MiB", "limit, MiB", "s", "peak MiB", "ratio", "1 thread, no limit, s"
    common.print_row("order", *columns, is_heading=True)
    for name in _ORDERS:
        free = _best(name)
        limit = (free.mebibytes - idle) / 10
        tight = _best(name, memory_limit=int(limit * 2**20))
        figures = *free[1:], limit, *tight[1:], tight.seconds / free.seconds
        common.print_row(name, *(f"{x:.3g}" for x in (*figures, _best(name, threads=1).seconds)))
    print(f"\nAn idle process has {idle:.0f} MiB.")


def checkpoint() -> None:
    common.print_row("order", "s", "with a checkpoint, s", "ratio", is_heading=True)
    for name in ("weak5", "bruhat5"):
        plain, saving = math.inf, math.inf
        for _ in range(3):
            with tempfile.TemporaryDirectory(dir=".") as folder:
                plain = min(plain, common.measure(_prepare(name, {})).seconds)
                saving = min(saving, common.measure(_prepare(name, {"checkpoint": folder})).seconds)
        common.print_row(name, f"{plain:.3g}", f"{saving:.3g}", f"{saving / plain:.2f}")


def _processor_seconds() -> float:
    own = psutil.Process()
    return float(sum(sum(one.cpu_times()[:2]) for one in (own, *own.children(recursive=True))))


def _spread(name: str, executor: Any) -> tuple[float, float]:
    job = _prepare(name, {"executor": executor, "threads": 1})
    before = _processor_seconds()
    run = common.measure(job)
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


def cluster() -> None:
    """
    Work is the processor time of all processes together. Planning has one thread throughout.

    The executors take turns, so that a slow spell of the machine does not fall on one alone.
    """
    orders = *_ORDERS, "boolean7"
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


def spread_search() -> None:
    common.print_row("plane7", "1 worker, s", "2 workers, s", "ratio", is_heading=True)
    for title, start in (("Dask", _dask), ("processes", _pool)):
        times = []
        for workers in (1, 2):
            with start(workers) as executor:
                times.append(_spread("plane7", executor)[0])
        common.print_row(title, *(f"{x:.3g}" for x in (*times, times[0] / times[1])))


def lost_worker() -> None:
    with _dask(2) as client:
        whole = _spread("bruhat5", client)[0]
        victim = next(iter(client.run(os.getpid).values()))
        killer = threading.Timer(0.6 * whole, os.kill, (victim, signal.SIGKILL))
        killer.start()
        seconds = _spread("bruhat5", client)[0]
        if killer.is_alive():
            raise SystemExit("the count ended before the worker was killed")
    print(f"bruhat5 takes {whole:.3g} s, and {seconds:.3g} s with a worker killed; both are right.")


def timeouts() -> None:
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


def restart() -> None:
    """tamari6 in 1 GiB, killed after 20 s and then resumed."""
    is_over = threading.Event()
    with tempfile.TemporaryDirectory(dir=".") as folder, ThreadPoolExecutor(1) as pool:
        path = Path(folder, "saved")
        options = {"memory_limit": "1G", "checkpoint": path}
        saves = pool.submit(_moments_of_saves, path, is_over)
        try:
            if common.measure_apart(_prepare, "tamari6", options, cap=20):
                raise SystemExit("the count ended before it was killed")
            size = path.stat().st_size
            run = common.measure_apart(_prepare, "tamari6", options)
        finally:
            is_over.set()
    assert run is not None
    common.checked(run.total, catalogue.known_counts()["tamari6"], "tamari6")
    gap = max(later - earlier for earlier, later in pairwise(saves.result()))
    print(f"The first call left {size / 2**20:,.0f} MiB. Saves were at most {gap:.0f} s apart.")
    print(f"The second took {run.seconds:.0f} s, with a peak of {run.mebibytes:,.0f} MiB.")


def main() -> None:
    common.run_parts(
        __doc__, disk, checkpoint, cluster, spread_search, lost_worker, timeouts, restart
    )


if __name__ == "__main__":
    main()
