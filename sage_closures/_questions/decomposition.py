"""The contraction with every step kept, even where a core is out of reach."""

import math

from .._contraction.contraction import Contraction
from .._contraction.tally import Tally
from .._cores.choice.counter import counting
from .._cores.machine.options import Options
from .._cores.rule.rule import Rule
from .._cores.running.cost import Cost
from .._cores.running.watch import LONG_WAIT
from .._support.deadline import seconds_left
from .attempts import attempt
from .question import Question

# The seconds before a forecast is believed.
_LEAST_PATIENCE, _PATIENCE = 0.3, 5.0
_SHARE_OF_A_TIMEOUT, _BENEFIT_OF_THE_DOUBT = 0.5, 2


def decompose(question: Question, options: Options) -> Contraction:
    """The total of a piece that is out of reach has a ``missing_cost``."""
    with counting(options, warns=False) as counter:

        def count(core: Rule) -> int:
            left = math.inf if (limit := seconds_left()) is None else limit

            def is_hopeless(spent: float, cost: Cost) -> bool:
                patience = max(min(_PATIENCE, _SHARE_OF_A_TIMEOUT * left), _LEAST_PATIENCE)
                too_long = LONG_WAIT if limit is None else _BENEFIT_OF_THE_DOUBT * (left - spent)
                return spent > patience and cost.seconds > too_long

            return attempt(counter, core, math.inf, is_hopeless)

        return question.contracted(Tally(count, counter.machine, keep=True, is_exact=False))
