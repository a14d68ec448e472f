"""What a step of the simplification gives."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..rule import Rule

# The fates of a choice, and a number below its weight.
Numbered = tuple[Sequence[int], int]
WayBack = Callable[[Sequence[int], int], Numbered]
RequireMemory = Callable[[float, str], None]


class Step(NamedTuple):
    """``back`` takes the numbered choices of the new ``rule`` one to one to those of the old."""

    rule: Rule
    back: WayBack = lambda fates, rest: (fates, rest)
