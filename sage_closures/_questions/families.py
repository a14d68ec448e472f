"""Sets of closure systems that can be listed, counted, indexed and drawn from."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, compress

from .._contraction.contraction import Contraction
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
from .._support.exclusive import Exclusive
from .count import count_closures
from .listing import batches_of_systems
from .numbering import systems_numbered
from .question import Question
from .ranking import past_dead_ends, rank_of, systems_after, systems_backwards, systems_from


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

    def _count(self, constraints: Constraints) -> int:
        """Of the systems themselves, within narrower constraints."""
        with counting(self.options, self.question.subject()) as counter:
            if constraints.are_hopeless(self.order):
                return 0
            tally = Tally(counter.count, counter.machine)
            return contraction_under(
                self.question.orbits, tree_of(self.order), constraints, tally
            ).total

    def _listing(self, constraints: Constraints) -> Iterator[bytes]:
        if not constraints.demands.clauses:
            return chain.from_iterable(self._batches(constraints))
        terms = len(self.order), constraints, self._batches, self._count
        return chain.from_iterable(past_dead_ends(*terms))

    def _batches(self, constraints: Constraints) -> Iterator[list[bytes]]:
        return batches_of_systems(self.order, constraints, self.question.orbits)

    @cached_property
    def total(self) -> int:
        return count_closures(self.question, self.options)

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

    @cached_property
    def _numbered(self) -> Contraction:
        with self._numbering() as numberer:
            contraction = self.question.contracted(
                Tally(numberer.count, numberer.machine, keep=True)
            )
        self.total = contraction.total
        return contraction

    @property
    def lots(self) -> int:
        """Each number below this draws a system, and each system has equally many."""
        return 0 if self.question.is_hopeless else self._numbered.total

    def drawn(self, lots: Sequence[int]) -> list[bytes]:
        contraction = self._numbered
        with self._numbering() as numberer:
            systems = systems_numbered(contraction, lots, numberer)
        return [spread_over(self.question.orbits, system) for system in systems]
