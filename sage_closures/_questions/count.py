"""The number of closure systems, and of their kin."""

from .._contraction.grading import Grading
from .._cores.choice.counter import counting
from .._cores.machine.options import Options
from .._cores.rule.weights import Constraints
from .._orders.order import Order
from .._support.deadline import time_limit
from .reference.bruteforce import count_by_definition
from .reference.glueck import count_as_in_the_paper
from .symmetry import Symmetry, subject_of, weighted_count

REFERENCE_ALGORITHMS = {"glueck": count_as_in_the_paper, "bruteforce": count_by_definition}


def count_closures(
    order: Order,
    constraints: Constraints,
    options: Options,
    algorithm: str | None = None,
    symmetry: Symmetry | None = None,
) -> int:
    """``algorithm`` is a reference algorithm; an engine is named in the options."""
    if algorithm is None:
        with counting(options, subject_of(order, constraints, symmetry)) as counter:
            return weighted_count(order, constraints, symmetry, Grading(), counter)
    if symmetry or options.checkpoint:
        raise ValueError(
            f"{algorithm!r} takes no up_to, invariant_under or checkpoint; the default one does"
        )
    if constraints.demands and algorithm == "glueck":
        raise ValueError("'glueck' takes no satisfying; the other algorithms do")
    with time_limit(options.timeout):
        return REFERENCE_ALGORITHMS[algorithm](order, constraints)


def count_preclosures(
    order: Order,
    constraints: Constraints,
    options: Options,
    algorithm: str | None = None,
    symmetry: Symmetry | None = None,
) -> int:
    top = order.greatest()
    if top is None:
        raise ValueError(
            "preclosure systems are defined only for an order with a greatest element; "
            "add one, or use count_closures"
        )
    ways_for_top = sum(top not in members for members in constraints.given)
    containing, avoiding = (members - {top} for members in constraints.given)
    below_top = Constraints(containing, avoiding, constraints.demands)
    return ways_for_top * count_closures(order, below_top, options, algorithm, symmetry)
