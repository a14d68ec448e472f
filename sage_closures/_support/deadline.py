"""The time limit of the current call, visible to every loop beneath it."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn, TypeVar

_Item = TypeVar("_Item")

_SECONDS_BETWEEN_TURNS = 0.005


class _Deadline(NamedTuple):
    moment: float
    error: Callable[[], BaseException]
    turn: Callable[[], None] | None = None  # see meanwhile


class _Elapsed(BaseException):
    """Ends the work under one ``at_most``. It is no error, so no handler of errors may take it."""


@dataclass
class _Grace:
    seconds: float


_grace: ContextVar[_Grace | None] = ContextVar("grace", default=None)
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
def _under(deadline: _Deadline | None) -> Iterator[None]:
    token = _current.set(deadline)
    try:
        yield
    finally:
        _current.reset(token)


def _within(seconds: float, error: Callable[[], BaseException]) -> AbstractContextManager[None]:
    """An earlier enclosing limit still holds."""
    moment, outer = time.monotonic() + seconds, _current.get()
    if outer is None:
        return _under(_Deadline(moment, error))
    return _under(outer if outer.moment <= moment else _Deadline(moment, error, outer.turn))


def time_limit(timeout: Any) -> AbstractContextManager[None]:
    """The enclosed work raises ``TimeoutError`` after so many seconds."""
    if timeout is None:
        return nullcontext()
    seconds = as_seconds(timeout)
    return _within(seconds, lambda: timeout_error(seconds))


@contextmanager
def at_most(seconds: float) -> Iterator[Callable[[], NoReturn]]:
    """
    Leave the enclosed work quietly after ``seconds``, or when it calls what this gives.

    No other limit is quieted, whether it is set outside or inside.
    """
    mark = object()

    def give_up() -> NoReturn:
        raise _Elapsed(mark)

    try:
        with _within(seconds, lambda: _Elapsed(mark)):
            yield give_up
    except _Elapsed as elapsed:
        if elapsed.args[0] is not mark:
            raise
        check_time()


def meanwhile(other_work: Callable[[], None]) -> AbstractContextManager[None]:
    """It gets turns as the enclosed work checks the time, under the limit that holds now."""
    outer, due = _current.get() or _Deadline(math.inf, TimeoutError), 0.0

    def turn() -> None:
        nonlocal due
        if time.monotonic() >= due:
            with _under(outer):
                check_time()
                other_work()
            due = time.monotonic() + _SECONDS_BETWEEN_TURNS

    return _under(outer._replace(turn=turn))


def no_time_limit() -> AbstractContextManager[None]:
    """For work without which a count that is called again and again would never move on."""
    return _under(None)


@contextmanager
def grace(seconds: float) -> Iterator[None]:
    """Limits may be overstepped by so much, until ``end_grace``. An enclosing one holds instead."""
    token = _grace.set(_grace.get() or _Grace(seconds))
    try:
        yield
    finally:
        _grace.reset(token)


def end_grace() -> None:
    if given := _grace.get():
        given.seconds = 0


def seconds_left() -> float | None:
    deadline = _current.get()
    return None if deadline is None else max(0.0, deadline.moment - time.monotonic())


def timeout_error(seconds: float) -> TimeoutError:
    return TimeoutError(f"no result within the timeout of {seconds:g} s")


def check_time() -> None:
    deadline = _current.get()
    if deadline is None:
        return
    if (late := time.monotonic() - deadline.moment) >= 0:
        given = _grace.get()
        if given is None or late >= given.seconds:
            raise deadline.error()
    if deadline.turn:
        deadline.turn()


def timed(items: Iterable[_Item]) -> Iterable[_Item]:
    """The same items, with the time checked before each."""
    return items if _current.get() is None else _checking(items)


def _checking(items: Iterable[_Item]) -> Iterator[_Item]:
    for item in items:
        check_time()
        yield item


class EachWithin(Iterator[_Item]):
    """
    The items of a generator, each within the timeout.

    An error ends a generator. It is raised again here, lest the items so far pass for all.
    """

    def __init__(self, timeout: Any, items: Iterator[_Item]) -> None:
        self._timeout, self._items = timeout, items
        self._error: BaseException | None = None

    def __next__(self) -> _Item:
        if self._error:
            raise self._error
        try:
            with time_limit(self._timeout):
                return next(self._items)
        except BaseException as error:
            self._error = error
            raise
