"""
Algorithm 2 of R. Glück, *Isolated Suborders and their Application to Counting Closure Operators*,
Logical Methods in Computer Science 20(3:11), 2024.

Two of its special cases are corrected, and constraints may lie inside the chosen suborder.
"""

from collections.abc import Generator, Sequence
from typing import NamedTuple

from ..._cores.rule.weights import Constraints
from ..._isolation.selection import Selection
from ..._isolation.tree import SuborderTree
from ..._orders.order import Order, components
from ..._support.deadline import check_time
from ..listing import closure_systems


class _Problem(NamedTuple):
    order: Order
    constraints: Constraints

    def on(self, order: Order, kept: Sequence[int]) -> "_Problem":
        """The same constraints, on an order made of the kept elements."""
        containing, avoiding = (
            frozenset(i for i, x in enumerate(kept) if x in given)
            for given in self.constraints.given
        )
        return _Problem(order, Constraints(containing, avoiding))

    def part(self, kept: Sequence[int]) -> "_Problem":
        return self.on(self.order.restricted(kept), kept)

    def freeing(self, x: int) -> "_Problem":
        containing, avoiding = self.constraints.given
        return _Problem(self.order, Constraints(containing - {x}, avoiding - {x}))

    def requiring(self, x: int) -> "_Problem":
        containing, avoiding = self.constraints.given
        return _Problem(self.order, Constraints(containing | {x}, avoiding))


# A call yields its recursive calls and is sent their results, so nesting has no depth limit.
_Call = Generator[_Problem, int, int]


def count_as_in_the_paper(order: Order, constraints: Constraints) -> int:
    stack = [_closures(_Problem(order, constraints))]
    result: int | None = None
    while stack:
        check_time()
        try:
            problem = next(stack[-1]) if result is None else stack[-1].send(result)
        except StopIteration as finished:
            stack.pop()
            result = finished.value
        else:
            stack.append(_closures(problem))
            result = None
    assert result is not None
    return result


def _closures(problem: _Problem) -> _Call:
    order, (containing, avoiding) = problem.order, problem.constraints.given
    if any(x in containing or not order.covers[x] for x in avoiding):
        return 0
    parts = components(order.covers)
    if len(parts) != 1:
        count = 1
        for members in parts:
            count *= yield problem.part(members)
        return count
    if (special := _special_case(problem)) is not None:
        return special

    tree = SuborderTree(order)
    for bottom, top in Selection(tree, "summit", maximal=True, useful=True):
        quotient, suborder, _ = _cut(problem, bottom, top)
        return (yield quotient) * (yield suborder)
    for bottom, top in Selection(tree, "bottleneck", maximal=True, useful=True):
        quotient, suborder, collapsed = _cut(problem, bottom, top)
        ways_for_top = (top not in containing) + (top not in avoiding)
        preclosures = ways_for_top * (yield suborder.freeing(len(suborder.order) - 1))
        meeting = yield quotient.requiring(collapsed)
        if suborder.constraints.containing:
            return meeting * preclosures
        # With no constraint, the factor is the paper's 2 (|C(S')| - 1).
        return meeting * (preclosures - 2) + (yield quotient)
    return sum(1 for _ in closure_systems(*problem))


def _cut(problem: _Problem, bottom: int, top: int) -> tuple[_Problem, _Problem, int]:
    """The quotient, the suborder, and the element of the quotient that stands for it."""
    quotient, kept = problem.order.quotient((bottom, top))
    collapsed = kept.index(top)
    suborder = problem.part(problem.order.interval(bottom, top))
    return problem.on(quotient, kept).freeing(collapsed), suborder, collapsed


def _special_case(problem: _Problem) -> int | None:
    """The count of a chain, a bottomless diamond or a diamond, given a connected order."""
    order, (containing, avoiding) = problem.order, problem.constraints.given
    top = len(order) - 1
    covers = [list(upper) for upper in order.covers]
    open_elements = set(range(top)) - containing - avoiding
    is_chain = all(covers[x] == [x + 1] for x in range(top))
    if is_chain or all(covers[x] == [top] for x in range(top)):
        return 1 << len(open_elements)
    belt = set(range(1, top))
    if set(covers[0]) != belt or any(covers[x] != [top] for x in belt):
        return None
    open_belt, required_belt = len(open_elements & belt), len(containing & belt)
    with_bottom = 0 if 0 in avoiding else 1 << open_belt
    if 0 in containing or required_belt > 1:
        return with_bottom
    return with_bottom + (1 if required_belt == 1 else open_belt + 1)
