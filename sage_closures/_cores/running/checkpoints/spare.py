"""Without a checkpoint, keep a copy of what the workers hold, in case one of them is lost."""

import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress

from ...engines.contract import Engine, Header, Saved
from ...machine.machine import Machine
from .keeper import Keeper, Run
from .schedule import Schedule


class _Copy:
    """It lies in a file without a name, so it goes with this process."""

    def __init__(self, folder: str, header: Header, saved: Saved) -> None:
        self.header, self._written, self._read = header, 0, 0
        self.file = tempfile.TemporaryFile(dir=folder, prefix="sage-closures-")  # noqa: SIM115
        try:
            saved.write(self._write)
            self.file.flush()
        except BaseException:
            with suppress(OSError):
                self.file.close()
            raise

    def _write(self, data: bytes) -> None:
        self._written = zlib.crc32(data, self._written)
        self.file.write(data)

    def rewind(self) -> None:
        self._read = self.file.seek(0)

    def read(self, size: int, unit: int, at_once: int = 1 << 18) -> Iterator[bytes]:
        at_once = max(at_once // unit, 1) * unit
        for start in range(0, size, at_once):
            data = self.file.read(min(at_once, size - start))
            self._read = zlib.crc32(data, self._read)
            yield data

    def check_end(self) -> None:
        if self._read != self._written:
            raise self.refusal("is damaged")

    def refusal(self, reason: str) -> Exception:
        return OSError(f"the copy of the workers' states in the scratch folder {reason}")


class SpareKeeper(Keeper):
    """A copy that cannot be made is no error: a loss then only costs more."""

    def __init__(self, machine: Machine, most_planning: float) -> None:
        super().__init__(most_planning)
        self._machine, self._schedule = machine, Schedule(is_eager=True)
        self._copy: _Copy | None = None

    def run(self, engine: Engine, turn: Run, seconds: float) -> int | None:
        total = turn(min(seconds, self._schedule.seconds_until_due))
        if total is None and not self._schedule.seconds_until_due:
            saved = engine.saved() if engine.uses_workers else None
            if self._schedule.is_worth_saving(saved) and saved:
                with self._schedule.saving(saved.size):
                    self._keep({"engine": engine.name} | saved.header, saved)
        return total

    def _keep(self, header: Header, saved: Saved) -> None:
        folder, room = self._machine.scratch
        if 2 * saved.size < room and header != (self._copy and self._copy.header):
            with suppress(OSError):
                copy = _Copy(folder, header, saved)
                self.close()
                self._copy = copy

    def rewind(self) -> Header | None:
        if self._copy:
            self._copy.rewind()
            self.stored, self.body = self._copy.header, self._copy
        return self.stored

    def close(self) -> None:
        if self._copy:
            self._copy.file.close()
