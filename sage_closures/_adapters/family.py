"""The set of all closure operators of an order."""

import operator
import random
import sys
from collections.abc import Iterator
from typing import Any

from .._counting.counts import counting
from .._counting.listing import closure_systems
from .._counting.membership import element_without_closure
from .._counting.options import Options
from .._counting.sampling import Sampler
from .._counting.weights import Constraints
from .._features import sage_is_imported
from .._text import counted, listed
from .labelled import LabelledOrder
from .operators import ClosureOperator


class Closures:
    """The closure operators of an order, as returned by ``closures``. Nothing is done early."""

    def __init__(self, source: LabelledOrder, constraints: Constraints, options: Options) -> None:
        self._source, self._constraints, self._options = source, constraints, options
        self._total: int | None = None
        self._sampler: Sampler | None = None

    def cardinality(self) -> int:
        """Return their exact number."""
        if self._total is None:
            with counting(self._options) as counter:
                self._total = counter.contract(self._source.tree, self._constraints).total
        return self._source.integer(self._total)

    def random_element(self, seed: Any = None) -> ClosureOperator:
        """
        Return one of them, each with exactly the same probability.

        The first call counts; later calls reuse its work. ``seed`` is an integer or a
        ``random.Random``. Without it, the draw follows ``set_random_seed`` in Sage and
        ``random.seed`` elsewhere.
        """
        randomness = _randomness(seed)
        with counting(self._options) as counter:
            if self._sampler is None:
                contraction = counter.contract(self._source.tree, self._constraints, keep=True)
                self._total, self._sampler = contraction.total, Sampler(contraction)
            if not self._total:
                raise ValueError("no closure operator meets the constraints, so none can be drawn")
            return ClosureOperator(
                self._source, self._sampler.sample(randomness.randrange, counter)
            )

    def __iter__(self) -> Iterator[ClosureOperator]:
        for system in closure_systems(self._source.order, self._constraints):
            yield ClosureOperator(self._source, system)

    def __bool__(self) -> bool:
        return any(True for _ in self)

    def __len__(self) -> int:
        total = int(self.cardinality())
        if total > sys.maxsize:
            raise OverflowError("there are too many for len() or list(); use .cardinality()")
        return total

    def __contains__(self, candidate: Any) -> bool:
        """Takes an operator, or a set of elements."""
        if isinstance(candidate, ClosureOperator):
            if not self._source.is_same(candidate._source):
                return False
            candidate = candidate.fixed_points
        try:
            chosen = self._source.flags(candidate)
        except (TypeError, ValueError):
            return False
        return (
            all(chosen[x] for x in self._constraints.containing)
            and not any(chosen[x] for x in self._constraints.avoiding)
            and element_without_closure(self._source.order, chosen) is None
        )

    def _named_constraints(self) -> tuple[frozenset[Any], ...]:
        return tuple(map(self._source.named, self._constraints))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Closures):
            return NotImplemented
        same_constraints = self._named_constraints() == other._named_constraints()
        return same_constraints and self._source.is_same(other._source)

    def __hash__(self) -> int:
        return hash((len(self._source.order), self._named_constraints()))

    def __repr__(self) -> str:
        text = f"Closure operators of an order with {counted(len(self._source.order), 'element')}"
        for verb, members in zip(("fixing", "moving"), self._constraints, strict=True):
            if members:
                names = (self._source.labels[x] for x in sorted(members))
                text += f", {verb} {{{listed(names, len(members))}}}"
        return text

    def __reduce__(self) -> Any:
        from .functions import closures

        return closures, (self._source.stored, *map(list, self._named_constraints()))


def _randomness(seed: Any) -> Any:
    if isinstance(seed, random.Random):
        return seed
    if seed is not None:
        if not hasattr(seed, "__index__"):
            raise TypeError(f"seed must be an integer, a random.Random or None; got {seed!r}")
        return random.Random(operator.index(seed))
    if sage_is_imported():
        from sage.misc.randstate import current_randstate

        return current_randstate().python_random()
    return random
