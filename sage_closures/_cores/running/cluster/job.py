"""What a worker is sent."""

import hashlib
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from ...._support.deadline import no_time_limit
from ...._support.features import KERNEL_INTERFACE

# Asking a cluster whether to stop takes a message, so short jobs never do.
SECONDS_BETWEEN_QUESTIONS = 0.25


class Stop(Protocol):
    def is_set(self) -> bool: ...


@cache
def release() -> str:
    """Equal where the code that counts is. A version number can stay while that changes."""
    found = hashlib.sha256(str(KERNEL_INTERFACE).encode())
    for path in sorted(Path(__file__).parents[2].rglob("*.py")):
        found.update(path.read_text(encoding="utf-8").encode())
    return found.hexdigest()


def other_release(who: str, finding: str = "has another version of it") -> RuntimeError:
    return RuntimeError(
        f"the client, the scheduler and all workers need the same version of sage-closures, "
        f"but {who} {finding}"
    )


class Call(NamedTuple):
    release: str
    function: Callable[..., list[Any]]
    task: Any
    stop: Stop

    def run(self, *inputs: Any) -> list[Any]:
        if self.release != release():
            raise other_release("a worker")
        asked = time.monotonic()

        def poll() -> None:
            nonlocal asked
            if time.monotonic() > asked + SECONDS_BETWEEN_QUESTIONS:
                asked = time.monotonic()
                if self.stop.is_set():
                    raise CancelledError

        # A worker that was forked during a call has inherited that call's time limit.
        with no_time_limit():
            return self.function(self.task, poll, *inputs)


def answer(_task: None, _poll: Callable[[], None]) -> list[Any]:
    return [None]
