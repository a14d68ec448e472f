"""Each public call by itself, on orders that are hard for it. It names any that breaks a limit."""

import argparse
import multiprocessing
import re
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from catalogue import hard_calls

from .harness import common

_LIMITS = {"timeout": 1, "memory_limit": "100M"}
_MEBIBYTES, _SECONDS_OF_A_FORECAST = 100, 5
# A call that takes no timeout must still end.
_SECONDS_WITHOUT_A_TIMEOUT = 10
_SPARE_SECONDS, _SPARE_MEBIBYTES = 1, 200
# A call is killed once it is so far past its limits.
_CAP_SECONDS, _CAP_MEBIBYTES = 4, 1000
# The ways in which a call may refuse. Any other error is reported.
_REFUSALS = (TimeoutError, MemoryError, ValueError, OverflowError, IndexError, StopIteration)


class _Case(NamedTuple):
    name: str
    prepare: Callable[[], Callable[[], object]]
    seconds: float = 1


class _Excess(NamedTuple):
    seconds: float
    mebibytes: float
    error: str = ""

    @property
    def is_bearable(self) -> bool:
        is_within = self.seconds <= _SPARE_SECONDS and self.mebibytes <= _SPARE_MEBIBYTES
        return is_within and not self.error


def _cases() -> Iterator[_Case]:
    for title, subject in hard_calls.subjects(length=10_000, points=8).items():
        graph = subject.order()
        for name in hard_calls.without_limits(graph):
            seconds = 1 if name.endswith("as a function") else _SECONDS_WITHOUT_A_TIMEOUT
            yield _Case(f"{title}: {name}", partial(_without_limits, graph, name), seconds)
        for asked, restrictions in [("plain", {}), *subject.restrictions.items()]:
            for name, prepare in hard_calls.WITH_LIMITS.items():
                seconds = _SECONDS_OF_A_FORECAST if name.startswith("forecast_closures,") else 1
                terms = graph, restrictions, _LIMITS
                yield _Case(f"{title}, {asked}: {name}", partial(prepare, *terms), seconds)


def _without_limits(graph: Any, name: str) -> Callable[[], object]:
    return hard_calls.without_limits(graph)[name]


def _run(pipe: Any, case: _Case) -> None:
    warnings.simplefilter("ignore")
    try:
        call = case.prepare()
    except _REFUSALS:  # there is no such family, which a case of its own has timed
        call = float
    Path("/proc/self/clear_refs").write_text("5")  # the peak starts anew
    pipe.send(before := common.peak_mebibytes())
    started, error = time.perf_counter(), ""
    try:
        call()
    except _REFUSALS:
        pass
    except Exception as failure:
        is_not_taken = isinstance(failure, TypeError) and "up_to" in str(failure)
        is_refusal = is_not_taken or re.search("^unknown option|Mace4", str(failure))
        error = "" if is_refusal else repr(failure)[:200]
    seconds = time.perf_counter() - started
    pipe.send(_Excess(seconds - case.seconds, common.peak_mebibytes() - before - _MEBIBYTES, error))


def _excess(case: _Case) -> _Excess:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_run, args=(sender, case))
    child.start()
    sender.close()
    process, found = psutil.Process(child.pid), _Excess(0, 0, "it could not be prepared in time")
    try:
        if not receiver.poll(10 * _CAP_SECONDS):
            return found
        before, end = receiver.recv(), time.perf_counter() + case.seconds
        while not receiver.poll(0.02):
            growth = process.memory_info().rss / 2**20 - before
            found = _Excess(time.perf_counter() - end, growth - _MEBIBYTES, "killed")
            if found.seconds > _CAP_SECONDS or found.mebibytes > _CAP_MEBIBYTES:
                return found
        found = receiver.recv()
    except EOFError:
        found = found._replace(error="it crashed")
    finally:
        with suppress(psutil.Error):
            for descendant in process.children(recursive=True):
                descendant.kill()
        child.kill()
        child.join()
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="only the cases whose names match")
    pattern = parser.parse_args().pattern
    common.print_machine()
    common.print_row("case", "s too long", "MiB too much", "", is_heading=True)
    found = []
    for case in _cases():
        if re.search(pattern, case.name):
            found.append(excess := _excess(case))
            if not excess.is_bearable:
                common.print_row(case.name, f"{excess[0]:.1f}", f"{excess[1]:.0f}", excess.error)
    broken = sum(not excess.is_bearable for excess in found)
    print(
        f"\n{broken} of {len(found):,} cases broke a limit. None took over "
        f"{max(excess.seconds for excess in found):.2f} s or "
        f"{max(excess.mebibytes for excess in found):.0f} MiB more than its limits."
    )
    raise SystemExit(bool(broken))


if __name__ == "__main__":
    main()
