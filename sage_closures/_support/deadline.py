"""The time limit of the current call, visible to every loop beneath it."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

_Item = TypeVar("_Item")


class _Deadline(NamedTuple):
    moment: float
    seconds: float


_current: ContextVar[_Deadline | None] = ContextVar("deadline", default=None)


def as_seconds(timeout: Any) -> float:
    try:
        seconds = math.nan if isinstance(timeout, str | bool) else float(timeout)
    except TypeError:
        seconds = math.nan
    except OverflowError:
        seconds = math.inf if timeout > 0 else math.nan
    if not seconds >= 0:
        raise ValueError(
            f"timeout must be a number of seconds, 0 or more, or None; got {timeout!r}"
        )
    return seconds


@contextmanager
def time_limit(timeout: Any) -> Iterator[None]:
    """Limit the enclosed work to ``timeout`` seconds; an earlier enclosing limit still holds."""
    deadline = _current.get()
    if timeout is not None:
        seconds = as_seconds(timeout)
        own = _Deadline(time.monotonic() + seconds, seconds)
        deadline = min(own, deadline or own)
    token = _current.set(deadline)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """Leave the enclosed work quietly after ``seconds``. An enclosing limit still raises."""
    try:
        with time_limit(max(seconds, 0)):
            yield
    except TimeoutError:
        check_time()


@contextmanager
def no_time_limit() -> Iterator[None]:
    """For work without which a count that is called again and again would never move on."""
    token = _current.set(None)
    try:
        yield
    finally:
        _current.reset(token)


def seconds_left() -> float | None:
    deadline = _current.get()
    return None if deadline is None else max(0.0, deadline.moment - time.monotonic())


def timeout_error(seconds: float) -> TimeoutError:
    return TimeoutError(f"no result within the timeout of {seconds:g} s")


def check_time() -> None:
    deadline = _current.get()
    if deadline is not None and time.monotonic() >= deadline.moment:
        raise timeout_error(deadline.seconds)


def timed(items: Iterable[_Item]) -> Iterable[_Item]:
    """The same items, with the time checked before each."""
    return items if _current.get() is None else _checking(items)


def _checking(items: Iterable[_Item]) -> Iterator[_Item]:
    for item in items:
        check_time()
        yield item
