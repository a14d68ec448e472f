"""
The default choice of engine beside each engine forced, on two threads, planning included.

A time is the best of three calls, or one long one. A forced engine is stopped at the time of the
default, or a little later.
"""

import argparse
import math
import time
from contextlib import suppress
from typing import Any

import catalogue
import sage_closures

from . import common

_LEAST_PATIENCE, _LONG_CALL = 0.2, 2


def _seconds(name: str, algorithm: Any, timeout: float | None = None) -> float:
    graph, best = catalogue.load(name), math.inf
    with suppress(TimeoutError):
        for _ in range(3):
            start = time.perf_counter()
            count = sage_closures.count_closures(
                graph, algorithm=algorithm, threads=2, timeout=timeout, progress=False
            )
            best = min(best, time.perf_counter() - start)
            common.checked(count, catalogue.known_counts()[name], name)
            if best > _LONG_CALL:
                break
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="*", default=catalogue.names("wider", "wide"))
    orders = parser.parse_args().orders
    common.print_machine()
    columns = "default, s", "sweep, s", "search, s", "default / the better"
    common.print_row("order", *columns, is_heading=True)
    for name in orders:
        default = _seconds(name, None)
        patience = max(1.3 * default, _LEAST_PATIENCE)
        forced = [_seconds(name, algorithm, patience) for algorithm in ("sweep", "search")]
        cells = [f"{x:.3g}" if x < math.inf else f"over {patience:.2g}" for x in (default, *forced)]
        common.print_row(name, *cells, f"{default / min(*forced, patience):.2f}")


if __name__ == "__main__":
    main()
