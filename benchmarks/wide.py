"""
This checkout beside the release of commit c7ccc23, both on two threads, planning included.

Each time is from DiGraph to integer: the best of three calls, of up to 20 short ones, or one
long one. The two releases take turns, so that a slow spell of the machine hits both.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from . import common

_BASELINE = "c7ccc23"
_NEGLIGIBLE_SECONDS = 0.002
_MOST_ROUNDS = 20
_TIMER = """
import json, sys, time, igraph, sage_closures
for line in sys.stdin:
    graph = sage_closures.read(line.strip())
    start = time.perf_counter()
    count = sage_closures.count_closures(graph, threads=2, progress=False)
    print(json.dumps([count, time.perf_counter() - start]), flush=True)
"""


def _install_baseline(folder: str) -> str:
    source = f"git+file://{Path(__file__).parent.parent.resolve()}@{_BASELINE}"
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([f"{folder}/bin/pip", "install", "-q", source], check=True)
    return f"{folder}/bin/python"


def _timer(python: str) -> subprocess.Popen[str]:
    pipe, command = subprocess.PIPE, [python, "-c", _TIMER]
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, cwd=tempfile.gettempdir())


def _seconds(timer: subprocess.Popen[str], name: str) -> float:
    assert timer.stdout is not None
    print(common.ORDERS.resolve() / f"{name}.txt", file=timer.stdin, flush=True)
    count, seconds = json.loads(timer.stdout.readline())
    common.checked(count, common.known_counts()[name], name)
    return float(seconds)


def _best_of_each(timers: list[subprocess.Popen[str]], name: str) -> tuple[float, float]:
    rounds: list[list[float]] = []
    while len(rounds) < _MOST_ROUNDS and sum(map(sum, rounds)) < (8 if len(rounds) < 3 else 1):
        rounds.append([_seconds(timer, name) for timer in timers])
    old, new = map(min, zip(*rounds, strict=True))
    return old, new


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="*", default=common.names("wider", "wide", "everyday"))
    parser.add_argument("--baseline", metavar="PYTHON", help="one that has that release already")
    arguments = parser.parse_args()
    common.print_machine()
    common.print_row("order", f"{_BASELINE}, s", "now, s", "ratio", is_heading=True)
    times = {}
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        pythons = arguments.baseline or _install_baseline(folder), sys.executable
        timers = [stack.enter_context(_timer(python)) for python in pythons]
        for name in arguments.orders:
            old, new = times[name] = _best_of_each(timers, name)
            common.print_row(name, f"{old:.3g}", f"{new:.3g}", f"{old / new:.1f}")
    for kind in ("wider", "wide"):
        if ratios := [
            old / new for name, (old, new) in times.items() if name in common.names(kind)
        ]:
            mean = statistics.geometric_mean(ratios)
            print(f"\nGeometric mean on {len(ratios)} {kind} orders: {mean:.2f}")
    slowdowns = {name: (new - _NEGLIGIBLE_SECONDS) / old for name, (old, new) in times.items()}
    worst = max(slowdowns, key=slowdowns.__getitem__)
    print(f"At worst {slowdowns[worst]:.2f} times as long, 2 ms aside, on {worst}")


if __name__ == "__main__":
    main()
