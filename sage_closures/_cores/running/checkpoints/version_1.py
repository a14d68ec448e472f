"""
Checkpoints of format version 1.

Their sweeps are stored nearly as today's are. But a search stored only the counts of its finished
batches of cases, each under a digest of those cases, among the counts of the finished rules.
"""

import hashlib
import math
from collections.abc import Callable
from dataclasses import replace

from ...._support.deadline import timed
from ...engines.contract import Header, Status
from ...engines.search import Search, most_nodes
from ...engines.task import Task
from ...planning.work import SHORT_WORK

_STATES_OF_A_PLANNED_ONE = 4


def migrated(header: Header) -> Header:
    work = header.pop("sweep")
    if work is not None:
        work |= {"engine": "sweep", "rule": work.pop("core"), "is_provisional": False}
        work["widths"] = [_STATES_OF_A_PLANNED_ONE * width for width in work["widths"]]
        for layer in work["layers"]:
            layer["steps_ahead"] = int(layer.pop("is_ahead"))
    return header | {"work": work, "may_hold_batches": work is None and bool(header["counts"])}


def half_done_search(task: Task, name: str, count_of: Callable[[str], int | None]) -> Search | None:
    with task.planning():
        if len(task.rule.graph.covers) > most_nodes() or task.plan.work < SHORT_WORK:
            return None
        # It must split as it did then, whatever the hurry.
        search = Search(replace(task, most_planning=math.inf))
        while search.status is Status.PLANNING:
            search.prepare(math.inf)
        return search if _take_batches(search, name, count_of) else None


def _take_batches(search: Search, name: str, count_of: Callable[[str], int | None]) -> bool:
    """Whether there were any. ``search`` is split. All batches but the last were equally long."""
    compiled, first, length = search.compiled, 0, None
    opening = hashlib.sha256(f"{int(name, 16):#x}\n;".encode())
    cases = opening.copy()
    for last in timed(range(1, compiled.cases + 1)):
        times, chosen, left_out = compiled.case(last - 1)
        for row in ([times], chosen, left_out):
            cases.update(f"{' '.join(map(hex, row))}\n".encode())
        whole = cases.copy()
        whole.update(b";")
        if (total := count_of(whole.hexdigest()[:32])) is not None:
            compiled.close(first, last, total)
            cases, first, length = opening.copy(), last, last - first
        elif last - first == length:
            break
    return first > 0
