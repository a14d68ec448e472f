"""What every benchmark needs."""

import argparse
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

import psutil

import sage_closures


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
