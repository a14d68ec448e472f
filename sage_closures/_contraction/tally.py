"""Where a contraction gets the numbers of its cores from."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .._cores.machine.machine import Machine
from .._cores.rule.rule import Rule
from .._cores.running.cost import Cost
from .grading import Grading, Tilt


@dataclass(frozen=True)
class Tally:
    """
    ``count`` may also estimate, or give a bound; ``is_exact`` is then false.

    With ``keep`` the contraction holds on to every step, for a draw or an explanation.
    """

    count: Callable[[Rule], int]
    machine: Machine
    grading: Grading = field(default_factory=Grading)
    keep: bool = False
    is_exact: bool = True
    sorts_twins: bool = True  # see Crowds; an old checkpoint holds the counts of other rules
    tilt: Tilt = field(default_factory=Tilt)  # not for classes

    def weights(self, size: int) -> tuple[int, int]:
        """Of so many elements that are chosen together, and that are left out."""
        return self.grading.weight(size) * self.tilt.chosen**size, self.tilt.left_out**size

    def of(self, rule: Rule) -> int:
        digit_bytes = self.grading.digit_bytes
        return self.count(rule.with_digits(digit_bytes) if digit_bytes else rule)


class Tried(int):
    """What an attempt at a core has given: its count, or else an upper bound that stands in."""

    cost: Cost  # of the whole count; measured if it has ended, and else forecast
    has_ended: bool

    def __new__(cls, number: int, cost: Cost, has_ended: bool) -> "Tried":
        tried = super().__new__(cls, number)
        tried.cost, tried.has_ended = cost, has_ended
        return tried


def missing_cost(number: int) -> Cost | None:
    """That of the count for which this number only stands in."""
    return number.cost if isinstance(number, Tried) and not number.has_ended else None
