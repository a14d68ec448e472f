"""Run ``recount.cpp`` on a certificate, or write both down for a referee."""

import hashlib
import importlib.util
import operator
import os
import re
import time
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any

import sage_closures

from ._certificate import MOST_ELEMENTS, SUPPORTED, certificate_text
from ._process import INPUT, as_seconds, running
from ._progress import progress_line
from ._question import NOTHING, Group, Question
from ._report import digits

_SOURCE = Path(__file__).with_name("recount.cpp")
_CONFIRMED, _REFUTED = 0, 1
_MOST_THREADS = 1024

_NOTE = """\
Claim: there are {count} {question}
on the order in certificate.txt, which has {size:,} elements. Reports name it by the SHA-256
of its size and covers, {digest}.
It was made by sage-closures {version}. To check it with a program that shares no code with that:

    g++ -std=c++20 -O2 -pthread recount.cpp -o recount && ./recount certificate.txt

This prints its own count, and exits with 0 just if the claim is right.
Check that the first part of certificate.txt states the order and the question that you mean.
The rest are hints, which recount.cpp verifies before it uses them.
The manual of sage-closures has the format and the proofs, in recount.rst and mathematics.rst,
and says in checking.rst how that SHA-256 is made.
"""


def check_question(question: Question) -> None:
    if others := [keyword for keyword in question.restrictions if keyword not in SUPPORTED]:
        raise ValueError(
            f"the recount cannot take {' or '.join(others)}; it takes only containing, avoiding, "
            "interior and invariant_under"
        )
    if question.size > MOST_ELEMENTS:
        raise ValueError(
            f"the recount takes at most {MOST_ELEMENTS:,} elements, not {question.size:,}"
        )


def find_program() -> str:
    """It has a top-level folder, since Python started in a checkout would miss one in this."""
    found = importlib.util.find_spec("_mace4_bridge_programs")
    for folder in (found and found.submodule_search_locations) or ():
        if (program := Path(folder, "recount")).is_file():
            return str(program.absolute())
    raise FileNotFoundError(
        "the recount was not built with this package, since it found no C++ compiler; install it "
        "again with one, or take the files of write_certificate to another machine"
    )


def version() -> str:
    digest = hashlib.sha256(_SOURCE.read_bytes()).hexdigest()
    return f"{sage_closures.__version__}, source {digest[:12]}"


def _text(question: Question, claimed: int, **options: Any) -> str:
    adapter, restrictions, interior = question.adapter, question.restrictions, question.interior
    return certificate_text(adapter, restrictions, interior=interior, claimed=claimed, **options)


def recount(question: Question, claimed: int, threads: int | None, timeout: float | None) -> int:
    import psutil

    started = time.monotonic()
    text = _text(question, claimed, threads=threads, timeout=timeout)
    spent = time.monotonic() - started
    flags = [INPUT, "--memory", str(psutil.virtual_memory().available // 2 >> 20)]
    flags += [] if threads is None else ["--threads", str(min(int(threads), _MOST_THREADS))]
    count, last_words = None, "nothing"
    with (
        running("the recount", [find_program(), *flags], text, as_seconds(timeout), spent) as run,
        progress_line(None, "{desc}") as progress,
    ):
        for line in filter(None, run.lines()):
            if count is None and re.fullmatch("[0-9]+", line):
                count = int(Decimal(line))  # int refuses a text of many digits
            last_words = line[:200]
            progress.set_description_str(last_words, refresh=False)
            progress.update()
    if count is None or run.status != (_CONFIRMED if count == claimed else _REFUTED):
        raise RuntimeError(f'the recount ended with status {run.status}. It said: "{last_words}"')
    return count


def _whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise ValueError(f"{name} must be a whole number, {least} or more; got {value!r}")
    return operator.index(value)


def write_certificate(
    obj: Any,
    output: str | os.PathLike[str],
    containing: Iterable[Any] = NOTHING,
    avoiding: Iterable[Any] = NOTHING,
    *,
    invariant_under: Group = None,
    interior: bool = False,
    count: int | None = None,
    cases: int = 1,
    threads: int | None = None,
    timeout: float | None = None,
    **others: Any,
) -> Path:
    """
    Write all that a referee needs to repeat a count into a folder, and return its path.

    The folder gets ``certificate.txt``, the program ``recount.cpp``, and a ``README.txt`` that says
    how to run it. The referee needs a C++ compiler and nothing else. No file is overwritten.

    INPUT:

    - ``obj``, ``containing``, ``avoiding``, ``invariant_under``, ``interior`` -- as for
      :func:`mace4_input`. The recount takes no other restriction.
    - ``output`` -- the folder, which is made if it is missing
    - ``count`` -- the number to claim, if you have it already (default: count now)
    - ``cases`` -- split the work into at least so many cases, as far as the order allows. They
      can be counted on different machines, but take longer in all.
    - ``threads``, ``timeout`` -- for the count, and again for finding the hints

    EXAMPLES::

        sage: from mace4_bridge import write_certificate
        sage: folder = write_certificate(posets.BooleanLattice(4), tmp_dir())
        sage: sorted(path.name for path in folder.iterdir())
        ['README.txt', 'certificate.txt', 'recount.cpp']

    With networkx:

    >>> import networkx, mace4_bridge, tempfile
    >>> chain = networkx.DiGraph([("a", "b")])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     print((mace4_bridge.write_certificate(chain, folder) / "README.txt").read_text())
    Claim: there are 2 closure operators
    ...
    """
    if unknown := sorted(others.keys() - {"values", "size", "satisfying", "up_to"}):
        raise TypeError(f"write_certificate() got an unexpected keyword argument {unknown[0]!r}")
    asked: dict[str, Any] = {"invariant_under": invariant_under, "interior": interior} | others
    question = Question(obj, containing, avoiding, **asked, timeout=timeout)
    check_question(question)
    claimed = None if count is None else _whole_number("count", count, 0)
    cases = _whole_number("cases", cases, 1)
    # All that can go wrong with the folder does so before a long count.
    folder = Path(output).expanduser()
    paths = [folder / name for name in ("certificate.txt", "recount.cpp", "README.txt")]
    for path in filter(os.path.lexists, paths):
        raise FileExistsError(f"{path} is there already; remove it, or name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise PermissionError(f"{folder} cannot be written to")
    claimed = question.count(threads=threads, timeout=timeout) if claimed is None else claimed
    note = _NOTE.format(
        count=digits(claimed),
        question=question,
        size=question.size,
        digest=question.digest(),
        version=sage_closures.__version__,
    )
    certificate = _text(question, claimed, cases=cases, threads=threads, timeout=timeout)
    texts = certificate, _SOURCE.read_text(encoding="utf-8"), note
    for path, text in zip(paths, texts, strict=True):
        with path.open("x", encoding="utf-8", errors="backslashreplace") as file:
            file.write(text)
    return folder
