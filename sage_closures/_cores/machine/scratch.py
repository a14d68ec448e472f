"""Where the states go that do not fit in memory."""

import errno
import os
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

from ..._support.text import size_text

# A file is freed only when its layer has been read, and the next is written by then.
DISK_FOR_A_LAYER = 2
DISK_IS_FULL = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
_IN_MEMORY = ("tmpfs", "ramfs")
# Other programs need the disk too, so this much of what is free is left alone.
_SHARE_LEFT_FREE, _MOST_LEFT_FREE = 0.05, 1 << 30


class Scratch(NamedTuple):
    """An empty ``folder`` means that there is none."""

    folder: str
    room: int

    def full(self, number: int, needed: int, forecast: float) -> OSError:
        cause = "is full" if number in DISK_IS_FULL else f"cannot be used ({os.strerror(number)})"
        return OSError(
            number,
            f"the scratch folder {self.folder} {cause}: the count needed {size_text(needed)} there "
            f"by now, and is forecast to need {size_text(max(needed, forecast))}; free some space, "
            "name another folder as scratch, or raise memory_limit",
        )


NO_SCRATCH = Scratch("", 0)


def scratch_in(given: str | None) -> Scratch:
    """By default the temporary folder or, where that is itself in memory, one that is not."""
    usual = (folder for folder in _usual_folders() if not _is_in_memory(folder))
    folder = given or next(usual, None)
    if folder is None:
        return NO_SCRATCH
    free = shutil.disk_usage(folder).free
    return Scratch(folder, free - min(int(_SHARE_LEFT_FREE * free), _MOST_LEFT_FREE))


def _usual_folders() -> list[str]:
    try:
        folders = [tempfile.gettempdir(), "/var/tmp"]
    except FileNotFoundError:  # nothing can be written
        return []
    return [folder for folder in folders if os.access(folder, os.W_OK | os.X_OK)]


def _is_in_memory(folder: str) -> bool:
    import psutil

    path = Path(folder).resolve()
    # Of two mounts at one place, the later hides the earlier.
    kinds = {Path(mount.mountpoint): mount.fstype for mount in psutil.disk_partitions(all=True)}
    return next((kinds[p] for p in (path, *path.parents) if p in kinds), "") in _IN_MEMORY
