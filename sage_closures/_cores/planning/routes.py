"""
What a plain count has shown, for the count by size that follows it.

A sweep that proved far narrower than its plan keeps its sequence and its true widths, since a new
plan would be as gloomy. Any other is planned anew: by size, more planning pays.
"""

from collections.abc import Hashable

from ..machine.machine import Machine
from ..rule.rule import Rule
from .plan import Plan
from .work import BRIEF_WORK, LEAD


def _key(rule: Rule) -> Hashable:
    """All that decides which sequences are possible."""
    kinds = (
        (bool(out), bool(free), bool(forced), free == forced) for out, free, forced in rule.weights
    )
    return rule.graph.outline(), tuple(kinds)


class Routes:
    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[list[int], list[float]]] = {}

    def note(self, plan: Plan, true_widths: list[float]) -> None:
        if BRIEF_WORK < sum(true_widths) < sum(plan.widths) / LEAD:
            self._known[_key(plan.rule)] = plan.sequence, true_widths

    def plan_for(self, rule: Rule, machine: Machine) -> Plan | None:
        route = self._known.get(_key(rule)) if rule.digit_bytes and self._known else None
        return Plan.following(rule, machine, *route) if route else None
