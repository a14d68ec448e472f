"""Try every subset against the definition. This shares no logic with the other algorithms."""

from ..._cores.rule.weights import Constraints
from ..._orders.order import Order
from ..._support.deadline import timed

MOST_OPEN_ELEMENTS = 40


def count_by_definition(order: Order, constraints: Constraints) -> int:
    if constraints.containing & constraints.avoiding:
        return 0
    elements = range(len(order))
    fixed = constraints.containing | constraints.avoiding
    open_elements = [x for x in elements if x not in fixed]
    if len(open_elements) > MOST_OPEN_ELEMENTS:
        raise ValueError(
            f"algorithm='bruteforce' would try 2^{len(open_elements)} subsets, and it stops at "
            f"2^{MOST_OPEN_ELEMENTS}; use the default algorithm"
        )
    above = [1 << x for x in elements]
    for x in timed(reversed(elements)):
        for u in order.covers[x]:
            above[x] |= above[u]

    def has_least(subset: int) -> bool:
        # Numbers run upwards, so only the lowest number can be the least element.
        return subset != 0 and subset & ~above[(subset & -subset).bit_length() - 1] == 0

    required = sum(1 << x for x in constraints.containing)
    optional = sum(1 << x for x in open_elements)
    asks_more = bool(constraints.demands) or constraints.sizes is not None
    count = extra = 0
    for _ in timed(range(2 ** len(open_elements))):
        if all(has_least((required | extra) & up_set) for up_set in above):
            system = bytes((required | extra) >> x & 1 for x in elements if asks_more)
            count += not asks_more or constraints.are_met(system)
        extra = (extra - optional) & optional  # the next subset of the optional elements
    return count
