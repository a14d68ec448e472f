"""Batch systems end a job with SIGTERM, and a lost terminal with SIGHUP."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def _handled_by(number: int, handler: Callable[..., None]) -> Iterator[None]:
    if "cysignals" in sys.modules:
        # Sage has handlers that Python does not know of, and would not put back.
        from cysignals.pysignals import changesignal

        with changesignal(number, handler):
            yield
        return
    signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, signal.SIG_DFL)


@contextmanager
def unwinding_before_the_end() -> Iterator[None]:
    """Such a signal still ends the process, but raises first. One with a handler is left alone."""
    received: list[int] = []
    owner = os.getpid()

    def handler(number: int, _frame: object) -> None:
        if os.getpid() != owner:  # a worker that was forked meanwhile
            signal.signal(number, signal.SIG_DFL)
            os.kill(os.getpid(), number)
        elif not received:  # a second one must not cut off the save
            received.append(number)
            raise SystemExit(128 + number)

    try:
        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGTERM, signal.SIGHUP):
                    if signal.getsignal(number) == signal.SIG_DFL:
                        stack.enter_context(_handled_by(number, handler))
            yield
    finally:
        if received:
            os.kill(os.getpid(), received[0])
