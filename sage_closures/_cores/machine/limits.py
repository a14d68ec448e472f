"""What this machine, or the container on it, has to spare."""

import math
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_SAFE_SHARE = 0.6
# Under ulimit -v or -d, further threads get this share. Each maps its stack, and a heap of its own.
_SHARE_FOR_THREADS, _BYTES_OF_A_HEAP, _USUAL_STACK = 0.25, 64 << 20, 8 << 20
# A group at its limit can still swap or drop caches, and a count needs some room to start.
_LEAST_SPARE_BYTES = 32 << 20

# For control groups of version 2 and 1: the limits, the usage, and its parts that are page cache.
_MEMORY_FILES = [
    (("memory.max", "memory.high"), "memory.current", ("inactive_file", "active_file")),
    (
        ("memory.limit_in_bytes",),
        "memory.usage_in_bytes",
        ("total_inactive_file", "total_active_file"),
    ),
]


def processors() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    return min(len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1, _quota())


@cache
def _quota() -> int:
    return min(container_processors(Path("/")), default=1 << 20)


def _free_addresses() -> float:
    """The bytes that ``ulimit -v`` and ``ulimit -d`` still allow."""
    free = math.inf
    for kind, usage in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            import psutil

            free = min(free, limit - getattr(psutil.Process().memory_info(), usage, 0))
    return free


def threads_that_fit(wanted: int) -> int:
    stack = max(resource.getrlimit(resource.RLIMIT_STACK)[0], _USUAL_STACK)
    further = _SHARE_FOR_THREADS * max(_free_addresses(), 0) / (stack + _BYTES_OF_A_HEAP)
    return int(min(wanted, 1 + further))


def spare_addresses() -> float:
    return max(_LEAST_SPARE_BYTES, _SAFE_SHARE * _free_addresses())


def spare_memory() -> int:
    """A safe share of the bytes that this process could still get."""
    import psutil

    free = min(psutil.virtual_memory().available, *container_headroom(Path("/")), _free_addresses())
    return max(_LEAST_SPARE_BYTES, int(_SAFE_SHARE * free))


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """The folder of each group that holds this process. A container may hide some of them."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        # Version 2 names no controller; version 1 may mount several as one, as in "cpu,cpuacct".
        if controllers and controller not in controllers.split(","):
            continue
        mounts = [controllers, controller] if controllers else ["", "unified"]
        own = Path(group.lstrip("/"))
        for mount in dict.fromkeys(mounts):
            yield from (root / "sys/fs/cgroup" / mount / path for path in (own, *own.parents))


def container_headroom(root: Path) -> Iterator[int]:
    """The free bytes under each limit on memory. Page cache gives way, so it counts as free."""
    for folder in _control_groups(root, "memory"):
        for limits, usage, caches in _MEMORY_FILES:
            for limit in limits:
                with suppress(OSError, ValueError):  # no such group, or the limit "max"
                    free = int((folder / limit).read_text()) - int((folder / usage).read_text())
                    yield free + _cached_bytes(folder, caches)


def _cached_bytes(folder: Path, names: tuple[str, ...]) -> int:
    try:
        statistics = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
    except OSError:
        return 0
    return sum(int(statistics.get(name, 0)) for name in names)


def container_processors(root: Path) -> Iterator[int]:
    """The processors that each quota of processor time can keep busy."""
    for folder in _control_groups(root, "cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # no such group, or the quota "max"
                quota, period = map(int, " ".join((folder / f).read_text() for f in files).split())
                if quota > 0:
                    yield math.ceil(quota / period)
