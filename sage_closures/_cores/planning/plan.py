"""The kernel's plan for a rule: its symmetries, a sequence of its elements, and their cost."""

import math
from collections import Counter
from collections.abc import Sequence
from copy import copy

from ..._support.features import kernel
from ..machine.machine import Machine
from ..rule.rule import Rule
from .work import BRIEF_WORK, MODEST_WORK, SHORT_WORK, STATES_PER_WORK

# The search for symmetry may take a part of the sweep's time, and at most about a second.
_SYMMETRY_OPERATIONS_PER_WORK = 10
# Estimates know a listed subgroup of at most this order, so no more gain is relied on.
_LARGEST_LISTED_GROUP = 5040
# By size, a state costs as much as so many plain ones, and one more for so many bytes of the count.
_COST_BY_SIZE, _BYTES_OF_A_COST = 4, 400
_BYTES_OF_A_CLAUSE = 200  # in all its copies


def _pairs_across(sets: Sequence[Sequence[int]]) -> int:
    sizes = list(map(len, sets))
    return (sum(sizes) ** 2 - sum(size**2 for size in sizes)) // 2


def planning_bytes(rule: Rule) -> float:
    """About six bits for each pair of a node and a node or an edge, and the pairwise clauses."""
    covers, _, conditions, clauses = rule.graph
    edges = len(conditions) or sum(len(upper) for upper in covers if len(upper) > 1)
    pairs = sum(_pairs_across(rows[1:]) for is_pairwise, rows in clauses if is_pairwise)
    pairs = min(pairs, len(covers) ** 2 // 2)
    return len(covers) * (len(covers) + edges) * 3 / 4 + _BYTES_OF_A_CLAUSE * pairs


def planning_work(rule: Rule) -> float:
    return planning_bytes(rule) / 8


def require_room_to_plan(rule: Rule, machine: Machine) -> None:
    machine.poll()
    machine.require_memory(
        planning_bytes(rule),
        f"planning a sweep of {len(rule):,} elements that no isolated suborder shrinks",
    )


class Plan:
    """A sequence names the nodes of the rule's graph. ``start`` is one to begin with."""

    def __init__(self, rule: Rule, machine: Machine, start: Sequence[int] = ()) -> None:
        require_room_to_plan(rule, machine)
        self.rule, self.machine = rule, machine
        self.compiled = kernel.Plan(rule.graph, rule.digit_bytes // 8, start, machine.poll)
        self.group_order: float | None = None
        self.is_improved = False
        self.passes = 1.0  # how many times as long as the count its task takes

    @property
    def sequence(self) -> list[int]:
        return self.compiled.order

    @property
    def widths(self) -> list[float]:
        """The estimated number of states after each step."""
        return self.compiled.widths

    @property
    def work(self) -> float:
        """For all of them. Until the plan is improved, it knows nothing of symmetry."""
        return self.compiled.work / self.states_per_work

    @property
    def states_per_work(self) -> float:
        cost = self.compiled.state_cost * self.passes
        if digit_bytes := self.rule.digit_bytes:
            cost += _COST_BY_SIZE - 1 + len(self.rule) * digit_bytes / _BYTES_OF_A_COST
        return STATES_PER_WORK / cost

    @property
    def gain_of_symmetry(self) -> float:
        """At most. Its square root is more usual."""
        return min(self.group_order or 1, _LARGEST_LISTED_GROUP)

    @property
    def hoped_gain(self) -> float:
        """
        Against a brief sweep, it does not pay to find out what symmetry gains.

        A symmetric sweep with clauses may be ten times as long as its plan says.
        """
        is_brief = self.work <= (SHORT_WORK if self.rule.clauses else BRIEF_WORK / 3)
        return 1 if is_brief else self.gain_of_symmetry

    @property
    def defies_estimates(self) -> bool:
        """So does a group far past the listed one that moves most elements."""
        if (self.group_order or 1) < _LARGEST_LISTED_GROUP**2:
            return False
        orbits = self.orbits()
        return 2 * sum(size == 1 for size in Counter(orbits).values()) < len(orbits)

    def find_symmetry(self, misjudgement: float = 1) -> None:
        work = self.work * misjudgement
        if self.group_order is None and work > MODEST_WORK:
            operations = _SYMMETRY_OPERATIONS_PER_WORK * min(work + MODEST_WORK, 1.5 * BRIEF_WORK)
            self.group_order = self.compiled.find_symmetry(operations, self.machine.poll)

    def orbits(self) -> list[int]:
        """Equal numbers for nodes that the symmetries found so far exchange."""
        return self.compiled.orbits

    def generators(self) -> list[list[int]]:
        """Of the symmetries that have been found so far."""
        return self.compiled.generators

    def with_one_sequence(self) -> "Plan":
        """The one that does best where estimates fail. Its widths are not known."""
        other = copy(self)
        other.compiled = self.compiled.with_one_sequence(self.machine.poll)
        return other

    def improve(self, most_work: float, misjudgement: float = 1) -> None:
        """``misjudgement`` is the factor by which the estimates are known to be too low."""
        self.find_symmetry(misjudgement)
        self.compiled.improve(most_work, misjudgement, self.machine.threads, self.machine.poll)
        self.is_improved = True

    def misjudgement(self, planned: float, met: float, is_strict: bool) -> float | None:
        """How many times too hopeful it has been so far, if that makes it pay to plan again."""
        return self.compiled.misjudgement(planned, met, is_strict)

    @classmethod
    def following(
        cls, rule: Rule, machine: Machine, sequence: Sequence[int], widths: Sequence[float]
    ) -> "Plan":
        """One that was made elsewhere, or earlier. Its estimates may be wrong by any factor."""
        plan = cls(rule, machine, sequence)
        plan.compiled.follow(sequence, widths)
        plan.find_symmetry(math.inf)
        plan.is_improved = True
        return plan

    def position(self) -> "kernel.Position":
        return kernel.Position(self.compiled)
