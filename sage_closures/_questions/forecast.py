"""What an exact count would cost."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from .._contraction.tally import Tally, Tried
from .._cores.choice.counter import CoreCounter, counting
from .._cores.planning.work import BRIEF_WORK
from .._cores.rule.rule import Rule
from .._cores.running.cost import Cost
from .._support.deadline import at_most
from .attempts import attempt
from .count import by_size_after
from .families import Family
from .question import Question
from .survey import survey

# The tries end after the first, the passes around them soon after, and all else at the last.
_SECONDS, _GRACE, LONGEST_FORECAST = 4.2, 0.5, 4.9
_SECONDS_OF_A_LISTING = 1
_BYTES_OF_AN_ELEMENT = 1000  # in the order and its tree


class Outcome(NamedTuple):
    """``total`` is the count if it has ended already. ``cores`` has the dearest first."""

    cost: Cost
    cores: list[tuple[Sequence[int], Cost]]
    total: int | None


# Where the time has not even sufficed to read the question.
UNKNOWN = Outcome(Cost(LONGEST_FORECAST, 0), [], None)


def _together(costs: Sequence[Cost]) -> Cost:
    """Of counts that run one after another. It is only as sure as each of them."""
    seconds, size = sum(cost.seconds for cost in costs), max(cost.bytes for cost in costs)
    share = min(cost.share_done for cost in costs)
    untimed = sum(cost.untimed for cost in costs)
    return Cost(seconds, size, share, untimed)


class _Forecaster:
    """Each hard core is counted for a while, with less planning than usual."""

    def __init__(self, question: Question, counter: CoreCounter) -> None:
        self._question, self._counter = question, counter
        self._nodes: dict[int, Sequence[int]] = {}  # by the ``id`` of a try
        self.tries: list[Tried] = []
        self.seconds_of_tries = 0.0

    def count(self, tally: Tally, end: float) -> int:
        def contracted(count: Callable[[Rule], int]) -> int:
            contraction = self._question.contracted(replace(tally, count=count))
            known = set(map(id, self.tries))
            self._nodes |= {
                id(p.total): p.nodes for p in contraction.pieces() if id(p.total) in known
            }
            return int(contraction.total)

        if self._question.is_hopeless:
            return 0
        return survey(contracted, self._counter, end, self._tackle).total

    def _tackle(self, core: Rule, seconds: float, _cores: int) -> int:
        before = time.monotonic()
        self.tries.append(attempt(self._counter, core, seconds))
        self.seconds_of_tries += time.monotonic() - before
        return self.tries[-1]

    def cores(self) -> list[tuple[Sequence[int], Cost]]:
        """The many counts for classes all go to the whole order."""
        costs: dict[Sequence[int], list[Cost]] = {}
        everything = range(len(self._question.order))
        for tried in self.tries:
            costs.setdefault(tuple(self._nodes.get(id(tried), everything)), []).append(tried.cost)
        found = [(nodes, _together(own)) for nodes, own in costs.items()]
        return sorted(found, key=lambda core: -core[1].seconds)


def forecast(family: Family, by_size: bool, started: float) -> Outcome:
    """A count by size is a plain count and then a graded one. Some sizes may be listed instead."""
    question, options, sizes = family.question, family.options, family.constraints.sizes
    size, total, by_size = len(question.order), None, by_size or sizes is not None
    if (
        sizes is not None
        and (total := family.total_if_listed_in(_SECONDS_OF_A_LISTING)) is not None
    ):
        return Outcome(Cost(time.monotonic() - started, _BYTES_OF_AN_ELEMENT * size, 1), [], total)
    with counting(options, warns=False, most_planning=2 * BRIEF_WORK) as counter:
        forecaster = _Forecaster(question, counter)
        plain = Tally(
            counter.count, counter.machine, keep=not question.counts_classes, is_exact=False
        )
        # Even a contraction that has no hard core can take long.
        with at_most(started + _SECONDS + _GRACE - time.monotonic()):
            plain_total = forecaster.count(plain, started + _SECONDS / (1 + by_size))
            if by_size:
                graded = by_size_after(plain, plain_total, size)
                counts = graded.grading.digits(forecaster.count(graded, started + _SECONDS))
            total = (
                plain_total if sizes is None else sum(counts[sizes.start : sizes.stop : sizes.step])
            )
    cores = forecaster.cores()
    rest = Cost(time.monotonic() - started - forecaster.seconds_of_tries, 0, total is not None)
    cost = _together([rest, *(cost for _, cost in cores)])
    cost = cost._replace(bytes=cost.bytes + _BYTES_OF_AN_ELEMENT * size)
    is_exact = all(tried.has_ended for tried in forecaster.tries)
    return Outcome(cost, cores, total if is_exact else None)
