"""The contraction with every step kept, even where a core is out of reach."""

import math
from typing import NamedTuple

from .._contraction.contraction import Contraction
from .._contraction.invariant import contraction_under
from .._cores.choice.attempts import attempt
from .._cores.choice.counter import counting
from .._cores.machine.options import Options
from .._cores.rule.rule import Rule
from .._cores.rule.weights import Constraints
from .._cores.running.cost import Cost
from .._cores.running.watch import LONG_WAIT
from .._isolation.tree import tree_of
from .._orders.order import Order
from .._support.deadline import seconds_left
from .survey import most_weight

# The seconds before a forecast is believed.
_LEAST_PATIENCE, _PATIENCE = 0.3, 5.0
_SHARE_OF_A_TIMEOUT, _BENEFIT_OF_THE_DOUBT = 0.5, 2


class Decomposition(NamedTuple):
    """Each number that depends on a core out of reach is a stand-in. Cores go by their ``id``."""

    contraction: Contraction
    out_of_reach: dict[int, Cost]


def decompose(order: Order, constraints: Constraints, options: Options) -> Decomposition:
    out_of_reach: dict[int, Cost] = {}
    with counting(options, warns=False) as counter:

        def count(core: Rule) -> int:
            left = math.inf if (limit := seconds_left()) is None else limit

            def is_hopeless(spent: float, cost: Cost) -> bool:
                patience = max(min(_PATIENCE, _SHARE_OF_A_TIMEOUT * left), _LEAST_PATIENCE)
                too_long = LONG_WAIT if limit is None else _BENEFIT_OF_THE_DOUBT * (left - spent)
                return spent > patience and cost.seconds > too_long

            total, cost = attempt(counter, core, math.inf, is_hopeless)
            if total is None:
                out_of_reach[id(core)] = cost
            return most_weight(core) if total is None else total

        contraction = contraction_under(None, tree_of(order), constraints, counter, True, count)
        return Decomposition(contraction, out_of_reach)
