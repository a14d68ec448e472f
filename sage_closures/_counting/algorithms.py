"""The three ways to count, by name."""

from .._deadline import time_limit
from .._isolation.tree import SuborderTree
from .._order import Order
from .bruteforce import count_by_definition
from .counts import counting
from .glueck import count_as_in_the_paper
from .options import Options
from .weights import Constraints

_REFERENCE_ALGORITHMS = {"glueck": count_as_in_the_paper, "bruteforce": count_by_definition}


def count(order: Order, constraints: Constraints, algorithm: str | None, options: Options) -> int:
    if algorithm is None:
        with counting(options) as counter:
            return counter.contract(SuborderTree(order), constraints).total
    if not isinstance(algorithm, str) or algorithm not in _REFERENCE_ALGORITHMS:
        raise ValueError(f"unknown algorithm {algorithm!r}; use 'glueck', 'bruteforce' or None")
    with time_limit(options.timeout):
        return _REFERENCE_ALGORITHMS[algorithm](order, constraints)
