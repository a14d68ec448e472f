"""What an exact count would cost."""

import time
from typing import NamedTuple

from .._contraction.contraction import Piece
from .._cores.choice.attempts import attempt
from .._cores.choice.counter import counting
from .._cores.machine.options import Options
from .._cores.rule.rule import Rule
from .._cores.rule.weights import Constraints
from .._cores.running.watch import Cost
from .._isolation.tree import tree_of
from .._orders.order import Order
from .survey import most_weight, survey

_SECONDS = 4.2
_BYTES_OF_AN_ELEMENT = 1000  # in the order and its tree


class Outcome(NamedTuple):
    """``total`` is the count if it has ended already; ``cores`` has the dearest first."""

    cost: Cost
    cores: list[tuple[Piece, Cost]]
    total: int | None


def forecast(order: Order, constraints: Constraints, options: Options, started: float) -> Outcome:
    """Each hard core is counted for a while, with less planning than usual."""
    costs: dict[int, Cost] = {}
    unseen, is_exact = 0.0, True
    with counting(options, warns=False) as counter:

        def tackle(core: Rule, seconds: float, _cores: int) -> int:
            nonlocal unseen, is_exact
            before = time.monotonic()
            total, costs[id(core)] = attempt(counter, core, seconds)
            unseen += costs[id(core)].seconds - (time.monotonic() - before)
            is_exact &= total is not None
            return most_weight(core) if total is None else total

        counter.hurry()
        contraction = survey(tree_of(order), constraints, counter, started + _SECONDS, tackle)
    cores = [
        (piece, costs[id(piece.rule)]) for piece in contraction.pieces() if id(piece.rule) in costs
    ]
    cores.sort(key=lambda core: -core[1].seconds)
    peak = _BYTES_OF_AN_ELEMENT * len(order) + max((c.bytes for c in costs.values()), default=0)
    cost = Cost(time.monotonic() - started + unseen, peak)
    return Outcome(cost, cores, contraction.total if is_exact else None)
