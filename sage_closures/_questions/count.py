"""The number of closure systems: in all, by size, and with the top left open."""

from dataclasses import replace

from .._contraction.grading import Grading
from .._contraction.tally import Tally
from .._cores.choice.counter import CoreCounter, counting
from .._cores.machine.options import Options
from .question import Question
from .reference.bruteforce import count_by_definition
from .reference.glueck import count_as_in_the_paper

REFERENCE_ALGORITHMS = {"glueck": count_as_in_the_paper, "bruteforce": count_by_definition}


def _tally(counter: CoreCounter) -> Tally:
    return Tally(counter.count, counter.machine, sorts_twins=not counter.has_former_rules)


def count_closures(question: Question, options: Options) -> int:
    if (algorithm := options.algorithm) not in REFERENCE_ALGORITHMS:
        with counting(options, question.subject()) as counter:
            return question.weighted_count(_tally(counter))
    if question.symmetry or options.checkpoint:
        raise ValueError(
            f"{algorithm!r} takes no up_to, invariant_under or checkpoint; the default one does"
        )
    if question.constraints.demands and algorithm == "glueck":
        raise ValueError("'glueck' takes no satisfying or values; the other algorithms do")
    return REFERENCE_ALGORITHMS[algorithm](question.order, question.constraints)


def count_preclosures(question: Question, options: Options) -> int:
    top, constraints = question.order.greatest(), question.constraints
    if top is None:
        raise ValueError(
            "preclosure systems are defined only for an order with a greatest element; "
            "add one, or use count_closures"
        )
    ways_for_top = sum(top not in members for members in constraints.given)
    containing, avoiding = (members - {top} for members in constraints.given)
    below_top = replace(constraints, containing=containing, avoiding=avoiding)
    return ways_for_top * count_closures(replace(question, constraints=below_top), options)


def by_size_after(plain: Tally, total: int, size: int) -> Tally:
    """Each member gets a weight so large that the counts by size are the digits of the sum."""
    digit_bytes = max(total, plain.grading.largest).bit_length() // 64 * 8 + 8
    require_memory = plain.machine.require_memory
    require_memory(8 * digit_bytes * size, f"counting {size:,} elements by size")
    return replace(plain, grading=Grading(digit_bytes, require_memory))


def count_by_size(question: Question, options: Options) -> list[int]:
    size = len(question.order)
    with counting(options, question.subject()) as counter:
        total = question.weighted_count(plain := _tally(counter))
        graded = by_size_after(plain, total, size)
        counts = graded.grading.digits(question.weighted_count(graded), size + 1)
    if sum(counts) != total:
        raise AssertionError("internal error: the counts by size do not add up to the plain count")
    return counts
