"""A fresh Python that makes timed calls, with the package of this checkout or of another."""

import io
import multiprocessing
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from typing import Any

from .common import Job, Measurement, measure

# The path is set before any import, so nothing comes from the current folder by accident.
_START = f"import sys; sys.path[:] = sys.argv[3:]; from {__name__} import serve; serve()"


class CallError(Exception):
    """The call raised an error, or the process died. The first line says which."""


class Worker:
    """It imports from ``path``, or from where this process does."""

    def __init__(self, path: Sequence[str] | None = None, is_heard: bool = False) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        script = getattr(sys.modules["__main__"].__spec__, "name", "__main__")
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(theirs.fileno()), script, *(path or sys.path)],
                pass_fds=[theirs.fileno()],
                stdout=None if is_heard else subprocess.DEVNULL,  # d4 prints its statistics
            )

    def measure(self, job: Job, cap: float | None = None) -> Measurement | None:
        """``None`` past ``cap`` seconds, after which the worker is of no more use."""
        self._pipe.send_bytes(pickle.dumps(job))
        self._receive()
        if not self._pipe.poll(cap):
            self.close()
            return None
        return Measurement(*self._receive())

    def _receive(self) -> Any:
        try:
            answer = self._pipe.recv()
        except (EOFError, ConnectionError):
            raise CallError(f"the process ended with status {self._process.wait()}") from None
        if isinstance(answer, CallError):
            raise answer
        return answer

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._pipe.close()


class _Unpickler(pickle.Unpickler):
    """What is ``__main__`` for the sender is an ordinary module here."""

    def find_class(self, module: str, name: str) -> Any:
        return super().find_class(sys.argv[2] if module == "__main__" else module, name)


def serve() -> None:
    pipe = Connection(int(sys.argv[1]))
    while True:
        try:
            request = pipe.recv_bytes()
        except EOFError:
            return
        try:
            call: Callable[[], object] = _Unpickler(io.BytesIO(request)).load()()
            pipe.send(None)
            pipe.send(measure(call))
            del call
        except Exception as error:
            pipe.send(CallError(f"{type(error).__name__}: {error}\n{traceback.format_exc()}"))
