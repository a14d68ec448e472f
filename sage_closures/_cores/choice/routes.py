"""
What a plain count has shown, for the count by size that follows it.

A sweep that proved far narrower than its plan keeps its sequence and its true widths, since a new
plan would be as gloomy. Any other is planned anew: by size, more planning pays.
"""

from collections.abc import Hashable, Sequence

from ..engines.contract import Engine
from ..engines.sweep import Sweep
from ..machine.machine import Machine
from ..planning.plan import Plan
from ..planning.work import BRIEF_WORK, LEAD
from ..rule.rule import Rule


def _key(rule: Rule) -> Hashable:
    """All that decides which sequences are possible."""
    kinds = (
        (bool(out), bool(free), bool(forced), free == forced) for out, free, forced in rule.weights
    )
    return rule.graph.outline(), tuple(kinds)


class Routes:
    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[list[int], list[float]]] = {}

    def note(self, engines: Sequence[Engine]) -> None:
        for one in engines:
            if isinstance(one, Sweep) and (
                BRIEF_WORK < sum(one.true_widths) < sum(one.plan.widths) / LEAD
            ):
                self._known[_key(one.plan.rule)] = one.plan.sequence, one.true_widths

    def plan_for(self, rule: Rule, machine: Machine) -> Plan | None:
        route = self._known.get(_key(rule)) if rule.digit_bytes and self._known else None
        return Plan.following(rule, machine, *route) if route else None
