"""The recount, on the certificates in ``catalogue/certificates``."""

import subprocess
import tempfile
import time
from collections.abc import Sequence
from statistics import geometric_mean, median

import catalogue
import mace4_bridge

from .harness import common, jobs, timing
from .harness.parts import run_parts

_WIDE = catalogue.names("wide")


def beside_ours(orders: Sequence[str] = _WIDE, threads: int = 2) -> None:
    """With fresh hints. The time to find them is part of the recount's."""
    common.print_row("order", "ours, s", "recount, s", "ratio", is_heading=True)
    ratios = []
    for name in orders:
        known = catalogue.known_counts()[name]
        ours = timing.warm(name, jobs.count(name, threads=threads), known, pick=median).seconds
        report = mace4_bridge.cross_validate(
            catalogue.load(name), checkers=["recount"], threads=threads
        )
        common.checked(report.counts["recount"], known, name)
        ratios.append((seconds := report.seconds["recount"]) / ours)
        common.print_row(name, f"{ours:.2g}", f"{seconds:.2g}", f"{ratios[-1]:.1f}")
    print(f"\nThe geometric mean of the ratios is {geometric_mean(ratios):.1f}.")


def stored(orders: Sequence[str] = _WIDE, threads: int = 2, mebibytes: int = 8192) -> None:
    """As a referee would. A missing certificate is written first, for the count in the table."""
    from mace4_bridge._recount import find_program

    common.print_row("order", "s", is_heading=True)
    for name in orders:
        path, known = catalogue.CERTIFICATES / f"{name}.txt", catalogue.known_counts()[name]
        if not path.exists():
            with tempfile.TemporaryDirectory() as scratch:
                graph = catalogue.load(name)
                folder = mace4_bridge.write_certificate(graph, scratch, count=known)
                path.write_bytes((folder / "certificate.txt").read_bytes())
        command = [find_program(), str(path), "--threads", str(threads), "--memory", str(mebibytes)]
        started = time.perf_counter()
        printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
        common.checked(int(printed.split()[0]), known, name)
        common.print_row(name, f"{time.perf_counter() - started:.3g}")


if __name__ == "__main__":
    run_parts(
        __doc__,
        beside_ours,
        stored,
        threads={"type": int, "help": "for both programs"},
        mebibytes={"type": int, "help": "the recount's memory limit"},
    )
