"""Hard counts under memory limits and with a checkpoint, in fresh processes."""

import math
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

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
        timeouts,
        restart,
        order={"help": "a name in counts.tsv"},
        seconds={"type": float, "help": "until the count is killed"},
    )
