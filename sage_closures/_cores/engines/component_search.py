"""The kernel's depth-first search, for cores that soon fall into independent or narrow parts."""

from typing import NamedTuple

from ..._support.features import compiled_kernel
from ..weights import Core
from .compiled_sweep import CompiledSweep
from .python_sweep import Poll

# Tables of this size take about as long as the decisions that would shrink them.
_MOST_ENTRIES = 1e5


class Case(NamedTuple):
    """Some decisions, which stand for ``times`` as many that have the same count."""

    times: int
    chosen: list[int]
    left_out: list[int]

    def applied_to(self, core: Core) -> Core:
        for x in self.chosen:
            core = core.halves(x)[1]
        for x in self.left_out:
            core = core.halves(x)[0]
        return core


def can_search(plan: CompiledSweep) -> bool:
    kernel = compiled_kernel()
    return kernel is not None and len(plan.core.covers) <= kernel.ComponentSearch.MOST_ELEMENTS


class ComponentSearch:
    """
    It remembers its results, so a second count goes on where the first ended.

    A unit of effort takes about as long as a state that a sweep has planned for. Any call raises
    ``MemoryError`` where one descent does not fit the limit.
    """

    def __init__(
        self, plan: CompiledSweep, memory_limit: int, poll: Poll, most_entries: float | None = None
    ) -> None:
        kernel = compiled_kernel()
        assert kernel is not None
        entries = _MOST_ENTRIES if most_entries is None else most_entries
        self._search = kernel.ComponentSearch(plan.kernel_plan, memory_limit, entries, poll)
        self._poll = poll

    def forecast(self, population: int, most_effort: float, most_total: float) -> float:
        """The effort of all cases, or infinity if it or the forecast's own is past its limit."""
        return float(self._search.forecast(population, most_effort, most_total, self._poll))

    def split(self, most_effort: float) -> None:
        """Until then there is one case. It finds the symmetries for itself."""
        self._search.split(most_effort, self._poll)

    @property
    def cases(self) -> range:
        return range(self._search.cases)

    def case(self, index: int) -> Case:
        return Case(*self._search.case(index))

    def count(self, cases: range, most_effort: float, threads: int) -> int | None:
        """Their part of the count, or ``None`` if it takes more effort."""
        total: int | None = self._search.count(
            cases.start, cases.stop, most_effort, threads, self._poll
        )
        return total

    @property
    def effort_spent(self) -> float:
        return float(self._search.effort)

    @property
    def cases_counted(self) -> int:
        return int(self._search.cases_counted)
