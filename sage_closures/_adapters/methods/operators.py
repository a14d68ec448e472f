"""The methods that give or test closure operators."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from itertools import compress
from typing import Any

from ..._cores.machine.options import positive_integer
from ..._cores.rule.weights import Constraints
from ..._questions.inclusion import under_inclusion
from ..._questions.listing import closure_systems
from ..._support.clause import Satisfying
from ..._support.collections import NOTHING
from ..._support.permutations import Group
from ..._support.sizes import Size
from ..family import Closures
from ..maps import Flaw, generated, system_of, system_or_flaw
from ..operators import ClosureOperator, InteriorOperator
from .asking import Asking


class OperatorMethods(Asking):
    def closures(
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
    ) -> Closures:
        """
        Return the set of all closure operators, lazily.

        Iteration starts at once, however many there are, unless ``satisfying`` leads into dead
        ends; :class:`Closures` has the rest. The input is that of :meth:`count_closures`, without
        "glueck" or "bruteforce". ``timeout`` limits each call of a method, and each step of an
        iteration. With ``up_to`` the set holds the first operator of each class.

        EXAMPLES::

            sage: import sage_closures
            sage: C = posets.ChainPoset(2).closures()
            sage: C.list()
            [Closure operator with fixed points {1}, Closure operator with fixed points {0, 1}]
            sage: C.random_element() in C
            True

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> family = sage_closures.closures(pentagon, containing=[1])
        >>> family.cardinality(), family.first()
        (5, Closure operator with fixed points {1, 4})
        """
        with self._asked(locals(), kind=self._dressed(Closures)) as family:
            return family

    def interior_operators(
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
    ) -> Closures:
        """
        Return the set of all interior operators, lazily.

        An interior operator takes each element to the greatest fixed point at or below it. The
        input, and all that the set can do, are as for :meth:`closures`.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.ChainPoset(2).interior_operators().list()
            [Interior operator with fixed points {0}, Interior operator with fixed points {0, 1}]

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> first = sage_closures.interior_operators(pentagon, containing=[2]).first()
        >>> first(4), first(1)
        (2, 0)
        """
        with self._asked(locals(), interior=True, kind=self._dressed(Closures)) as family:
            return family

    def interior_operator(self, subset: Any, *, generate: bool = False) -> InteriorOperator:
        """
        Return the interior operator whose fixed points are ``subset``.

        The input is as for :meth:`closure_operator`.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.DivisorLattice(12).interior_operator([1, 2, 6])(4)
            2

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.interior_operator(pentagon, lambda x: 0)
        Interior operator with fixed points {0}
        """
        source = self._source.turned_over
        return InteriorOperator(source, (generated if generate else system_of)(source, subset))

    def closure_operator(self, subset: Any, *, generate: bool = False) -> ClosureOperator:
        """
        Return the closure operator whose fixed points are ``subset``.

        A dict or a function is taken as the map itself. If it is no closure operator, the
        ``ValueError`` names the axiom that fails.

        With ``generate``, the subset may be any, and the fixed points are the least closure system
        that holds it.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.DivisorLattice(12).closure_operator([2, 6, 12])(3)
            6
            sage: posets.DivisorLattice(12).closure_operator([4, 6], generate=True)
            Closure operator with fixed points {2, 4, 6, 12}

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.closure_operator(pentagon, lambda x: 4)
        Closure operator with fixed points {4}

        .. SEEALSO:: :meth:`is_closure_system`
        """
        source = self._source
        return ClosureOperator(source, (generated if generate else system_of)(source, subset))

    def is_closure_system(
        self, subset: Any, certificate: bool = False
    ) -> bool | tuple[bool, Hashable]:
        """
        Return whether ``subset`` has a least member above each element.

        With ``certificate``, return ``(True, None)``, or ``(False, x)`` for an element ``x`` that
        has none. For a dict or a function, return whether it is a closure operator.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.DivisorLattice(12).is_closure_system([4, 6, 12], certificate=True)
            (False, 2)

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> sage_closures.is_closure_system(pentagon, [1, 2, 4], certificate=True)
        (False, 0)
        """
        found = system_or_flaw(self._source, subset)
        if isinstance(found, Flaw):
            return (False, found.element) if certificate else False
        return (True, None) if certificate else True

    def closure_lattice(
        self, containing: Iterable[Any] = NOTHING, *, max_size: int = 20_000
    ) -> Any:
        """
        Return the lattice of all closure systems, as frozen sets under inclusion.

        Its elements are sets, not operators, and its order is the opposite of that of the
        operators: a larger set belongs to a smaller closure operator. It is a ``LatticePoset`` for
        Sage input and a networkx ``DiGraph`` of covers otherwise.

        It takes no other restriction, since what that leaves need not be a lattice. For those, and
        for the operators themselves, call :meth:`Closures.poset`.

        INPUT:

        - ``containing`` -- elements that every system must hold
        - ``max_size`` -- a larger lattice is refused with a ``ValueError``

        EXAMPLES::

            sage: import sage_closures
            sage: posets.PentagonPoset().closure_lattice()
            Finite lattice containing 13 elements

        With networkx:

        >>> import networkx, sage_closures
        >>> pentagon = networkx.DiGraph([(0, 1), (1, 4), (0, 2), (2, 3), (3, 4)])
        >>> len(sage_closures.closure_lattice(pentagon))
        13
        """
        constraints = Constraints(self._source.numbers(containing, "containing"))
        listing = partial(closure_systems, self._source.order, constraints)
        if (found := under_inclusion(listing, positive_integer("max_size", max_size))) is None:
            raise ValueError(
                f"the lattice of closure systems has more than {int(max_size):,} elements; raise "
                "max_size, narrow it with containing, or iterate over closures() instead"
            )
        labels = [frozenset(compress(self._source.labels, system)) for system in found[0]]
        return self._source.build_poset(labels, found[1], is_lattice=True)
