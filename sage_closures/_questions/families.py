"""Sets of closure systems that can be listed, counted, indexed and drawn from."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, compress, islice

from .._contraction.contraction import Contraction
from .._contraction.grading import Tilt
from .._contraction.invariant import contraction_under
from .._contraction.tally import Tally
from .._cores.choice.counter import counting
from .._cores.choice.numberer import Numberer
from .._cores.engines.numbering import Records
from .._cores.machine.options import Options
from .._cores.rule.weights import Constraints
from .._isolation.tree import tree_of
from .._orders.groups import Orbits
from .._support.caching import cached_property
from .._support.deadline import at_most, timed
from .._support.exclusive import Exclusive
from .._support.rivals import first_to_end
from . import count, marginals
from .attempts import is_within_reach
from .extremes import search_for_an_extreme
from .listing import batches_of_systems, is_listed_by_the_kernel
from .lottery import SEEDS, Lottery, sized_lottery
from .numbering import systems_numbered
from .question import Question
from .ranking import past_dead_ends, rank_of, systems_after, systems_backwards, systems_from

# Systems with so many elements in all are listed in a fraction of a second, by the kernel or not.
_QUICK_LISTING = {True: 1 << 26, False: 1 << 18}
# Among dead ends, so many batches take about a second.
_FEW_BATCHES = 200
# Where no count would end, a draw may wait for a listing that is this many times longer.
_PATIENCE = 256
# The search for an extreme looks at about so many elements and clauses before anything is counted.
_FIRST_SEARCH = 20_000


def spread_over(orbits: Orbits | None, system: bytes) -> bytes:
    if orbits is None:
        return system
    chosen = set(compress(orbits, system))
    return bytes(orbit in chosen for orbit in orbits)


class Family:
    """All systems within the constraints, or those that a group keeps."""

    def __init__(self, question: Question, options: Options) -> None:
        self.question, self.options = question, options
        self.order, self.constraints = question.order, question.constraints

    def _weighted(self, constraints: Constraints, tally: Tally) -> int:
        if constraints.are_hopeless(self.order):
            return 0
        tree = tree_of(self.order)
        return contraction_under(self.question.orbits, tree, constraints, tally).total

    def _plain_count(self, weighted: count.Weighted) -> int:
        with counting(self.options, self.question.subject()) as counter:
            return weighted(count.tally_of(counter))

    def _all_sizes(self, weighted: count.Weighted) -> list[int]:
        with counting(self.options, self.question.subject()) as counter:
            return count.count_all_sizes(weighted, len(self.order), counter)

    def _rival_batches(self, batches: Iterator[list[bytes]]) -> Iterator[list[int] | None]:
        """An engine that is asked for by name is meant as a second route, and has no rival."""
        return (
            iter(()) if self.options.algorithm else count.listed_by_size(batches, len(self.order))
        )

    def _count(self, constraints: Constraints) -> int:
        """Of the systems themselves, within narrower constraints."""
        weighted = partial(self._weighted, constraints)
        if (sizes := constraints.sizes) is None:
            return self._plain_count(weighted)
        listed = self._rival_batches(Family._batches(self, constraints))
        return sum(count.count_some_sizes(partial(self._all_sizes, weighted), sizes, listed))

    def _listing(self, constraints: Constraints) -> Iterator[bytes]:
        if not constraints.demands.clauses and constraints.sizes is None:
            return chain.from_iterable(self._batches(constraints))
        terms = len(self.order), constraints, self._batches, self._count
        return chain.from_iterable(past_dead_ends(*terms))

    def _batches(self, constraints: Constraints) -> Iterator[list[bytes]]:
        return batches_of_systems(self.order, constraints, self.question.orbits)

    def member_batches(self) -> Iterator[list[bytes]]:
        """Nothing is counted, so among dead ends many may be empty."""
        return self._batches(self.constraints)

    @cached_property
    def total(self) -> int:
        if (algorithm := self.options.algorithm) in count.REFERENCE_ALGORITHMS:
            return count.count_by_reference(self.question, algorithm, bool(self.options.checkpoint))
        if self.constraints.sizes is None:
            return self._plain_count(self.question.weighted_count)
        return sum(self.by_size)

    def total_if_listed_in(self, seconds: float) -> int | None:
        with at_most(seconds):
            return sum(map(len, self.member_batches()))
        return None

    @cached_property
    def _whatever_the_size(self) -> list[int]:
        return self._all_sizes(self.question.weighted_count)

    @cached_property
    def by_size(self) -> list[int]:
        if (sizes := self.constraints.sizes) is None:
            return self._whatever_the_size
        listed = self._rival_batches(self.member_batches())
        return count.count_some_sizes(lambda: self._whatever_the_size, sizes, listed)

    def starting_at(self, rank: int) -> Iterator[bytes]:
        return systems_from(rank, len(self.order), self.constraints, self._listing, self._count)

    def rank(self, system: bytes) -> int:
        return rank_of(system, self.constraints, self._listing, self._count)

    def after(self, system: bytes) -> Iterator[bytes]:
        return systems_after(system, self.constraints, self._listing)

    def backwards(self) -> Iterator[bytes]:
        return systems_backwards(len(self.order), self.constraints, self._listing)

    def has(self, system: bytes) -> bool:
        return self.constraints.are_met(system) and system == spread_over(
            self.question.orbits, system
        )

    def marginals(self) -> list[int]:
        """For each element, the number of systems that hold it."""
        question, constraints, size = self.question, self.constraints, len(self.order)

        def holding(x: int) -> int:
            return self._count(replace(constraints, containing=constraints.containing | {x}))

        def one_by_one() -> list[int]:
            return marginals.marginals_one_by_one(question, self.total, holding)

        if question.is_hopeless:
            return [0] * size
        if constraints.sizes is not None:
            listed = marginals.listed_marginals(self.member_batches(), size)
            return first_to_end(one_by_one, listed, count.FIRST_BATCHES)
        with counting(replace(self.options, executor=None)) as counter:
            self.total, found = marginals.marginals_at_once(question, counter)
        return one_by_one() if found is None else found

    def extreme(self, largest: bool) -> bytes | None:
        """A system with the fewest elements, or the most."""

        def by_counting() -> list[bytes]:
            counts = self._whatever_the_size
            sizes = [k for k, n in enumerate(counts) if n and self.constraints.allow_the_size(k)]
            best = sizes[-1:] if largest else sizes[:1]
            return self._of_sizes(range(best[0], best[0] + 1)).drawn([0]) if best else []

        if self.question.is_hopeless:
            return None
        search = search_for_an_extreme(self.order, self.constraints, self.question.orbits, largest)
        steps = 4 + _FIRST_SEARCH // (1 + len(self.order) + len(self.constraints.demands.clauses))
        return next(iter(first_to_end(by_counting, search, steps)), None)

    @cached_property
    def _records(self) -> Exclusive[Records]:
        return Exclusive(Records)

    @contextmanager
    def _numbering(self) -> Iterator[Numberer]:
        """It runs on this machine, and is not saved."""
        with (
            counting(replace(self.options, executor=None)) as counter,
            self._records.taken() as kept,
        ):
            yield Numberer(counter, kept)

    def _numbered(self, orbits: Orbits | None, tilt: Tilt) -> Lottery:
        """Of the unions of these orbits, whatever their size."""
        with self._numbering() as numberer:
            tally = Tally(numberer.count, numberer.machine, keep=True, tilt=tilt)
            contraction = contraction_under(orbits, tree_of(self.order), self.constraints, tally)
        lots = contraction.total * (SEEDS if tilt.left_out > 1 else 1)
        return Lottery(lots, partial(self._systems_numbered, contraction, orbits))

    def _systems_numbered(
        self, contraction: Contraction, orbits: Orbits | None, lots: Sequence[int]
    ) -> list[bytes]:
        with self._numbering() as numberer:
            systems = systems_numbered(contraction, lots, numberer)
        return [spread_over(orbits, system) for system in systems]

    def _tilted(self, tilt: Tilt) -> Lottery | None:
        """It takes no notice of sizes."""
        return self._numbered(self.question.orbits, tilt)

    def _by_listing(self, ranks: Sequence[int]) -> list[bytes]:
        wanted = set(ranks)
        listed = zip(range(max(ranks) + 1), self.starting_at(0), strict=False)
        found = {rank: system for rank, system in listed if rank in wanted}
        return [found[rank] for rank in ranks]

    def _at_ranks(self, ranks: Sequence[int]) -> list[bytes]:
        found = {rank: next(self.starting_at(rank)) for rank in timed(set(ranks))}
        return [found[rank] for rank in ranks]

    def _of_sizes(self, sizes: range) -> Lottery:
        def at_ranks(size: int, ranks: Sequence[int]) -> list[bytes]:
            exactly = replace(self.constraints, sizes=range(size, size + 1))
            family = type(self)(replace(self.question, constraints=exactly), self.options)
            return family._at_ranks(ranks)

        return sized_lottery(self._whatever_the_size, sizes, self._tilted, at_ranks)

    def _is_better_listed(self) -> bool:
        """Than drawn under a tilt. A seed must give the same draws, so no clock is asked."""
        constraints, has_kernel = self.constraints, is_listed_by_the_kernel(self.order)
        entries, most = self.total * len(self.order), _QUICK_LISTING[has_kernel]
        if entries <= most:
            if not (constraints.demands.clauses or constraints.fixed[1] or self.question.orbits):
                return True  # the listing meets no dead ends
            few = _FEW_BATCHES + (0 if has_kernel else self.total)  # Python lists one at a time
            if next(islice(self._batches(constraints), few, None), None) is None:
                return True
        return entries <= _PATIENCE * most and not is_within_reach(self.question, self.options)

    @cached_property
    def _lottery(self) -> Lottery:
        if self.question.is_hopeless:
            return Lottery(0, self._by_listing)
        if (sizes := self.constraints.sizes) is None:
            lottery = self._tilted(Tilt())
        else:
            lottery = None if self._is_better_listed() else self._of_sizes(sizes)
        if lottery and sizes is None and not self.question.counts_classes:
            self.total = lottery.lots
        return lottery or Lottery(self.total, self._by_listing)

    @property
    def lots(self) -> int:
        """Each number below this draws a system, and all systems are equally likely."""
        return self._lottery.lots

    def drawn(self, lots: Sequence[int]) -> list[bytes]:
        return self._lottery.drawn(lots)
