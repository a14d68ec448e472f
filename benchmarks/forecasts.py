"""Forecasts beside the counts that they foretell, each count in a fresh process."""

import argparse
import time
from collections.abc import Callable
from functools import partial

import catalogue
import sage_closures

from . import common

_GOOD_FACTOR = 4


def _count(name: str) -> Callable[[], int]:
    return partial(sage_closures.count_closures, catalogue.load(name), progress=False)


def main() -> None:
    known = catalogue.known_counts()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("orders", nargs="*", default=list(known))
    parser.add_argument("--cap", type=float, default=600, help="seconds for each count")
    arguments = parser.parse_args()
    common.print_machine()
    common.print_row("order", "took, s", "forecast", "real, s", "process, MiB", is_heading=True)
    idle, good, floors = common.peak_mebibytes(), [], []
    for name in arguments.orders:
        graph, start = catalogue.load(name), time.perf_counter()
        forecast = sage_closures.forecast_closures(graph, progress=False)
        took = time.perf_counter() - start
        real = common.measure_apart(_count, name, cap=arguments.cap) if took > 0.5 else None
        if real is None or real.seconds < 1:
            continue
        common.checked(real.total, known.get(name, real.total), name)
        if forecast.reliable:
            ratios = (
                forecast.seconds / real.seconds,
                (idle + forecast.bytes / 2**20) / real.mebibytes,
            )
            good.append(all(1 / _GOOD_FACTOR <= ratio <= _GOOD_FACTOR for ratio in ratios))
        else:
            floors.append(forecast.least_seconds <= real.seconds and not forecast.out_of_reach)
        text = repr(forecast).splitlines()[0].partition(";")[0]
        common.print_row(name, f"{took:.1f}", text, f"{real.seconds:.3g}", f"{real.mebibytes:.0f}")
    print(
        f"\n{len(good)} forecasts are reliable, {sum(good)} of them within a factor of "
        f"{_GOOD_FACTOR} in time and in bytes. {len(floors)} are not, and {sum(floors)} of their "
        "lower bounds hold."
    )


if __name__ == "__main__":
    main()
