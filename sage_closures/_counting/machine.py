"""What this machine, or the container on it, has to spare."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_SAFE_SHARE = 0.6

# The files with the limit and the usage, and the reclaimable part of it, for cgroups 2 and 1.
_CGROUP_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def spare_memory() -> int:
    """A safe share of the bytes that this process could still get."""
    import psutil

    free = [psutil.virtual_memory().available, *container_headroom(Path("/"))]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            free.append(limit - process.memory_info().vms)
    return max(1, int(_SAFE_SHARE * min(free)))


def container_headroom(root: Path) -> Iterator[int]:
    """The free bytes under each control group that holds this process."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controller, group = membership.split(":", 2)
        if controller not in _CGROUP_FILES:
            continue
        limit, usage, reclaimable = _CGROUP_FILES[controller]
        own = Path(group.lstrip("/"))
        for folder in (root / "sys/fs/cgroup" / controller / path for path in (own, *own.parents)):
            # A group may be hidden from a container, or have the limit "max".
            with suppress(OSError, ValueError):
                free = int((folder / limit).read_text()) - int((folder / usage).read_text())
                statistics = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                yield free + int(statistics.get(reclaimable, 0))
