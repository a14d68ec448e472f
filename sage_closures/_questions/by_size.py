"""The number of closure systems of each size."""

from .._contraction.grading import Grading
from .._cores.choice.counter import CoreCounter, counting
from .._cores.machine.options import Options
from .._cores.rule.weights import Constraints
from .._orders.order import Order
from .symmetry import Symmetry, subject_of, weighted_count


def grading_for(size: int, total: int, plain: Grading, counter: CoreCounter) -> Grading:
    """After a count with ``plain`` has given ``total``. The counter is told of it."""
    digit_bytes = max(total, plain.largest).bit_length() // 64 * 8 + 8
    counter.machine.require_memory(8 * digit_bytes * size, f"counting {size:,} elements by size")
    counter.digit_bytes = digit_bytes
    return Grading(digit_bytes, counter.machine.require_memory)


def count_by_size(
    order: Order, constraints: Constraints, options: Options, symmetry: Symmetry | None = None
) -> list[int]:
    """Give each member a weight so large that the counts are the digits of the sum."""
    size, plain = len(order), Grading()
    with counting(options, subject_of(order, constraints, symmetry)) as counter:
        total = weighted_count(order, constraints, symmetry, plain, counter)
        grading = grading_for(size, total, plain, counter)
        graded = weighted_count(order, constraints, symmetry, grading, counter)
    counts = grading.digits(graded, size + 1)
    if sum(counts) != total:
        raise AssertionError("internal error: the counts by size do not add up to the plain count")
    return counts
