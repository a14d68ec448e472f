"""Measuring one call, checking its result, and printing tables."""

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

# It does what is not to be timed, and returns the call. It is pickled for another process.
Job = Callable[[], Callable[[], object]]


def run_command(*words: str, **streams: Any) -> subprocess.CompletedProcess[bytes]:
    """That of the imported package. Python would also import from any other folder it ran in."""
    command = [sys.executable, "-m", "sage_closures", *words]
    return subprocess.run(
        command, cwd=Path(sage_closures.__file__).parents[1], check=True, **streams
    )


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


def checked(count: object, expected: object, what: str) -> None:
    if count != expected:
        raise SystemExit(f"WRONG COUNT for {what}")


class Measurement(NamedTuple):
    total: Any
    seconds: float
    mebibytes: float


def measure(call: Callable[[], object]) -> Measurement:
    start = time.perf_counter()
    total = call()
    return Measurement(total, time.perf_counter() - start, peak_mebibytes())
