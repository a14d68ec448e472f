"""The methods that count."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from os import PathLike
from typing import Any, Literal

from ..._questions.classes import family_of
from ..._questions.count import count_preclosures
from ..._support.clause import Satisfying
from ..._support.collections import NOTHING
from ..._support.permutations import Group
from ..._support.sizes import Size
from ..explanation import Explanation
from .asking import Asking


class CountingMethods(Asking):
    def count_closures(
        self,
        containing: Iterable[Any] = NOTHING,
        avoiding: Iterable[Any] = NOTHING,
        algorithm: Literal["sweep", "search", "glueck", "bruteforce"] | None = None,
        timeout: float | None = None,
        *,
        values: Mapping[Any, Any] | None = None,
        size: Size = None,
        satisfying: Satisfying = None,
        invariant_under: Group = None,
        up_to: Group = None,
        threads: int | None = None,
        memory_limit: int | str | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
        scratch: str | PathLike[str] | None = None,
        checkpoint: str | PathLike[str] | None = None,
    ) -> int:
        """
        Return the exact number of closure operators.

        A closure operator is an extensive, isotone and idempotent map. It is given by its fixed
        points, its *closure system*: a subset with a least member above each element.

        INPUT:

        - ``containing`` -- elements that must be fixed points
        - ``avoiding`` -- elements that must not be
        - ``algorithm`` -- ``None`` lets this package choose between its two engines, and
          ``"sweep"`` or ``"search"`` forces one, as a second route to a count. ``"glueck"`` is
          Algorithm 2 of Glück's paper, and ``"bruteforce"`` tries all subsets of up to 40 elements.
        - ``timeout`` -- seconds after which to raise ``TimeoutError``
        - ``values`` -- a dict, in which ``x: y`` asks that the operator take ``x`` to ``y``
        - ``size`` -- the number of fixed points, or a ``range`` of such numbers
        - ``satisfying`` -- a property that the operators must have: ``"additive"``, ``"nucleus"``,
          ``"convex"``, ``"T0"``, ``"T1"``, a :class:`Clause`, or a list of these
        - ``invariant_under`` -- count only the operators that commute with these automorphisms: a
          list of dicts (an element that is left out is fixed) or functions, a Sage permutation
          group on the elements, or ``"isomorphism"`` for all that keep ``containing``,
          ``avoiding``, ``values`` and the clauses
        - ``up_to`` -- automorphisms as above; count the classes of operators under the group that
          they generate. It cannot be combined with ``invariant_under``.
        - ``threads`` -- how many to use (default: one for each processor)
        - ``memory_limit`` -- bytes, or a size such as ``"2G"``; past the limit the count uses the
          disk, and stays exact (default: 60% of what is free)
        - ``executor`` -- a ``concurrent.futures.Executor`` or a Dask ``Client``, over
          which to spread the count
        - ``progress`` -- whether to show a bar (default: after two seconds, in a terminal or
          in Jupyter)
        - ``scratch`` -- the folder for what goes to disk (default: a temporary one)
        - ``checkpoint`` -- a file in which the count saves its state; the same call goes on from it

        ``"glueck"`` and ``"bruteforce"`` use only ``containing``, ``avoiding`` and ``timeout``, and
        the second ``values``, ``size`` and ``satisfying`` too.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.BooleanLattice(5).count_closures()
            1385552
            sage: posets.PentagonPoset().count_closures(containing=[1], avoiding=[0])
            1
            sage: posets.DivisorLattice(60).count_closures(values={2: 6})
            36
            sage: posets.BooleanLattice(6).count_closures(size=4)
            3451
            sage: posets.BooleanLattice(5).count_closures(up_to="isomorphism")
            14664
            sage: posets.BooleanLattice(4).count_closures(containing=[0], satisfying="additive")
            355

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.count_closures(pentagon)
        13
        >>> sage_closures.count_closures(pentagon, containing=[2], avoiding=[1])
        4

        .. SEEALSO:: :meth:`closures`, :meth:`explain_closures`, :meth:`estimate_closures`
        """
        with self._asked(locals(), takes_references=True) as family:
            return family.cardinality()

    def count_preclosures(
        self,
        /,
        containing: Iterable[Any] = NOTHING,
        avoiding: Iterable[Any] = NOTHING,
        **options: Any,
    ) -> int:
        """
        Return the number of subsets that become closure systems when the top is added.

        The order must have a greatest element. The input is that of :meth:`count_closures`;
        ``satisfying`` and ``values`` are about the closure system, and ``size`` about the subset.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.PentagonPoset().count_preclosures()
            26

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.count_preclosures(pentagon)
        26
        """
        with self._asked(locals(), takes_references=True) as family:
            asked = family._systems
            total = count_preclosures(asked.question, lambda q: family_of(q, asked.options).total)
            return self._source.integer(total)

    def count_interior_operators(
        self,
        /,
        containing: Iterable[Any] = NOTHING,
        avoiding: Iterable[Any] = NOTHING,
        **options: Any,
    ) -> int:
        """
        Return the number of interior operators: the closure operators of the dual order.

        The input is that of :meth:`count_closures`.

        EXAMPLES::

            sage: import sage_closures
            sage: V = Poset({0: [1, 2]})
            sage: V.count_closures(), V.count_interior_operators()
            (1, 4)

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.count_interior_operators(pentagon, containing=[2])
        6
        """
        with self._asked(locals(), interior=True, takes_references=True) as family:
            return family.cardinality()

    def count_closures_by_size(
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
        **options: Any,
    ) -> list[int]:
        """
        Return the list whose entry ``k`` counts the closure systems with ``k`` elements.

        It has one entry more than the order has elements, and suits orders of up to a few thousand
        elements. The input is that of :meth:`count_closures`, without "glueck" or "bruteforce".

        EXAMPLES::

            sage: import sage_closures
            sage: posets.BooleanLattice(3).count_closures_by_size()
            [0, 1, 7, 12, 15, 13, 9, 3, 1]

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.count_closures_by_size(pentagon)
        [0, 1, 4, 4, 3, 1]
        """
        with self._asked(locals()) as family:
            return family.by_size()

    def explain_closures(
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
        max_lines: int | None = 60,
        **options: Any,
    ) -> Explanation:
        """
        Return how the count comes about, as an object that prints as a tree.

        A core that is forecast to take over an hour, or far longer than a ``timeout``, is marked
        as out of reach. All that depends on it is then left open, and ``count`` is ``None``.

        The tree is cut short after about ``max_lines`` lines; ``None`` shows it all. The other
        input is that of :meth:`count_closures`, without "glueck" or "bruteforce".

        EXAMPLES::

            sage: import sage_closures
            sage: posets.ChainPoset(3).explain_closures()
            4 closure operators on 3 elements
            └─ a chain from 0 to 2; each element below 2 may be closed or not: 2 * 2 = 4

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.explain_closures(pentagon).count
        13
        """
        with self._asked(locals(), saves=False) as family:
            return family.explain(max_lines=max_lines)
