"""The options with their defaults filled in. The system is asked only when that is needed."""

import math
from collections.abc import Callable

from ..._support.caching import cached_property
from ..._support.deadline import check_time
from . import limits
from .options import Options
from .scratch import DISK_FOR_A_LAYER, Scratch, scratch_in

# This much is taken for granted: small counts should not pay for asking the system.
MODEST_BYTES = 32 << 20


class Machine:
    """``look`` is called now and then from every long loop, and raises to stop it."""

    def __init__(self, options: Options, look: Callable[[], None] = lambda: None) -> None:
        self.options, self.look = options, look

    def poll(self, _fraction: float = 0.0) -> None:
        check_time()
        self.look()

    @cached_property
    def threads(self) -> int:
        return limits.threads_that_fit(self.options.threads or limits.processors())

    @cached_property
    def memory_limit(self) -> int:
        given = self.options.memory_limit
        return int(min(given, limits.spare_addresses())) if given else limits.spare_memory()

    @cached_property
    def scratch(self) -> Scratch:
        return scratch_in(self.options.scratch)

    def room(self) -> float:
        """The bytes that a layer may take. What an executor has is not known."""
        if self.options.executor is not None:
            return math.inf
        return max(self.memory_limit, self.scratch.room // DISK_FOR_A_LAYER)

    def has_memory(self, needed: float) -> bool:
        return needed <= MODEST_BYTES or needed <= self.memory_limit

    def has_room(self, needed: float) -> bool:
        return self.has_memory(needed) or needed <= self.room()

    def require_memory(self, needed: float, purpose: str) -> None:
        """For what cannot go to disk."""
        if not self.has_memory(needed):
            raise MemoryError(
                f"{purpose} needs about {needed / 2**20:,.0f} MiB, but memory_limit is "
                f"{self.memory_limit / 2**20:,.1f} MiB; free some memory or raise memory_limit"
            )

    def too_little_memory(self, could_spill: bool = False) -> MemoryError:
        advice = "free some memory or raise memory_limit"
        if could_spill and not self.scratch.folder:
            advice += ", or name a folder on a disk as scratch; the temporary ones are not on one"
        return MemoryError(
            f"this count does not fit a memory_limit of {self.memory_limit:,} bytes; {advice}"
        )
