"""How a count may use the machine. Options are checked once, and travel as one value."""

import operator
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._support.spelling import refuse_unknown_options

ENGINES = "sweep", "search"


def positive_integer(name: str, value: Any) -> int:
    """Also takes Sage's integers, and whole floats such as ``1e9``."""
    try:
        number = operator.index(value)
    except TypeError:
        number = int(value) if getattr(value, "is_integer", bool)() else 0
    if number < 1 or isinstance(value, bool):
        raise ValueError(f"{name} must be a positive whole number; got {value!r}")
    return number


def bytes_in(size: str) -> int:
    found = re.fullmatch(r"(\d{1,30}(?:\.\d+)?) ?([KMGT]?)(?:I?B)?", size.strip().upper())
    if not found:
        raise ValueError(f"{size!r} is not a size; write bytes, or 256M, 4G")
    return int(float(found[1]) * 1024 ** " KMGT".index(found[2] or " "))


@dataclass(frozen=True)
class Options:
    timeout: Any = None
    threads: int | None = None
    memory_limit: int | None = None
    executor: Any = None
    progress: bool | None = None
    scratch: str | None = None
    checkpoint: str | None = None
    algorithm: str | None = None

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        refuse_unknown_options(given, cls, ", or of the arguments that the function's help names")
        if isinstance(given.get("memory_limit"), str):
            try:
                given["memory_limit"] = bytes_in(given["memory_limit"])
            except ValueError as error:
                raise ValueError(f"memory_limit must be a size, but {error}") from None
        for name, most in (("threads", 1024), ("memory_limit", 2**62)):
            if given.get(name) is not None:
                given[name] = min(positive_integer(name, given[name]), most)
        if given.get("progress") not in (None, True, False):
            raise ValueError(f"progress must be True, False or None; got {given['progress']!r}")
        if (executor := given.get("executor")) is not None:
            _check_executor(executor)
        for name in ("scratch", "checkpoint"):
            if given.get(name) is not None:
                given[name] = _path(name, given[name])
        if given.get("scratch") and not Path(given["scratch"]).is_dir():
            raise ValueError(f"scratch must be a folder that exists; got {given['scratch']!r}")
        if given.get("algorithm") not in (None, *ENGINES):
            raise ValueError(
                f"unknown algorithm {given['algorithm']!r}; use 'sweep', 'search' or None, or for "
                "a plain count 'glueck' or 'bruteforce'"
            )
        return cls(**given)


def _path(name: str, value: Any) -> str:
    if not isinstance(value, str | bytes | os.PathLike) or not os.fspath(value):
        raise TypeError(f"{name} must be a path; got {value!r}")
    return str(Path(os.fsdecode(value)).expanduser().absolute())


def is_dask_client(executor: object) -> bool:
    return isinstance(executor, getattr(sys.modules.get("distributed"), "Client", ()))


def _check_executor(executor: object) -> None:
    from concurrent.futures import Executor

    if not isinstance(executor, Executor) and not is_dask_client(executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not "
            f"{type(executor).__name__}"
        )
