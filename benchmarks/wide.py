"""
This checkout beside the release of commit c7ccc23, both on two threads, planning included.

Each time is from DiGraph to integer: the best of three calls, of up to 20 short ones, or one
long one. The two releases take turns, so that a change in the machine's speed hits both. The
memory is the peak of a fresh process after its first call.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import catalogue

from . import common

_BASELINE = "c7ccc23"
_NEGLIGIBLE_SECONDS = 0.002
_MOST_ROUNDS = 20
_TIMER = """
import json, sys, time, igraph, sage_closures
options = {"threads": 2, "progress": False}
for line in sys.stdin:
    graph = sage_closures.read(line.strip())
    start = time.perf_counter()
    if sys.argv[1] == "by size":
        try:
            count = sum(sage_closures.count_closures_by_size(graph, timeout=45, **options))
        except TimeoutError:
            count = None
    else:
        count = sage_closures.count_closures(graph, **options)
    seconds = time.perf_counter() - start
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
    print(json.dumps([count, seconds, peak]), flush=True)
"""


def _install_baseline(folder: str) -> str:
    source = f"git+file://{Path(__file__).parent.parent.resolve()}@{_BASELINE}"
    subprocess.run([sys.executable, "-I", "-m", "venv", folder], check=True)
    subprocess.run([f"{folder}/bin/pip", "install", "-q", source], check=True)
    return f"{folder}/bin/python"


def _timer(python: str, question: str) -> subprocess.Popen[str]:
    pipe, command = subprocess.PIPE, [python, "-I", "-c", _TIMER, question]
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)


def _measured(timer: subprocess.Popen[str], name: str) -> common.Measurement:
    assert timer.stdout is not None
    print(catalogue.ORDERS.resolve() / f"{name}.txt", file=timer.stdin, flush=True)
    run = common.Measurement(*json.loads(timer.stdout.readline()))
    if run.total is not None:
        common.checked(run.total, catalogue.known_counts()[name], name)
    return run


def _best_of_each(pythons: tuple[str, str], name: str, question: str) -> list[common.Measurement]:
    rounds: list[list[common.Measurement]] = []
    with _timer(pythons[0], question) as old, _timer(pythons[1], question) as new:
        spent = 0.0
        while len(rounds) < _MOST_ROUNDS and spent < (8 if len(rounds) < 3 else 1):
            rounds.append([_measured(old, name), _measured(new, name)])
            spent += sum(run.seconds for run in rounds[-1])
    return [
        runs[0]._replace(seconds=min(run.seconds for run in runs))
        for runs in zip(*rounds, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="*", default=catalogue.names("wider", "wide", "everyday"))
    parser.add_argument("--baseline", metavar="PYTHON", help="one that has that release already")
    parser.add_argument("--by-size", action="store_true", help="a count is stopped after 45 s")
    arguments = parser.parse_args()
    common.print_machine()
    common.print_row("order", f"{_BASELINE}, s", "MiB", "now, s", "MiB", "ratio", is_heading=True)
    gains, slowdowns, growths = {}, {}, {}
    with tempfile.TemporaryDirectory() as folder:
        pythons = arguments.baseline or _install_baseline(folder), sys.executable
        for name in arguments.orders:
            old, new = _best_of_each(pythons, name, "by size" if arguments.by_size else "plain")
            gains[name], growths[name] = old.seconds / new.seconds, new.mebibytes / old.mebibytes
            slowdowns[name] = (new.seconds - _NEGLIGIBLE_SECONDS) / old.seconds
            cells = (f"{run.seconds:.3g} | {run.mebibytes:.0f}" for run in (old, new))
            common.print_row(name, *cells, f"{gains[name]:.1f}")
    for kind in ("wider", "wide"):
        if ratios := [gain for name, gain in gains.items() if name in catalogue.names(kind)]:
            mean = statistics.geometric_mean(ratios)
            print(f"\nGeometric mean on {len(ratios)} {kind} orders: {mean:.2f}")
    print(f"Geometric mean on all: {statistics.geometric_mean(gains.values()):.2f}")
    for factors, what in ((slowdowns, "as long, 2 ms aside"), (growths, "the memory")):
        worst = max(factors, key=factors.__getitem__)
        print(f"At worst {factors[worst]:.2f} times {what}, on {worst}")


if __name__ == "__main__":
    main()
