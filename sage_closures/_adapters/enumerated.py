"""What every family can do: be counted, estimated, listed, indexed and drawn from."""

import inspect
import operator
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial, wraps
from itertools import islice
from typing import Any, Generic, TypeVar, cast

from .._cores.machine.limits import spare_memory
from .._cores.machine.options import positive_integer
from .._questions.families import Family
from .._questions.inclusion import under_inclusion
from .._support.caching import cached_property
from .._support.deadline import EachWithin, time_limit
from .._support.features import sage_is_imported
from .draws import Draws
from .estimates import Estimate, Forecast
from .estimating import estimate_of, forecast_of, goal_of
from .labelled import LabelledOrder

Member = TypeVar("Member")
_Method = TypeVar("_Method", bound=Callable[..., Any])

# With a longer step, finding each position anew is quicker than listing all between.
_LONGEST_STEP_TO_WALK = 1000
# Listing runs forwards only, so a backward slice is made of short forward ones.
_STEPS_BACK_AT_ONCE = 100_000
_BYTES_OF_A_MEMBER = 100


class _NoSuchRankError(IndexError, ValueError):
    """Python expects the one, and Sage's enumerated sets raise the other."""


def within_its_timeout(method: _Method) -> _Method:
    @wraps(method)
    def limited(family: "Enumerated[Any]", /, *arguments: Any, **keywords: Any) -> Any:
        with time_limit(family._systems.options.timeout):
            return method(family, *arguments, **keywords)

    return cast(_Method, limited)


class Enumerated(Generic[Member]):
    """Each member stands for one closure system of ``_source``. Subclasses say which."""

    _source: LabelledOrder
    _systems: Family
    _noun: str
    _grows_with_its_system: bool

    def _made(self, system: bytes) -> Member:
        raise NotImplementedError

    def _system_of(self, candidate: Any) -> bytes:
        """A ``ValueError`` says why it is no member."""
        raise NotImplementedError

    @within_its_timeout
    def _member(self, candidate: Any) -> Member:
        return self._made(self._system_of(candidate))

    @cached_property
    def _draws(self) -> Draws:
        return Draws(self._systems, self._noun)

    @within_its_timeout
    def cardinality(self) -> int:
        """Return their exact number."""
        return self._source.integer(self._systems.total)

    def _none_error(self) -> Exception:
        return _empty_set_error(f"no {self._noun} meets the constraints")

    @within_its_timeout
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

    @within_its_timeout
    def forecast(self) -> Forecast:
        """Return a :class:`Forecast` of what :meth:`cardinality` would cost."""
        return forecast_of(self._source, self._systems, False, time.monotonic())

    @within_its_timeout
    def poset(self, *, max_size: int = 20_000) -> Any:
        """
        Return the order that they form themselves. For operators, ``c <= d`` if ``c(x) <= d(x)``.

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
            raise self._more_than(most)
        systems, order = found if self._grows_with_its_system else (found[0][::-1], found[1].dual())
        return self._source.build_poset(list(map(self._made, systems)), order, False)

    @within_its_timeout
    def plot_all(
        self, labels: Any = True, *, columns: int | None = None, max_size: int = 64, **style: Any
    ) -> Any:
        """
        Return one figure that shows each of them, in rows of ``columns`` diagrams.

        ``labels`` and ``style`` are the arguments of a member's ``plot``. A family with more than
        ``max_size`` members is refused with a ``ValueError``.

        EXAMPLES::

            sage: import sage_closures
            sage: posets.PentagonPoset().closures(satisfying="nucleus").plot_all(classes=True)
            <5 Hasse diagrams of 5 elements; .save(path) writes it to a file>
        """
        members: list[Any] = list(
            islice(self, (most := positive_integer("max_size", max_size)) + 1)
        )
        if not members:
            raise self._none_error()
        if len(members) > most:
            raise self._more_than(most)
        asked = inspect.signature(members[0].plot).bind(labels, **style)
        asked.apply_defaults()
        return members[0]._sheet(members, asked.arguments | {"columns": columns})

    def _more_than(self, most: int) -> ValueError:
        return ValueError(
            f"there are more than {most:,} of these {self._noun}s; raise max_size, or narrow them"
        )

    @within_its_timeout
    def random_element(self, seed: Any = None) -> Member:
        """
        Return one of them, each with exactly the same probability.

        The first call counts, and keeps its work for later ones. ``seed`` is an integer or a
        ``random.Random``. Without it, the draw follows ``set_random_seed`` in Sage and
        ``random.seed`` elsewhere. A seed repeats its draws with any ``threads`` and
        ``memory_limit``, but perhaps not with another ``algorithm``, in another release, or without
        the compiled kernel.
        """
        return self._made(self._draws.one(seed))

    @within_its_timeout
    def sample(self, k: int, seed: Any = None) -> list[Member]:
        """
        Return a list of ``k`` independent draws, so one of them may come twice.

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
        return list(map(self._made, self._draws.many(operator.index(k), seed)))

    def _room(self) -> int:
        return spare_memory() // (_BYTES_OF_A_MEMBER + len(self._source.order))

    def _too_many(self, room: int, advice: str) -> MemoryError:
        return MemoryError(
            f"a list of over {room:,} {self._noun}s does not fit in memory; {advice}"
        )

    def __iter__(self) -> Iterator[Member]:
        return self._each_in_time(map(self._made, self._systems.starting_at(0)))

    def _each_in_time(self, members: Iterator[Member]) -> Iterator[Member]:
        timeout = self._systems.options.timeout
        return members if timeout is None else EachWithin(timeout, members)

    @within_its_timeout
    def __bool__(self) -> bool:
        return any(True for _ in self)

    def __len__(self) -> int:
        total = int(self.cardinality())
        if total > sys.maxsize:
            raise OverflowError("there are too many for len() or list(); use .cardinality()")
        return total

    @within_its_timeout
    def first(self) -> Member:
        """Return the first of them, in the sequence of the iteration. Nothing is counted."""
        for closure in self:
            return closure
        raise self._none_error()

    @within_its_timeout
    def last(self) -> Member:
        """Return the last of them. Nothing is counted."""
        for system in self._systems.backwards():
            return self._made(system)
        raise self._none_error()

    @within_its_timeout
    def next(self, closure: Any) -> Member:
        """Return the one after this, or raise ``StopIteration``. Nothing is counted."""
        for system in self._systems.after(self._system_of(closure)):
            return self._made(system)
        raise StopIteration(f"this is the last of the {self._noun}s")

    def unrank(self, rank: int) -> Member:
        """Return the one at this position in the iteration, counted from 0."""
        for closure in self[rank : rank + 1] if operator.index(rank) >= 0 else ():
            return cast(Member, closure)
        raise _NoSuchRankError(f"there is no {self._noun} at position {rank}")

    @within_its_timeout
    def rank(self, closure: Any) -> int:
        """Return the position of one of them, given as for the test ``in``."""
        system = self._system_of(closure)
        return self._source.integer(self._systems.rank(system))

    @within_its_timeout
    def __getitem__(self, index: Any) -> Any:
        """One of them, or for a slice a list. Only far or negative positions need a count."""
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

    def _at(self, ranks: range) -> Iterator[Member]:
        if 0 < ranks.step <= _LONGEST_STEP_TO_WALK:
            systems = islice(self._systems.starting_at(ranks.start), 0, None, ranks.step)
            for _, system in zip(ranks, systems, strict=False):
                yield self._made(system)
            return
        at_once = _STEPS_BACK_AT_ONCE if abs(ranks.step) <= _LONGEST_STEP_TO_WALK else 1
        while part := ranks[:at_once]:
            found = list(self._at(part[::-1] if at_once > 1 else range(part[0], part[0] + 1)))
            if not found:
                return
            yield from reversed(found)
            ranks = ranks[at_once:]

    def __contains__(self, candidate: Any) -> bool:
        try:
            self._member(candidate)
        except (TypeError, ValueError, LookupError):
            return False
        return True


def _empty_set_error(message: str) -> Exception:
    if not sage_is_imported():
        return ValueError(message)
    from sage.categories.sets_cat import EmptySetError

    error: Exception = EmptySetError(message)  # a kind of ValueError
    return error
