"""The set of all closure operators of an order."""

import time
from typing import Any

from .._plot.marks import Marks
from .._questions.families import Family
from .._questions.hints import CoreHints, hints_for
from .._support.caching import cached_property
from .._support.text import counted
from .enumerated import Enumerated, within_its_timeout
from .estimates import Forecast
from .estimating import forecast_of
from .explanation import Explanation, explanation_of
from .labelled import LabelledOrder
from .maps import system_of
from .operators import Operator, operator_type
from .pictures import plot, upright
from .question import descriptions, keywords_of


class Closures(Enumerated[Operator]):
    """
    The operators of an order, as returned by :func:`closures` or :func:`interior_operators`.

    It can be iterated, indexed and sliced, and asked ``c in family``; none of these needs a count,
    except for far or negative positions. ``len`` and ``list`` do count. In Sage it is a finite
    enumerated set.

    Its restrictions hold for all that it is asked. Only with ``up_to`` do some questions make no
    sense. These raise a ``ValueError``: :meth:`estimate`, :meth:`poset`, :meth:`marginals` and
    :meth:`plot`.
    """

    def __init__(self, source: LabelledOrder, family: Family) -> None:
        self._source, self._systems = source, family
        self._noun = f"{source.words.kind} operator"
        self._operator_type = operator_type(source)
        # A larger closure operator has fewer fixed points, and a larger interior one more.
        self._grows_with_its_system = family.question.is_interior

    @within_its_timeout
    def by_size(self) -> list[int]:
        """
        Return the list whose entry ``k`` counts those with ``k`` fixed points.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.BooleanLattice(3).interior_operators(satisfying="additive").by_size()
            [0, 1, 7, 12, 12, 6, 6, 0, 1]
        """
        return list(map(self._source.integer, self._systems.by_size))

    @within_its_timeout
    def marginals(self) -> dict[Any, int]:
        """
        Return the dict that gives, for each element, the exact number of them that fix it.

        Divided by :meth:`cardinality`, that is the probability that a random one does.

        EXAMPLES::

            sage: import sage_closures
            sage: C = posets.PentagonPoset().closures()
            sage: sorted(C.marginals().items()), C.cardinality()
            ([(0, 8), (1, 5), (2, 6), (3, 6), (4, 13)], 13)
        """
        pairs = list(
            zip(self._source.labels, map(self._source.integer, self._marginals), strict=True)
        )
        return dict(pairs[::-1] if self._systems.question.is_interior else pairs)

    @cached_property
    def _marginals(self) -> list[int]:
        if self._systems.question.counts_classes:
            raise ValueError(
                "classes have no marginals, since those would depend on which member stands for "
                "each; ask without up_to"
            )
        return self._systems.marginals()

    @within_its_timeout
    def plot(
        self,
        labels: Any = True,
        *,
        title: str | None = None,
        figsize: Any = None,
        dpi: float | None = None,
        tex: bool = False,
        pos: Any = None,
        legend: bool = True,
    ) -> Any:
        """
        Return the order, with each element the darker the more of them fix it.

        The input and the figure are as for ``plot_isolated_suborders``. For a picture of each of
        them, see :meth:`plot_all`.
        """
        return plot(self._source, locals(), self._shades)

    def _shades(self) -> list[Marks]:
        counts = self._marginals
        if not (total := self._systems.total):
            raise self._none_error()
        shares = upright(self._source, [count / total for count in counts])
        return [Marks(self._source.words.kind, probabilities=shares)]

    @within_its_timeout
    def smallest(self) -> Operator:
        """
        Return one of them with the fewest fixed points.

        If several have equally few, any of those may come. If there is none, it raises a
        ``ValueError``, which in Sage is an ``EmptySetError``.

        EXAMPLES::

            sage: import sage_closures
            sage: len(posets.BooleanLattice(4).closures(satisfying="T0").smallest().fixed_points)
            4
        """
        return self._extreme(largest=False)

    @within_its_timeout
    def largest(self) -> Operator:
        """
        Return one of them with the most fixed points; otherwise as :meth:`smallest`.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.PentagonPoset().closures(avoiding=[0]).largest()
            Closure operator with fixed points {2, 3, 4}
        """
        return self._extreme(largest=True)

    def _extreme(self, largest: bool) -> Operator:
        if (system := self._systems.extreme(largest)) is None:
            raise self._none_error()
        return self._made(system)

    @within_its_timeout
    def forecast(self, *, by_size: bool = False) -> Forecast:
        """Return a :class:`Forecast` of what :meth:`cardinality` or :meth:`by_size` would cost."""
        return forecast_of(self._source, self._systems, by_size, time.monotonic())

    @within_its_timeout
    def explain(self, *, max_lines: int | None = 60) -> Explanation:
        """Return how their number comes about, as :func:`explain_closures` does."""
        return explanation_of(self._source, self._systems, max_lines)

    def restrictions(self) -> dict[str, Any]:
        """
        Return the keywords that ask for this family again, each in one plain form.

        ``containing`` and ``avoiding`` are frozen sets, ``values`` a dict, ``size`` a range, and
        ``satisfying`` a list. A group is ``"isomorphism"``, or a list of dicts that generate it.
        A keyword that asks nothing is left out.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.PentagonPoset().closures([1], size=3).restrictions()
            {'containing': frozenset({1}), 'size': range(3, 4)}
        """
        return keywords_of(self._source, self._systems.question)

    @within_its_timeout
    def hints(self, seconds: float = 1) -> list[dict[str, Any]]:
        """
        Return advice for another program that is to repeat the count, as a dict for each core.

        ``mace4_bridge`` writes its certificates from this. Nothing is counted. The planner
        takes roughly ``seconds`` at most for a core. Cores with a closed form are left out, and a
        core comes before the one into which it is contracted. The keys are:

        - ``"sequence"`` -- the elements of the core, in a good sequence for a sweep. A contracted
          suborder goes by its bottom (its top, for interior operators), and under a group an
          orbit goes by one member.
        - ``"states"`` -- about how many states our sweep holds after each of them. For a small
          core this list is empty.
        - ``"search"`` -- very roughly, how many steps a search without tables and symmetry would
          take. It is 0 for a small core, and infinite where a search is hopeless.

        Only ``containing``, ``avoiding`` and ``invariant_under`` may restrict the family.
        """
        if others := self.restrictions().keys() - {"containing", "avoiding", "invariant_under"}:
            raise ValueError(f"there are no hints for a count with {' or '.join(sorted(others))}")
        if isinstance(seconds, bool) or not seconds > 0:
            raise ValueError(f"seconds must be a positive number; got {seconds!r}")
        found = hints_for(self._systems.question, self._systems.options, seconds)
        return [_in_labels([self._source.labels[x] for x in nodes], own) for nodes, own in found]

    def _made(self, system: bytes) -> Operator:
        return self._operator_type(self._source, system)

    def _system_of(self, candidate: Any) -> bytes:
        system = system_of(self._source, candidate)
        if not self._systems.has(system):
            raise ValueError(f"{self._made(system)} does not meet the constraints of {self}")
        return system

    def __contains__(self, candidate: Any) -> bool:
        """Takes whatever ``closure_operator`` takes."""
        is_foreign = isinstance(candidate, Operator) and not self._source.is_same(candidate._source)
        return not is_foreign and super().__contains__(candidate)

    def _keywords(self) -> dict[str, Any]:
        keywords = keywords_of(self._source.comparable, self._systems.question)
        return keywords | {"satisfying": set(keywords.get("satisfying", ()))}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Closures):
            return NotImplemented
        return self._keywords() == other._keywords() and self._source.is_same(other._source)

    def __hash__(self) -> int:
        constraints = map(self._source.comparable.named, self._systems.constraints.given)
        return hash((len(self._source.order), *constraints))

    def __repr__(self) -> str:
        elements = counted(len(self._source.order), "element")
        text = f"{self._noun.capitalize()}s of an order with {elements}"
        return ", ".join([text, *descriptions(self._source, self._systems.question)])


def _in_labels(labels: list[Any], hints: CoreHints) -> dict[str, Any]:
    sequence = [labels[x] for x in hints.sequence]
    return {"sequence": sequence, "states": list(hints.states), "search": hints.search}
