"""What a worker keeps from one job to the next."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

_Thing = TypeVar("_Thing")

# A worker is not told when a count has ended.
_SECONDS_KEPT = 60


class Kept(Generic[_Thing]):
    """One job at a time has a thing. Only those for the latest arguments of ``make`` are kept."""

    def __init__(self, make: Callable[..., _Thing]) -> None:
        self._make, self._lock = make, threading.Lock()
        self._idle: dict[tuple[Any, ...], list[_Thing]] = {}
        self._timer: threading.Timer | None = None

    @contextmanager
    def borrowed(self, *arguments: Any) -> Iterator[_Thing]:
        with self._lock:
            idle = self._idle.get(arguments)
            thing = idle.pop() if idle else None
        thing = self._make(*arguments) if thing is None else thing
        yield thing
        with self._lock:
            self._idle = {arguments: [*self._idle.get(arguments, []), thing]}
            if self._timer:
                self._timer.cancel()
            self._timer = threading.Timer(_SECONDS_KEPT, self._idle.clear)
            self._timer.daemon = True
            self._timer.start()
