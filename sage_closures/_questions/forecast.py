"""What an exact count would cost."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from .._contraction.grading import Grading
from .._contraction.invariant import contraction_under
from .._cores.choice.attempts import attempt
from .._cores.choice.counter import CoreCounter, counting
from .._cores.machine.options import Options
from .._cores.rule.rule import Rule
from .._cores.rule.weights import Constraints
from .._cores.running.cost import Cost
from .._isolation.tree import tree_of
from .._orders.groups import Orbits
from .._orders.order import Order
from .._support.caching import cached_property
from .._support.deadline import at_most
from .by_size import grading_for
from .survey import most_weight, survey
from .symmetry import Symmetry, weighted_count

# The tries end after the first, the passes around them soon after, and all else at the last.
_SECONDS, _GRACE, LONGEST_FORECAST = 4.2, 0.5, 4.9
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
    return Cost(seconds, size, share, untimed, any(cost.may_be_far_less for cost in costs))


class _Forecaster:
    """Each hard core is counted for a while, with less planning than usual."""

    def __init__(
        self,
        order: Order,
        constraints: Constraints,
        symmetry: Symmetry | None,
        counter: CoreCounter,
    ) -> None:
        self._question, self._counter = (order, constraints, symmetry), counter
        self._nodes: dict[int, Sequence[int]] = {}
        self._tried: list[tuple[Rule, Cost]] = []
        self.seconds_of_tries, self.is_exact = 0.0, True

    def count(self, grading: Grading, end: float) -> int:
        return survey(partial(self._contracted, grading), self._counter, end, self._tackle).total

    @cached_property
    def _orbits(self) -> Orbits | None:
        order, constraints, symmetry = self._question
        return symmetry.orbits(order, constraints) if symmetry else None

    def _contracted(self, grading: Grading, sweep: Callable[[Rule], int]) -> int:
        order, constraints, symmetry = self._question
        if constraints.are_hopeless(order) or (symmetry and symmetry.counts_classes):
            return weighted_count(*self._question, grading, self._counter.standing_in(sweep))
        terms = self._orbits, tree_of(order), constraints, self._counter
        contraction = contraction_under(*terms, keep=True, sweep=sweep, grading=grading)
        tried = {id(rule) for rule, _ in self._tried}
        self._nodes |= {id(p.rule): p.nodes for p in contraction.pieces() if id(p.rule) in tried}
        return contraction.total

    def _tackle(self, core: Rule, seconds: float, _cores: int) -> int:
        before = time.monotonic()
        total, cost = attempt(self._counter, core, seconds)
        self._tried.append((core, cost))
        self.seconds_of_tries += time.monotonic() - before
        self.is_exact &= total is not None
        return most_weight(core) if total is None else total

    def cores(self) -> list[tuple[Sequence[int], Cost]]:
        """The many counts for classes all go to the whole order."""
        costs: dict[Sequence[int], list[Cost]] = {}
        everything = range(len(self._question[0]))
        for rule, cost in self._tried:
            costs.setdefault(tuple(self._nodes.get(id(rule), everything)), []).append(cost)
        found = [(nodes, _together(own)) for nodes, own in costs.items()]
        return sorted(found, key=lambda core: -core[1].seconds)


def forecast(
    order: Order,
    constraints: Constraints,
    symmetry: Symmetry | None,
    by_size: bool,
    options: Options,
    started: float,
) -> Outcome:
    """A count by size is a plain count and then a graded one."""
    with counting(options, warns=False) as counter:
        counter.hurry()
        forecaster, plain = _Forecaster(order, constraints, symmetry, counter), Grading()
        total = None
        # Even a contraction that has no hard core can take long.
        with at_most(started + _SECONDS + _GRACE - time.monotonic()):
            plain_total = forecaster.count(plain, started + _SECONDS / (1 + by_size))
            if by_size:
                grading = grading_for(len(order), plain_total, plain, counter)
                forecaster.count(grading, started + _SECONDS)
            total = plain_total
    cores = forecaster.cores()
    rest = Cost(time.monotonic() - started - forecaster.seconds_of_tries, 0, total is not None)
    cost = _together([rest, *(cost for _, cost in cores)])
    cost = cost._replace(bytes=cost.bytes + _BYTES_OF_AN_ELEMENT * len(order))
    return Outcome(cost, cores, total if forecaster.is_exact else None)
