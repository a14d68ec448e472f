"""The ``sage-closures`` command on all posets of 8 elements, beside calling Ganak on each."""

import subprocess
import tempfile
import time
from pathlib import Path

import sage_closures
from catalogue.nauty import genposetg
from mace4_bridge._dimacs import clauses
from mace4_bridge._problem import Problem

from . import common
from .peers import ganak


def main() -> None:
    common.print_machine()
    posets = subprocess.run([genposetg(), "8", "o", "q"], capture_output=True, check=True).stdout
    start = time.perf_counter()
    counts = common.run_command("count", "-", input=posets, capture_output=True).stdout.split()
    ours, theirs = time.perf_counter() - start, 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "posets")
        path.write_bytes(posets)
        for graph, count in zip(sage_closures.read_all(path), counts, strict=True):
            run = common.measure(ganak(len(graph), clauses(Problem(graph, (), ()))))
            common.checked(int(count), run.total, str(graph.edges))
            theirs += run.seconds
    print(f"{len(counts):,} posets, all counts equal")
    print(f"the whole command, start-up included: {ours:.2f} s")
    print(f"Ganak's count() alone: {theirs:.1f} s, {theirs / ours:.0f} times as long")


if __name__ == "__main__":
    main()
