"""A thing that one thread at a time may use."""

import os
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from .deadline import check_time

_Thing = TypeVar("_Thing")

_SECONDS_BETWEEN_POLLS = 0.05


class Exclusive(Generic[_Thing]):
    """A thread that waits for it still keeps its time limit."""

    def __init__(self, make: Callable[[], _Thing]) -> None:
        self._make = make
        self._start_anew()
        _all.add(self)

    def _start_anew(self) -> None:
        self._lock, self._thing = threading.RLock(), self._make()

    @contextmanager
    def taken(self) -> Iterator[_Thing]:
        lock = self._lock
        while not lock.acquire(timeout=_SECONDS_BETWEEN_POLLS):
            check_time()
        try:
            yield self._thing
        finally:
            lock.release()

    def _outlive_its_user(self) -> None:
        """A forked process lacks the other threads, which may have left it half changed."""
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self._start_anew()


_all: weakref.WeakSet[Exclusive[Any]] = weakref.WeakSet()


def _after_a_fork() -> None:
    for one in _all:
        one._outlive_its_user()


os.register_at_fork(after_in_child=_after_a_fork)
