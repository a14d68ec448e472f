"""
What a plain count has shown, for the count by size that follows it.

A long sweep has had all the planning that helps, and its widths are now known, where a new plan
would only estimate them.
"""

from collections.abc import Hashable, Sequence

from ..engines.contract import Engine
from ..engines.sweep import Sweep
from ..machine.machine import Machine
from ..planning.plan import Plan
from ..planning.work import BRIEF_WORK
from ..rule.rule import Rule


def _outline(rule: Rule) -> Hashable:
    """All that decides which sequences are possible."""
    covers, weights, conditions = rule.graph
    kinds = ((bool(out), bool(free), bool(forced), free == forced) for out, free, forced in weights)
    return tuple(map(tuple, covers)), tuple(kinds), tuple(conditions)


class Routes:
    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[list[int], list[float]]] = {}

    def note(self, engines: Sequence[Engine]) -> None:
        for one in engines:
            if isinstance(one, Sweep) and sum(one.true_widths) > BRIEF_WORK:
                self._known[_outline(one.plan.rule)] = one.plan.sequence, one.true_widths

    def plan_for(self, rule: Rule, machine: Machine) -> Plan | None:
        route = self._known.get(_outline(rule)) if rule.digit_bytes and self._known else None
        return Plan.following(rule, machine, *route) if route else None
