"""The methods for an order that may be out of reach."""

import time
from collections.abc import Iterable, Mapping
from typing import Any

from ..._questions.forecast import LONGEST_FORECAST
from ..._support.clause import Satisfying
from ..._support.collections import NOTHING
from ..._support.deadline import at_most
from ..._support.permutations import Group
from ..._support.sizes import Size
from ..estimates import Estimate, Forecast
from ..estimating import estimate_of, forecast_of, goal_of
from .asking import Asking

# So much later than the estimate's own cut comes that of the whole call.
_SECONDS_TO_ANSWER = 0.1


class EstimatingMethods(Asking):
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
        values: Mapping[Any, Any] | None = None,
        size: Size = None,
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
        ``up_to`` and ``checkpoint``. For interior operators, call :meth:`Closures.estimate`.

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
        goal = goal_of(seconds, precision, seed, try_exact)
        with (
            at_most(goal.seconds_to_the_cut() + _SECONDS_TO_ANSWER),
            self._asked(locals(), saves=False) as family,
        ):
            return estimate_of(self._source, family._systems, goal)
        return estimate_of(self._source, None, goal)

    def forecast_closures(
        self,
        /,
        containing: Iterable[Any] = NOTHING,
        avoiding: Iterable[Any] = NOTHING,
        *,
        values: Mapping[Any, Any] | None = None,
        size: Size = None,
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
        started = time.monotonic()
        with at_most(LONGEST_FORECAST), self._asked(locals(), saves=False) as family:
            return forecast_of(self._source, family._systems, by_size, started)
        return forecast_of(self._source, None, by_size, started)
