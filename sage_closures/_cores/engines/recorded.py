"""
The two engines, as they count for a numbering.

A seed must give the same draws on any machine. So nothing that they decide depends on the clock,
the threads or the memory.
"""

import math
from typing import Any

from ..._support.caching import cached_property
from ..planning.plan import Plan
from ..planning.work import SECONDS_PER_WORK, STATES_PER_WORK
from .layers import Layers
from .numbering import CompiledNumbering, Numbering
from .search import Search
from .sweep import Sweep

# What a search may take under any limit, for its cases and forecasts, and for a thread's tables.
_BYTES_OF_A_SEARCH, _BYTES_OF_TABLES = 192 << 20, 24 << 20


class RecordedSweep(Sweep):
    """It keeps every layer: so many bytes in memory, and the rest on disk."""

    can_be_saved = can_be_cut = False

    def __init__(self, plan: Plan, memory_of_the_record: int) -> None:
        super().__init__(plan)
        self._memory_of_the_record, self._is_modest = memory_of_the_record, False
        self.numbering: Numbering | None = None

    def _new_layers(self, plan: Plan, position: Any = None) -> Layers:
        machine, kept = plan.machine, self._memory_of_the_record
        return Layers(plan, machine.memory_limit // 2, machine.scratch, memory_of_a_record=kept)

    def _advance(self, layers: Layers, seconds: float, most_states: float) -> int | None:
        total = super()._advance(layers, seconds, most_states)
        if total is not None:
            record = layers.compiled.record()
            self.numbering = CompiledNumbering(self.plan.rule, total, record, record.bytes)
        return total

    def _try_one_sequence(self, states: float) -> int | None:
        try:
            return self._count_within(self._new_layers(self.plan.with_one_sequence()), states)
        except MemoryError:
            raise self.plan.machine.too_little_memory(could_spill=True) from None

    def run(self, seconds: float) -> int | None:
        """The seconds stand for work at the usual pace."""
        return self._run(math.inf, seconds / SECONDS_PER_WORK * STATES_PER_WORK)


class RecordedSearch(Search):
    can_be_saved = can_be_cut = False
    numbering: Numbering | None = None

    @cached_property
    def compiled(self) -> Any:
        least = _BYTES_OF_A_SEARCH + _BYTES_OF_TABLES * self._machine.threads
        search = self._new_search(max(self._machine.memory_limit // 2, least))
        search.number_the_choices()
        return search

    def run(self, seconds: float) -> int | None:
        """To the end, since its work depends on the threads and on the size of its cache."""
        total = super().run(math.inf)
        assert total is not None
        self.numbering = CompiledNumbering(self._rule, total, self.compiled)
        return total

    def set_aside(self) -> None:
        """The numbering needs the cache."""
