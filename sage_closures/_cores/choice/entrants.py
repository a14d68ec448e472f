"""The engines that may enter the race for a rule. Add an engine here."""

from collections.abc import Iterable, Iterator

from ..engines.cases import Cases
from ..engines.contract import Engine
from ..engines.python_sweep import PythonSweep
from ..engines.search import Search
from ..engines.sweep import Sweep
from ..engines.task import Task
from ..engines.thin_sweep import ThinSweep

# They enter in this sequence, so none that goes first should ask for more than it needs.
ENTRANTS: list[type[Engine]] = [PythonSweep, ThinSweep, Cases, Sweep, Search]


def entering(kinds: Iterable[type[Engine]], task: Task) -> Iterator[Engine]:
    """Those that suit the task, each made only when it is asked for."""
    for kind in kinds:
        with task.planning():
            is_allowed = task.machine.options.algorithm in (None, kind.algorithm)
            engine = kind(task) if is_allowed and kind.suits(task) else None
        if engine:
            yield engine
