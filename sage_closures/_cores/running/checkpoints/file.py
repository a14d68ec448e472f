"""The checkpoint's file: its format, its lock and its atomic writes. The manual has the format."""

import errno
import json
import os
import re
import threading
import weakref
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ...._support.text import size_text, warn
from ...engines.contract import Header, Sink
from . import version_1, version_2

_VERSION = 3
_OPENING = b"sage-closures checkpoint "
_FIRST_LINE = re.compile(re.escape(_OPENING) + rb"(\d{1,9}) (\d{1,12}) (\d{1,20}) ([0-9a-f]{8})\n")
_NAME_IN_A_FOLDER = "sage-closures.checkpoint"
_SUM_BYTES = 4


class CheckpointError(ValueError):
    """
    A checkpoint cannot be used, and has been left as it is.

    It belongs to another order or other constraints, is damaged or cut off, is in use, or is some
    other file.
    """


# A forked process, such as a worker of a pool, would hold the lock after this one has been killed.
_locked: weakref.WeakSet[BinaryIO] = weakref.WeakSet()


def _let_go_of_locks() -> None:
    for stream in _locked:
        if not stream.closed:
            nothing = os.open(os.devnull, os.O_RDWR)
            os.dup2(nothing, stream.fileno(), inheritable=False)
            os.close(nothing)


os.register_at_fork(after_in_child=_let_go_of_locks)


class CheckpointFile:
    """It is locked from ``open`` until ``close``."""

    def __init__(self, path: str) -> None:
        self.path = Path(path).resolve()
        if self.path.is_dir():
            self.path /= _NAME_IN_A_FOLDER
        self._stream: BinaryIO | None = None
        # A signal can come anywhere in a save, so the new file is noted before it is in place.
        self._successor: BinaryIO | None = None
        # The file that is written but not yet in place, and what went wrong in putting one there.
        self._written: Path | None = None
        self._failure: OSError | CheckpointError | None = None
        self._finishing = threading.RLock()  # a signal may leave it held
        self._sum = self._size = 0
        self._has_warned = False

    def refusal(self, reason: str) -> CheckpointError:
        return CheckpointError(f"the checkpoint {self.path} {reason}; it has been left as it is")

    def open(self, fresh: Header) -> Header:
        """What it holds; a missing one is made to hold ``fresh``."""
        while self._stream is None:
            if self.path.exists() and not self.path.is_file():
                raise self.refusal("is not a regular file")
            try:
                self._stream = self._opened()
            except FileNotFoundError:
                with suppress(FileExistsError):
                    self.write(fresh, 0, lambda _: None)
                    return fresh
                continue
            self._lock(self._stream)
            # Its last user may have replaced it just now.
            if not self._is_in_place(self._stream):
                self.close()
        return self._header(self._stream)

    def reread(self) -> Header:
        """What was saved last."""
        self._finish()
        self._settle()
        assert self._stream is not None
        self._stream.seek(0)
        self._sum = 0
        return self._header(self._stream)

    def _opened(self) -> BinaryIO:
        """On NFS only a file that is open for writing can be locked."""
        try:
            return self.path.open("r+b")
        except OSError:
            return self.path.open("rb")

    def close(self) -> None:
        self._finish()
        self._settle()
        if self._stream is not None:
            self._stream.close()
        self._stream = None

    def _is_in_place(self, stream: BinaryIO) -> bool:
        try:
            return os.path.samestat(os.fstat(stream.fileno()), self.path.stat())
        except OSError:
            return False

    def _settle(self) -> None:
        """Keep whichever of the old and the new file is in place. This may be repeated."""
        spare = self._successor
        if spare is not None and self._is_in_place(spare):
            spare, self._stream = self._stream, spare
        self._successor = None
        if spare is not None and spare is not self._stream:
            with suppress(OSError):
                spare.close()

    def _lock(self, stream: BinaryIO) -> None:
        import fcntl

        _locked.add(stream)
        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise self.refusal("is in use by another process") from None
        except OSError as error:
            if not self._has_warned:
                self._has_warned = True
                warn(
                    f"the checkpoint {self.path} cannot be locked ({error.strerror}); the count "
                    "goes on, so make sure that no other uses it"
                )

    def _header(self, stream: BinaryIO) -> Header:
        line, size = stream.readline(100), os.fstat(stream.fileno()).st_size
        if not line.startswith(_OPENING[: len(line)]):
            raise self.refusal("is not a checkpoint of sage-closures, or its beginning is damaged")
        version = re.match(rb"\d{1,9}(?= )", line[len(_OPENING) :])
        if version and not 1 <= int(version[0]) <= _VERSION:
            raise self.refusal(
                f"has format version {int(version[0])}, so it is from a later release, or damaged"
            )
        found = _FIRST_LINE.fullmatch(line)
        if found is None:
            is_cut = size == len(line) and not line.endswith(b"\n")
            raise self.refusal("is damaged" if not is_cut else "is cut off" if size else "is empty")
        whole = len(line) + int(found[2]) + int(found[3]) + _SUM_BYTES
        if size != whole:
            state = "cut off" if size < whole else "damaged"
            raise self.refusal(f"is {state}: it has {size:,} bytes, and should have {whole:,}")
        text = stream.read(int(found[2]))
        if zlib.crc32(text) != int(found[4], 16):
            raise self.refusal("is damaged: the checksum of its header is wrong")
        if not int(found[3]):
            self.check_end()
        header: Header = json.loads(text)
        header = version_1.migrated(header) if int(found[1]) == 1 else header
        return version_2.migrated(header) if int(found[1]) <= 2 else header

    def read(self, size: int, unit: int, at_once: int = 1 << 18) -> Iterator[bytes]:
        assert self._stream is not None
        at_once = max(at_once // unit, 1) * unit
        for start in range(0, size, at_once):
            data = self._stream.read(min(at_once, size - start))
            self._sum = zlib.crc32(data, self._sum)
            yield data

    def check_end(self) -> None:
        assert self._stream is not None
        self._stream.seek(-_SUM_BYTES, os.SEEK_END)
        if self._stream.read() != self._sum.to_bytes(_SUM_BYTES, "little"):
            raise self.refusal("is damaged: the checksum of its states is wrong")

    def _partial(self, header: Header) -> Path:
        """Only we use such a name, so what a killed process left there can be written over."""
        mark = header["order"][:8] + header["question"][:8]
        # Until there is a file to lock, several processes may be writing.
        mark += "" if self._stream else f"-{os.urandom(4).hex()}"
        return self.path.with_name(f"{self.path.name}.{mark}.partial")

    def write(
        self,
        header: Header,
        body_bytes: int,
        write_body: Callable[[Sink], None],
        waits: bool = True,
    ) -> None:
        """
        The file is replaced by a whole new one, or stays as it was.

        Unless it ``waits``, the disk catches up meanwhile, and ``raise_failure`` tells of it.
        """
        self._finish()
        self._settle()
        self._failure = None
        text, partial = json.dumps(header).encode() + b"\n", self._partial(header)
        first = b"%s%d %d %d %08x\n" % (_OPENING, _VERSION, len(text), body_bytes, zlib.crc32(text))
        total, self._size = 0, len(text) + body_bytes

        def sink(data: bytes) -> None:
            nonlocal total
            total = zlib.crc32(data, total)
            stream.write(data)

        try:
            partial.unlink(missing_ok=True)
            stream = self._successor = partial.open("x+b")
            self._lock(stream)
            stream.write(first + text)
            write_body(sink)
            stream.write(total.to_bytes(_SUM_BYTES, "little"))
            stream.flush()
            self._written = partial
        except OSError as error:
            raise self._explained(error) from None
        finally:
            with self._finishing:
                if self._written is None:
                    self._clear(partial)
        if waits:
            self._finish()
            self.raise_failure()
        else:
            threading.Thread(target=self._finish, daemon=True).start()

    def _explained(self, error: OSError) -> OSError:
        if isinstance(error, FileExistsError | TimeoutError) or not isinstance(error.strerror, str):
            return error
        text = f"the checkpoint {self.path} cannot be saved ({error.strerror})"
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            text += (
                f"; it needs {size_text(self._size)} beside what was saved before, which is kept"
            )
        return OSError(error.errno, text)

    def _clear(self, partial: Path) -> None:
        with suppress(OSError):
            partial.unlink(missing_ok=True)
        self._settle()

    def _finish(self) -> None:
        """Whichever thread comes first does it, and the other waits."""
        with self._finishing:
            partial, self._written = self._written, None
            if partial is None or self._successor is None:
                return
            try:
                os.fsync(self._successor.fileno())
                self._put_in_place(partial)
            except (OSError, CheckpointError) as error:
                self._failure = self._explained(error) if isinstance(error, OSError) else error
            finally:
                self._clear(partial)

    def raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure

    def _put_in_place(self, partial: Path) -> None:
        if self._stream is not None:
            if self.path.exists() and not self._is_in_place(self._stream):
                raise self.refusal("has been replaced by another file during the count")
            partial.replace(self.path)
        else:
            try:
                os.link(partial, self.path)  # unlike a renaming, this overwrites nothing
            except OSError as error:
                if error.errno == errno.EEXIST or self.path.exists():
                    raise FileExistsError from None
                partial.replace(self.path)  # a file system without links
        folder = os.open(self.path.parent, os.O_RDONLY)
        with suppress(OSError):  # not every file system can
            os.fsync(folder)
        os.close(folder)
