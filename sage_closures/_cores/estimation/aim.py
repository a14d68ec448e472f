"""
An estimate for some sizes only. Each state then knows its size, and a run ends with one for each.

Sizes far from the usual one would hardly be met. So each chosen element is given a weight that
makes them usual, and that weight is divided out at the end.
"""

import math
import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..._support.features import kernel
from ..planning.plan import Plan
from .evidence import log_of_a_sum

_WIDTH_OF_A_TRIAL, _MOST_TRIALS = 512, 24
_LONGEST_STEP = 1.5  # of the tilt


class Aim(NamedTuple):
    """The usual one takes every size as 0."""

    sizes_of_nodes: Sequence[int] = ()
    sizes: range = range(1)
    tilt: float = 0  # the natural logarithm of that weight
    share: float = 1  # of a run that is expected to have one of the sizes

    def sweep(self, plan: Plan, is_as_planned: bool) -> "kernel.ThinnedSweep":
        """Two keep their tables, and take turns with the rest of the memory."""
        terms = self.sizes_of_nodes, self.tilt / math.log(2), plan.machine.memory_limit // 4
        return kernel.ThinnedSweep(plan.compiled, is_as_planned, *terms, plan.machine.poll)

    def log_count(self, by_size: Iterable[tuple[int, float]]) -> float:
        return log_of_a_sum([log - k * self.tilt for k, log in by_size if k in self.sizes])


def aim_at(sizes: range, of_elements: Sequence[int], plan: Plan, randomness: random.Random) -> Aim:
    """Newton's method, on short runs, brings the mean size to the nearest of those wanted."""
    graph, machine = plan.rule.graph, plan.machine
    of_nodes = dict(zip(graph.elements(), of_elements, strict=True))
    aim, target = Aim([of_nodes.get(x, 0) for x in range(len(graph.covers))], sizes), None
    for _ in range(_MOST_TRIALS):
        sweep = aim.sweep(plan, True)
        for _ in range(2):  # the first teaches the second
            ((by_size, _),) = sweep.run(
                _WIDTH_OF_A_TRIAL, [randomness.getrandbits(64)], machine.poll
            )
        if (total := log_of_a_sum([log for _, log in by_size])) == -math.inf:
            continue
        chances = {k: math.exp(log - total) for k, log in by_size}
        mean = sum(k * chance for k, chance in chances.items())
        variance = sum((k - mean) ** 2 * chance for k, chance in chances.items())
        target = min(max(mean, sizes[0]), sizes[-1]) if target is None else target
        share = sum(chance for k, chance in chances.items() if k in sizes)
        aim = aim._replace(share=max(share, 1 / _WIDTH_OF_A_TRIAL))
        if abs(target - mean) < 0.5 * math.sqrt(variance) + 0.3:
            break
        step = (target - mean) / max(variance, 0.5)
        aim = aim._replace(tilt=aim.tilt + min(max(step, -_LONGEST_STEP), _LONGEST_STEP))
    return aim
