"""All steps in turn. None depends on how the elements are numbered, so symmetry is kept."""

from collections.abc import Sequence
from functools import partial, reduce

from ..rule import Rule
from .defined import without_defined_elements
from .implications import with_implications_in_order
from .step import Numbered, RequireMemory, Step
from .twins import with_twins_together
from .units import with_fewer_clauses


def simplified(rule: Rule, require_memory: RequireMemory) -> Step:
    steps = [Step(rule)]

    def take(step: Step | None) -> bool:
        steps.extend([step] if step else [])
        return step is not None

    take(with_twins_together(rule, require_memory))
    if rule.clauses:
        # This comes first, since it reads implications that the weights would settle.
        take(without_defined_elements(steps[-1].rule, require_memory))
        take(with_fewer_clauses(steps[-1].rule))
        if take(with_implications_in_order(steps[-1].rule)):
            take(with_fewer_clauses(steps[-1].rule))
    ways_back = [step.back for step in reversed(steps)]

    def back(fates: Sequence[int], rest: int) -> Numbered:
        for way in ways_back:
            fates, rest = way(fates, rest)
        return fates, rest

    ways = [step.shares_back for step in reversed(steps) if step.shares_back]
    shares_back = partial(reduce, lambda shares, way: way(shares), ways)
    return Step(steps[-1].rule, back, shares_back if len(ways) == len(steps) else None)
