"""
What is left of the clauses as a sweep in Python goes on.

Once ``a`` is chosen, ``a b -> c`` leaves the *remainder* ``b -> c``. Each distinct remainder has a
bit in the state, whichever clause it has come from.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ..._orders.demands import Demand
from ..._orders.order import members_of_mask
from ..._support.deadline import timed

# A state with it has broken a clause.
BROKEN = 1


class Remains:
    """The bits are given out as the remainders turn up, for one sequence of the elements."""

    def __init__(self, clauses: Sequence[Demand]) -> None:
        self._remainders, self._numbers = [Demand(frozenset())], {Demand(frozenset()): 0}
        self._mentioning: dict[int, int] = defaultdict(int)
        self.whole = 0  # the state before any step
        for clause in timed(clauses):
            self.whole |= self._bit_of(Demand(clause.some_closed, clause.all_open))

    def _bit_of(self, remainder: Demand) -> int:
        if frozenset() in remainder.all_open:  # it is met, since that set has no closed member
            return 0
        if remainder not in self._numbers:
            self._numbers[remainder] = number = len(self._remainders)
            self._remainders.append(remainder)
            for x in remainder.elements():
                self._mentioning[x] |= 1 << number
        return 1 << self._numbers[remainder]

    def _left_of(self, number: int, x: int, is_chosen: bool) -> int:
        closed, sets, _ = self._remainders[number]
        if not is_chosen:
            return self._bit_of(Demand(closed - {x}, frozenset(own - {x} for own in sets)))
        others = frozenset(own for own in sets if x not in own)
        return 0 if x in closed else self._bit_of(Demand(closed, others))

    def step(self, x: int, is_chosen: bool) -> Callable[[int], int]:
        """The function that gives the next state."""
        left: dict[int, int] = {}

        def following(state: int) -> int:
            touched = state & self._mentioning[x]
            state ^= touched
            for number in members_of_mask(touched) if touched else ():
                if number not in left:
                    left[number] = self._left_of(number, x, is_chosen)
                state |= left[number]
            return state

        return following
