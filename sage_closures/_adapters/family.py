"""The set of all closure operators of an order."""

import operator
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial, wraps
from itertools import islice
from typing import Any, TypeVar, cast

from .._cores.machine.limits import spare_memory
from .._cores.machine.options import positive_integer
from .._questions.families import Family
from .._questions.hints import CoreHints, hints_for
from .._questions.inclusion import under_inclusion
from .._support.caching import cached_property
from .._support.deadline import EachWithin, time_limit
from .._support.features import sage_is_imported
from .._support.text import counted
from .draws import Draws
from .estimates import Estimate, Forecast
from .estimating import estimate_of, forecast_of, goal_of
from .explanation import Explanation, explanation_of
from .labelled import LabelledOrder
from .maps import system_of
from .operators import Operator, operator_type
from .pictures import plot
from .question import descriptions, keywords_of

_Method = TypeVar("_Method", bound=Callable[..., Any])

# With a longer step, finding each position anew is quicker than listing all between.
_LONGEST_STEP_TO_WALK = 1000
# Listing runs forwards only, so a backward slice is made of short forward ones.
_STEPS_BACK_AT_ONCE = 100_000
_BYTES_OF_AN_OPERATOR = 100


class _NoSuchRankError(IndexError, ValueError):
    """Python expects the one, and Sage's enumerated sets raise the other."""


def _within_its_timeout(method: _Method) -> _Method:
    @wraps(method)
    def limited(family: "Closures", /, *arguments: Any, **keywords: Any) -> Any:
        with time_limit(family._systems.options.timeout):
            return method(family, *arguments, **keywords)

    return cast(_Method, limited)


class Closures:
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
        self._kind = source.words.kind
        self._operator = partial(operator_type(source), source)

    @cached_property
    def _draws(self) -> Draws:
        return Draws(self._systems, self._kind)

    @_within_its_timeout
    def cardinality(self) -> int:
        """Return their exact number."""
        return self._source.integer(self._systems.total)

    @_within_its_timeout
    def by_size(self) -> list[int]:
        """
        Return the list whose entry ``k`` counts those with ``k`` fixed points.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.BooleanLattice(3).interior_operators(satisfying="additive").by_size()
            [0, 1, 7, 12, 12, 6, 6, 0, 1]
        """
        return list(map(self._source.integer, self._systems.by_size))

    @_within_its_timeout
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

    @_within_its_timeout
    def plot(
        self,
        labels: Any = True,
        *,
        title: str | None = None,
        figsize: Any = None,
        dpi: float | None = None,
        tex: bool = False,
    ) -> Any:
        """
        Return the order, with each element the darker the more of them fix it.

        The input and the figure are as for ``plot_isolated_suborders``.
        """

        def probabilities() -> list[float]:
            counts = self._marginals
            if not (total := self._systems.total):
                raise self._none_error()
            return [count / total for count in counts]

        return plot(
            self._source,
            labels,
            probabilities=probabilities,
            title=title,
            figsize=figsize,
            dpi=dpi,
            tex=tex,
        )

    @_within_its_timeout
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

    @_within_its_timeout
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
        return self._operator(system)

    def _none_error(self) -> Exception:
        return _empty_set_error(f"no {self._kind} operator meets the constraints")

    @_within_its_timeout
    def estimate(
        self,
        seconds: float | None = 10,
        precision: float | None = None,
        seed: Any = None,
        *,
        try_exact: bool = True,
    ) -> Estimate:
        """Return an :class:`Estimate` of their number, as :func:`estimate_closures` does."""
        return estimate_of(
            self._source, self._systems, goal_of(seconds, precision, seed, try_exact)
        )

    @_within_its_timeout
    def forecast(self, *, by_size: bool = False) -> Forecast:
        """Return a :class:`Forecast` of what :meth:`cardinality` or :meth:`by_size` would cost."""
        return forecast_of(self._source, self._systems, by_size, time.monotonic())

    @_within_its_timeout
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

    @_within_its_timeout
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

    @_within_its_timeout
    def poset(self, *, max_size: int = 20_000) -> Any:
        """
        Return the order of the operators themselves, in which ``c <= d`` means ``c(x) <= d(x)``.

        It is a Sage ``Poset`` for Sage input, and a networkx ``DiGraph`` of covers otherwise. One
        with more than ``max_size`` elements is refused with a ``ValueError``.

        EXAMPLES::

            sage: import sage_closures
            sage: N = posets.PentagonPoset().closures(satisfying="nucleus").poset()
            sage: N.cardinality(), N.top(), LatticePoset(N).is_distributive()
            (5, Closure operator with fixed points {4}, True)
        """
        question, most = self._systems.question, positive_integer("max_size", max_size)
        if question.counts_classes:
            raise ValueError(
                "classes have no order under <=, since that would depend on which member stands "
                "for each; ask without up_to"
            )
        if (found := under_inclusion(partial(self._systems.starting_at, 0), most)) is None:
            raise ValueError(
                f"there are more than {most:,} of these operators; raise max_size, or narrow them"
            )
        # A larger closure operator has fewer fixed points, and a larger interior one more.
        systems, order = found if question.is_interior else (found[0][::-1], found[1].dual())
        return self._source.build_poset(list(map(self._operator, systems)), order, False)

    @_within_its_timeout
    def random_element(self, seed: Any = None) -> Operator:
        """
        Return one of them, each with exactly the same probability.

        The first call counts, and keeps its work for later ones. ``seed`` is an integer or a
        ``random.Random``. Without it, the draw follows ``set_random_seed`` in Sage and
        ``random.seed`` elsewhere. A seed repeats its draws with any ``threads`` and
        ``memory_limit``, but perhaps not with another ``algorithm`` or in another release.
        """
        return self._operator(self._draws.one(seed))

    @_within_its_timeout
    def sample(self, k: int, seed: Any = None) -> list[Operator]:
        """
        Return a list of ``k`` independent draws, so one operator may come twice.

        Each is as from :meth:`random_element`, and they all share one count.

        EXAMPLES::

            sage: import sage_closures
            sage: C = posets.BooleanLattice(5).closures()
            sage: draws = C.sample(1000, seed=1)
            sage: all(c in C for c in draws), draws[:5] == C.sample(5, seed=1)
            (True, True)
        """
        if isinstance(k, bool) or not hasattr(k, "__index__") or k < 0:
            raise ValueError(f"k must be a whole number, 0 or more; got {k!r}")
        if k > 1 and k > (room := self._room()):
            raise self._too_many(room, "draw them in several calls")
        return list(map(self._operator, self._draws.many(operator.index(k), seed)))

    def _room(self) -> int:
        return spare_memory() // (_BYTES_OF_AN_OPERATOR + len(self._source.order))

    def _too_many(self, room: int, advice: str) -> MemoryError:
        return MemoryError(
            f"a list of over {room:,} {self._kind} operators does not fit in memory; {advice}"
        )

    def __iter__(self) -> Iterator[Operator]:
        return self._each_in_time(map(self._operator, self._systems.starting_at(0)))

    def _each_in_time(self, operators: Iterator[Operator]) -> Iterator[Operator]:
        timeout = self._systems.options.timeout
        return operators if timeout is None else EachWithin(timeout, operators)

    @_within_its_timeout
    def __bool__(self) -> bool:
        return any(True for _ in self)

    def __len__(self) -> int:
        total = int(self.cardinality())
        if total > sys.maxsize:
            raise OverflowError("there are too many for len() or list(); use .cardinality()")
        return total

    @_within_its_timeout
    def first(self) -> Operator:
        """Return the first of them, in the sequence of the iteration. Nothing is counted."""
        for closure in self:
            return closure
        raise self._none_error()

    @_within_its_timeout
    def last(self) -> Operator:
        """Return the last of them. Nothing is counted."""
        for system in self._systems.backwards():
            return self._operator(system)
        raise self._none_error()

    @_within_its_timeout
    def next(self, closure: Any) -> Operator:
        """Return the one after this, or raise ``StopIteration``. Nothing is counted."""
        for system in self._systems.after(self._member(closure)._system):
            return self._operator(system)
        raise StopIteration(f"this is the last of the {self._kind} operators")

    def unrank(self, rank: int) -> Operator:
        """Return the one at this position in the iteration, counted from 0."""
        for closure in self[rank : rank + 1] if operator.index(rank) >= 0 else ():
            return cast(Operator, closure)
        raise _NoSuchRankError(f"there is no {self._kind} operator at position {rank}")

    @_within_its_timeout
    def rank(self, closure: Any) -> int:
        """Return the position of an operator, given as for ``closure_operator``."""
        system = self._member(closure)._system
        return self._source.integer(self._systems.rank(system))

    @_within_its_timeout
    def __getitem__(self, index: Any) -> Any:
        """One operator, or for a slice a list. Only far or negative positions need a count."""
        if not isinstance(index, slice):
            rank = operator.index(index)
            from_start = rank + int(self.cardinality()) if rank < 0 else rank
            return self.unrank(rank if from_start < 0 else from_start)
        ranks = self._ranks(index)
        room = self._room() if ranks[1:] else sys.maxsize
        if ranks[room:] and ranks[room] < self.cardinality():
            raise self._too_many(room, "go through them with a for loop, or take a shorter slice")
        return list(self._at(ranks))

    def _ranks(self, index: slice) -> range:
        """It may reach past the end."""
        start, stop, step = index.start or 0, index.stop, 1 if index.step is None else index.step
        needs_total = stop is None or min(start, stop, step) < 0
        return range(int(self.cardinality()))[index] if needs_total else range(start, stop, step)

    def _at(self, ranks: range) -> Iterator[Operator]:
        if 0 < ranks.step <= _LONGEST_STEP_TO_WALK:
            systems = islice(self._systems.starting_at(ranks.start), 0, None, ranks.step)
            for _, system in zip(ranks, systems, strict=False):
                yield self._operator(system)
            return
        at_once = _STEPS_BACK_AT_ONCE if abs(ranks.step) <= _LONGEST_STEP_TO_WALK else 1
        while part := ranks[:at_once]:
            found = list(self._at(part[::-1] if at_once > 1 else range(part[0], part[0] + 1)))
            if not found:
                return
            yield from reversed(found)
            ranks = ranks[at_once:]

    @_within_its_timeout
    def _member(self, closure: Any) -> Operator:
        member = self._operator(system_of(self._source, closure))
        if not self._systems.has(member._system):
            raise ValueError(f"{member} does not meet the constraints of {self}")
        return member

    def __contains__(self, candidate: Any) -> bool:
        """Takes whatever ``closure_operator`` takes."""
        if isinstance(candidate, Operator) and not self._source.is_same(candidate._source):
            return False
        try:
            self._member(candidate)
        except (TypeError, ValueError, LookupError):
            return False
        return True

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
        text = f"{self._kind.capitalize()} operators of an order with {elements}"
        return ", ".join([text, *descriptions(self._source, self._systems.question)])


def _in_labels(labels: list[Any], hints: CoreHints) -> dict[str, Any]:
    sequence = [labels[x] for x in hints.sequence]
    return {"sequence": sequence, "states": list(hints.states), "search": hints.search}


def _empty_set_error(message: str) -> Exception:
    if not sage_is_imported():
        return ValueError(message)
    from sage.categories.sets_cat import EmptySetError

    error: Exception = EmptySetError(message)  # a kind of ValueError
    return error
