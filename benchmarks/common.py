"""The orders with known counts, and what every benchmark needs."""

import argparse
import csv
import json
import multiprocessing
import os
import platform
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import networkx
import psutil

import sage_closures
from sage_closures._cores.rule.rule import Core
from sage_closures._cores.rule.weights import PLAIN
from sage_closures._support.features import required_kernel

ORDERS = Path(__file__).parent / "orders"


def _rows() -> list[dict[str, str]]:
    with (ORDERS / "counts.tsv").open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


def known_counts() -> dict[str, int]:
    return {row["name"]: int(row["closures"]) for row in _rows() if row["closures"]}


def names(*kinds: str) -> list[str]:
    """The kinds are explained in ``orders/README.rst``."""
    return [row["name"] for row in _rows() if row["kind"] in kinds]


def load(name: str) -> Any:
    return sage_closures.read(ORDERS / f"{name}.txt")


def load_group(name: str) -> tuple[Any, list[dict[int, int]], int]:
    """A lattice of subgroups, conjugation, and the number of saturated transfer systems."""
    record = json.loads((ORDERS.parent / "groups" / f"{name}.json").read_text())
    maps = [dict(enumerate(images)) for images in record["conjugation"]]
    return networkx.DiGraph(record["covers"]), maps, record["interior"]


def load_core(name: str) -> Core:
    """The whole order as one input of the sweep, with nothing contracted."""
    order = sage_closures.adapt(load(name))._source.order
    return Core(order.covers, [PLAIN] * len(order))


class Setting(NamedTuple):
    """A row of ``kernel/support/tuning_table.hpp``. Some settings are integers."""

    name: str
    usual: float
    least: float
    most: float
    reason: str


def settings() -> list[Setting]:
    return [Setting(*row) for row in required_kernel().TUNING]


def tune(**values: float) -> None:
    """All other settings get their usual values."""
    required_kernel().tune(values)


def run_command(*words: str, **streams: Any) -> subprocess.CompletedProcess[bytes]:
    """That of this checkout. Python would also import from any other folder that it started in."""
    command = [sys.executable, "-m", "sage_closures", *words]
    return subprocess.run(command, cwd=Path(__file__).parent.parent, check=True, **streams)


def print_machine() -> None:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(": ")[1] for line in lines if line.startswith("model name")]
    print(
        f"{names[0] if names else platform.processor()}, {psutil.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, Python {platform.python_version()}, "
        f"{sage_closures.kernel_name()} kernel\n"
    )


def print_row(*cells: object, is_heading: bool = False) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if is_heading:
        print("|" + " --- |" * len(cells))


def peak_mebibytes() -> float:
    # On Linux, ru_maxrss would include the peak of the parent process.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def checked(count: int, expected: int, what: str) -> None:
    if count != expected:
        raise SystemExit(f"WRONG COUNT for {what}")


class Measurement(NamedTuple):
    total: int
    seconds: float
    mebibytes: float


def measure(job: Callable[[], int]) -> Measurement:
    start = time.perf_counter()
    total = job()
    return Measurement(total, time.perf_counter() - start, peak_mebibytes())


def _measure_in_child(pipe: Any, prepare: Callable[..., Callable[[], int]], arguments: Any) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # d4 prints its statistics
    job = prepare(*arguments)
    pipe.send(None)
    pipe.send(measure(job))


def measure_apart(
    prepare: Callable[..., Callable[[], int]], *arguments: Any, cap: float | None = None
) -> Measurement | None:
    """Time the job that ``prepare`` returns, in a fresh process; ``None`` past ``cap`` seconds."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_measure_in_child, args=(sender, prepare, arguments))
    child.start()
    sender.close()
    try:
        receiver.recv()
        measurement: Measurement | None = receiver.recv() if receiver.poll(cap) else None
    finally:
        child.kill()
        child.join()
    return measurement


def best_apart(prepare: Callable[..., Callable[[], int]], *arguments: Any) -> Measurement:
    """The quickest of three fresh processes."""
    runs = filter(None, (measure_apart(prepare, *arguments) for _ in range(3)))
    return min(runs, key=lambda run: run.seconds)


def run_parts(description: str, *parts: Callable[[], None]) -> None:
    """Those that the command line names, or all."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", default=list(by_name), help=", ".join(by_name))
    print_machine()
    for name in parser.parse_args().parts:
        by_name[name]()
        print(flush=True)
