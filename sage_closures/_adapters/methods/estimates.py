"""The methods for an order that may be out of reach."""

import math
import random
import time
from collections.abc import Iterable
from typing import Any

from ..._cores.machine.options import Options
from ..._questions.estimate import GRACE, Goal, estimate, mere_bounds
from ..._questions.forecast import LONGEST_FORECAST, UNKNOWN, forecast
from ..._support.clause import Satisfying
from ..._support.collections import NOTHING
from ..._support.deadline import as_seconds, at_most, time_limit
from ..._support.permutations import Group
from ..demands import constraints_of
from ..estimates import CoreForecast, Estimate, Forecast
from ..groups import symmetry_of
from ..labelled import LabelledOrder
from ..seeds import randomness_for


def _positive(name: str, number: Any, meaning: str) -> float:
    try:
        if checked := as_seconds(number):
            return checked
    except ValueError:
        pass
    raise ValueError(f"{name} must be {meaning}; got {number!r}")


class EstimatingMethods:
    _source: LabelledOrder

    def estimate_closures(
        self,
        /,
        containing: Iterable[Any] = NOTHING,
        avoiding: Iterable[Any] = NOTHING,
        seconds: float | None = 10,
        precision: float | None = None,
        seed: Any = None,
        *,
        try_exact: bool = True,
        satisfying: Satisfying = None,
        invariant_under: Group = None,
        **options: Any,
    ) -> Estimate:
        """
        Return an :class:`Estimate` of the number of closure operators, with a 95% interval.

        Whatever can be counted exactly in the time is, so the result may be exact.

        INPUT:

        - ``seconds`` -- when to stop; ``None`` needs a ``precision``
        - ``precision`` -- stop sooner, once both ends of the interval are within this fraction of
          the value, such as ``0.01``
        - ``seed`` -- an integer or a ``random.Random``. With the same ``threads`` it repeats the
          same runs, so it repeats a result that ``precision`` has stopped.
        - ``try_exact`` -- ``False`` estimates every core, as an independent check of a count

        The other input is that of :meth:`count_closures`, without "glueck" or "bruteforce",
        ``up_to`` and ``checkpoint``.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.BooleanLattice(5).estimate_closures()
            1385552 (exact)
            sage: B = posets.BooleanLattice(7)
            sage: E = B.estimate_closures(precision=0.05, seed=1, try_exact=False)
            sage: E  # random
            (1.41 ± 0.05)e19 (95% interval)
            sage: E.exact, 12 * 10^18 < E.value < 16 * 10^18
            (False, True)

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> int(sage_closures.estimate_closures(pentagon))
        13

        .. SEEALSO:: :meth:`forecast_closures`
        """
        started, source = time.monotonic(), self._source
        limit = math.inf if seconds is None else _positive("seconds", seconds, "a positive number")
        if precision is not None:
            precision = _positive("precision", precision, "a positive fraction, such as 0.01")
        elif limit == math.inf:
            raise ValueError("an estimate with neither seconds nor a precision would never end")
        if try_exact not in (True, False):
            raise ValueError(f"try_exact must be True or False; got {try_exact!r}")
        randomness = random.Random(randomness_for(seed).getrandbits(64))
        goal = Goal(started + limit, precision, randomness, bool(try_exact))
        checked, found = Options.checked(**options), mere_bounds(len(source.order), False)
        with time_limit(checked.timeout), at_most(limit + GRACE):
            constraints = constraints_of(source, containing, avoiding, satisfying)
            symmetry = symmetry_of(source, constraints, invariant_under, None)
            found = mere_bounds(len(source.order), constraints.always_leave_a_system)
            found = estimate(source.order, constraints, symmetry, checked, goal)
        value, low, high = map(source.integer, found[:3])
        return Estimate(value, low, high, found.exact, found.is_reliable)

    def forecast_closures(
        self,
        /,
        containing: Iterable[Any] = NOTHING,
        avoiding: Iterable[Any] = NOTHING,
        *,
        satisfying: Satisfying = None,
        invariant_under: Group = None,
        up_to: Group = None,
        by_size: bool = False,
        **options: Any,
    ) -> Forecast:
        """
        Return a :class:`Forecast` of what the exact count would cost here, within five seconds.

        The input is that of :meth:`count_closures`, without "glueck" or "bruteforce". With
        ``by_size`` it is about :meth:`count_closures_by_size`.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.BooleanLattice(4).forecast_closures().count
            2480
            sage: posets.BooleanLattice(8).forecast_closures()  # not tested
            out of reach
              a core of 256 elements from 0 to 255

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.forecast_closures(pentagon).seconds < 60
        True
        """
        started, source = time.monotonic(), self._source
        checked, outcome = Options.checked(**options), UNKNOWN
        with time_limit(checked.timeout), at_most(LONGEST_FORECAST):
            constraints = constraints_of(source, containing, avoiding, satisfying)
            symmetry = symmetry_of(source, constraints, invariant_under, up_to)
            outcome = forecast(source.order, constraints, symmetry, bool(by_size), checked, started)
        cost, dearest, total = outcome
        labels = source.labels
        cores = tuple(
            CoreForecast(
                len(nodes), labels[nodes[0]], labels[nodes[-1]], own.seconds, int(own.bytes)
            )
            for nodes, own in dearest
        )
        count = None if total is None else source.integer(total)
        doubts = cost.reliable, cost.least_seconds, cost.out_of_reach
        return Forecast(cost.seconds, int(cost.bytes), cores, count, *doubts)
