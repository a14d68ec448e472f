"""The number of closure systems: in all, by size, and with the top left open."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from .._contraction.grading import Grading
from .._contraction.tally import Tally
from .._cores.choice.counter import CoreCounter
from .._cores.rule.weights import Constraints
from .._support.rivals import first_to_end
from .question import Question
from .reference.bruteforce import count_by_definition
from .reference.glueck import count_as_in_the_paper

REFERENCE_ALGORITHMS = {"glueck": count_as_in_the_paper, "bruteforce": count_by_definition}
# So many batches hold about a thousand systems.
FIRST_BATCHES = 6

# The weighted count of some systems, whatever their size.
Weighted = Callable[[Tally], int]


def tally_of(counter: CoreCounter) -> Tally:
    return Tally(counter.count, counter.machine, sorts_twins=not counter.has_former_rules)


def count_by_reference(question: Question, algorithm: str, has_checkpoint: bool) -> int:
    if question.symmetry or has_checkpoint:
        raise ValueError(
            f"{algorithm!r} takes no up_to, invariant_under or checkpoint; the default one does"
        )
    constraints = question.constraints
    if (constraints.demands or constraints.sizes is not None) and algorithm == "glueck":
        raise ValueError("'glueck' takes no satisfying, values or size; the other algorithms do")
    return REFERENCE_ALGORITHMS[algorithm](question.order, constraints)


def count_preclosures(question: Question, count: Callable[[Question], int]) -> int:
    top, constraints = question.order.greatest(), question.constraints
    if top is None:
        raise ValueError(
            "preclosure systems are defined only for an order with a greatest element; "
            "add one, or use count_closures"
        )
    containing, avoiding = (members - {top} for members in constraints.given)
    with_top = without_top = Constraints(containing, avoiding, constraints.demands)
    if (sizes := constraints.sizes) is not None:
        with_top = replace(with_top, sizes=sizes)
        without_top = replace(with_top, sizes=range(sizes.start + 1, sizes.stop + 1, sizes.step))
    cases = [with_top] * (top not in constraints.avoiding)
    cases += [without_top] * (top not in constraints.containing)
    if len(cases) == 2 and sizes is None:
        return 2 * count(replace(question, constraints=with_top))
    return sum(count(replace(question, constraints=case)) for case in cases)


def by_size_after(plain: Tally, total: int, size: int) -> Tally:
    """Each member gets a weight so large that the counts by size are the digits of the sum."""
    digit_bytes = max(total, plain.grading.largest).bit_length() // 64 * 8 + 8
    require_memory = plain.machine.require_memory
    require_memory(8 * digit_bytes * size, f"counting {size:,} elements by size")
    return replace(plain, grading=Grading(digit_bytes, require_memory))


def count_all_sizes(weighted: Weighted, size: int, counter: CoreCounter) -> list[int]:
    total = weighted(plain := tally_of(counter))
    graded = by_size_after(plain, total, size)
    counts = graded.grading.digits(weighted(graded), size + 1)
    if sum(counts) != total:
        raise AssertionError("internal error: the counts by size do not add up to the plain count")
    return counts


def listed_by_size(batches: Iterable[list[bytes]], size: int) -> Iterator[list[int] | None]:
    counts = Counter[int]()
    for batch in batches:
        counts.update([system.count(1) for system in batch])
        yield None
    yield [counts[k] for k in range(size + 1)]


def count_some_sizes(
    count_all: Callable[[], list[int]], sizes: range, listed: Iterator[list[int] | None]
) -> list[int]:
    """Small and large systems are few, so listing them may well be quicker than any count."""
    counts = first_to_end(count_all, listed, FIRST_BATCHES)
    return [count if k in sizes else 0 for k, count in enumerate(counts)]
