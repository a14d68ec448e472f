"""The programs that can repeat a count. To add one, derive from ``Checker`` and list it below."""

import importlib.metadata
import importlib.util
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import sage_closures

from . import _recount
from ._classes import count_classes
from ._dimacs import ganak_count
from ._enumeration import operators
from ._mace4 import count_models, list_models
from ._output import Output
from ._problem import MOST_ELEMENTS, Problem, check_size
from ._process import Executable, as_seconds, find_mace4
from ._question import Question

# So small an order fits whatever the count under test claims.
_ALWAYS_FITS = 16
# The recount takes about this many times as long as the count under test.
_SLOWNESS_OF_A_RECOUNT = 20


@dataclass
class Job:
    """What all checkers of one call share. The last three are known once we have counted."""

    question: Question
    encoding: str
    executable: Executable
    threads: int | None
    timeout: float | None
    claimed: int = 0
    operators: int = 0  # under up_to, more than are claimed
    seconds: float = 0.0
    _problem: Problem | None = None

    @property
    def problem(self) -> Problem:
        self._problem = self._problem or Problem(self.question, self.timeout)
        return self._problem


class Checker:
    most_elements: ClassVar[int] = MOST_ELEMENTS
    most_operators: ClassVar[int | None] = None

    def __init__(self, job: Job) -> None:
        self.job = job

    def check_question(self) -> None:
        """Raise a ``ValueError`` or a ``RuntimeError`` if it can never take the question."""
        check_size(self.job.question.size)

    def check_installed(self) -> None:
        """Raise an ``ImportError`` or a ``FileNotFoundError`` if it is missing."""

    def misfit(self) -> str | None:
        """Why it is not worth a try, unless it is named."""
        size = self.job.question.size
        if size > self.most_elements:
            return f"by default it takes at most {self.most_elements:,} elements"
        if self.most_operators and self.job.operators > self.most_operators and size > _ALWAYS_FITS:
            return f"by default it lists at most {self.most_operators:,} operators"
        return None

    def count(self) -> int:
        raise NotImplementedError

    def version(self) -> str:
        """It is asked after the count."""
        return sage_closures.__version__


class Enumeration(Checker):
    most_operators = 200_000

    def listed(self) -> Iterable[Sequence[int]]:
        return operators(self.job.problem, self.job.timeout)

    def count(self) -> int:
        maps = self.job.problem.class_maps
        return sum(1 for _ in self.listed()) if maps is None else count_classes(self.listed(), maps)


class Mace4(Enumeration):
    most_elements, most_operators = 100, 2_000_000

    def check_installed(self) -> None:
        find_mace4(self.job.executable)

    def listed(self) -> Iterable[Sequence[int]]:
        job, self._output = self.job, Output()
        return list_models(job.problem, job.encoding, job.timeout, job.executable, self._output)

    def count(self) -> int:
        job, self._output = self.job, Output()
        if job.problem.class_maps is not None:
            return super().count()
        return count_models(job.problem, job.encoding, job.timeout, job.executable, self._output)

    def version(self) -> str:
        return self._output.version


class Ganak(Checker):
    most_elements = 400

    def check_question(self) -> None:
        if "up_to" in self.job.question.restrictions:
            raise RuntimeError("Ganak lists no operators, so it cannot count their classes")
        super().check_question()

    def check_installed(self) -> None:
        if importlib.util.find_spec("pyganak") is None:
            raise ImportError("Ganak is not installed; run: pip install pyganak")

    def count(self) -> int:
        return ganak_count(self.job.problem, self.job.timeout)

    def version(self) -> str:
        try:
            return f"pyganak {importlib.metadata.version('pyganak')}"
        except ImportError:
            return "unknown"


class Recount(Checker):
    def check_question(self) -> None:
        _recount.check_question(self.job.question)

    def check_installed(self) -> None:
        _recount.find_program()

    def misfit(self) -> str | None:
        expected = _SLOWNESS_OF_A_RECOUNT * self.job.seconds
        if expected > as_seconds(self.job.timeout):
            return f"it would take about {expected:,.0f} s; name it in checkers to wait for that"
        return None

    def count(self) -> int:
        job = self.job
        return _recount.recount(job.question, job.claimed, job.threads, job.timeout)

    def version(self) -> str:
        return _recount.version()


CHECKERS: dict[str, type[Checker]] = {
    "mace4": Mace4,
    "enumeration": Enumeration,
    "ganak": Ganak,
    "recount": Recount,
}
