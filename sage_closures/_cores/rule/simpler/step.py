"""What a step of the simplification gives."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..rule import Rule
from ..weights import Shares

# The fates of a choice, and a number below its weight.
Numbered = tuple[Sequence[int], int]
WayBack = Callable[[Sequence[int], int], Numbered]
RequireMemory = Callable[[float, str], None]


class Step(NamedTuple):
    """
    ``back`` takes the numbered choices of the new ``rule`` one to one to those of the old.

    ``shares_back`` is ``None`` if the old rule's shares do not follow from those of the new.
    """

    rule: Rule
    back: WayBack = lambda fates, rest: (fates, rest)
    shares_back: Callable[[Shares], Shares] | None = lambda shares: shares
