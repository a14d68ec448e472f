"""Find Mace4, and run it or another program, leaving nothing behind."""

import contextlib
import math
import os
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pexpect

Executable = str | os.PathLike[str] | None

INPUT = "order.in"

_WHERE_TO_GET_IT = (
    "Mace4 comes with Prover9: build it from https://github.com/ai4reason/Prover9 or "
    "https://github.com/AlgorithmicTruth/Prover9, then put it on PATH or name it in MACE4"
)


class Mace4NotFoundError(FileNotFoundError):
    """There is no Mace4 program where it was looked for."""


def find_mace4(executable: Executable) -> str:
    """By argument, then ``MACE4``, then ``PATH``. A wrong name never falls through to the next."""
    named = os.fspath(executable) if executable else os.environ.get("MACE4")
    found = shutil.which(os.path.expanduser(named or "mace4"))  # noqa: PTH111 - a Path drops "./"
    if found is None:
        where = "as given" if executable else "as the MACE4 variable has it"
        missing = f"{named!r}, {where}, is no program" if named else "mace4 is not on PATH"
        raise Mace4NotFoundError(f"{missing}. {_WHERE_TO_GET_IT}")
    return str(Path(found).absolute())


def as_seconds(timeout: float | None) -> float:
    """Making the ``Question`` has checked it. An integer may be too large for a float."""
    return math.inf if timeout is None or timeout > sys.float_info.max else float(timeout)


class Run:
    """One run. ``status`` is set once all lines are read: the exit status, or minus the signal."""

    def __init__(self, name: str, child: pexpect.spawn, seconds: float, spent: float) -> None:
        self._name, self._child, self._seconds = name, child, seconds
        self._deadline = time.monotonic() + seconds - spent
        self.status: int | None = None

    def _check_time(self) -> None:
        if time.monotonic() >= self._deadline:
            raise TimeoutError(
                f"{self._name} did not finish within the timeout of {self._seconds:g} s"
            )

    def lines(self) -> Iterator[str]:
        unfinished = ""
        while True:
            self._check_time()
            try:
                unfinished += self._child.read_nonblocking(1 << 16, timeout=0.1)
            except pexpect.TIMEOUT:
                continue
            except pexpect.EOF:
                break
            *finished, unfinished = unfinished.split("\n")
            yield from map(str.rstrip, finished)
        yield unfinished.rstrip()
        self._child.wait()
        killed_by = self._child.signalstatus
        self.status = -killed_by if killed_by else self._child.exitstatus


@contextlib.contextmanager
def running(
    name: str, command: list[str], text: str, seconds: float, spent: float = 0
) -> Iterator[Run]:
    """The program finds the text in the file ``INPUT``. Some of its seconds may be ``spent``."""
    with tempfile.TemporaryDirectory(prefix="mace4-") as folder:
        Path(folder, INPUT).write_text(text, encoding="ascii")
        child = pexpect.spawn(
            command[0],
            command[1:],
            cwd=folder,
            encoding="utf-8",
            codec_errors="replace",
            use_poll=True,  # select() fails once 1,024 files are open
        )
        try:
            yield Run(name, child, seconds, spent)
        finally:
            # The whole group, since the program may be a script around the real one.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
            child.ptyproc.delayafterclose = 0
            child.close()
