"""The rest of an order sees only whether none, one or several of some twins are chosen."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...._orders.groups import classes, twins
from ...._orders.order import collapsed
from ...._support.deadline import timed
from ..orbits import orbit_rule
from ..rule import Core, Rule
from ..weights import Fate, Shares, Weights
from .step import Numbered, RequireMemory, Step

# Listed killers cost more than those of an order, so a few twins stay as they are.
# Those with at most one element below them hardly widen a layer, so there it takes more.
_FEWEST_TWINS, _TIMES_AS_MANY_AT_THE_BOTTOM = 20, 5
# Listing them takes quadratic time, which must not outweigh what the twins would cost. A long order
# that can be counted is thin, and there twins cost little unless they are most of it.
_MOST_OTHERS_FOR_A_TWIN, _LONG_ORDER = 15, 600


class _Crowd(NamedTuple):
    """Twins with equal weights."""

    members: Sequence[int]
    weights: Weights

    def _ways(self, size: int, fewest: int) -> int:
        """The weight of choosing at least none, one or two among so many free ones."""
        out, free, _ = self.weights
        too_few = out**size, size * out ** max(size - 1, 0) * free
        return int((out + free) ** size - sum(too_few[:fewest]))

    def pair(self) -> tuple[Weights, Weights]:
        """Of an element that is chosen if one is, and of one that is chosen if several are."""
        size = len(self.members)
        some, several = self._ways(size, 1), self._ways(size, 2)
        first = Weights(self.weights.out**size, some - several, 1)
        return first, Weights(1, several, self.weights.forced**size)

    def share(self, first: Weights, second: Weights) -> Weights:
        """That of each member, from those of the pair."""
        size, (_, several, forced) = len(self.members), second
        just_one = sum(first[1:]) - several - forced
        with_this = self.weights.free * self._ways(size - 1, 1)
        free = just_one // size + (several and several // self._ways(size, 2) * with_this)
        return Weights(sum(first) - free - forced, free, forced)

    def spread(self, first: int, second: int, number: int) -> Numbered:
        """From the fates of the pair, and a number below its weight."""
        size, (out, free, _) = len(self.members), self.weights
        if not first or second == Fate.FORCED:
            return [second] * size, number
        if not second:
            number, chosen = divmod(number, size)
            return [Fate.FREE if i == chosen else Fate.OUT for i in range(size)], number
        fates, rest, fewest = [], 0, 2
        for left in timed(reversed(range(size))):
            if fewest:
                without = out * self._ways(left, fewest)
                is_chosen = number >= without
                number, digit = divmod(number - without * is_chosen, free if is_chosen else out)
                fewest -= is_chosen
            else:
                number, digit = divmod(number, out + free)
                is_chosen = digit >= out
                digit -= out * is_chosen
            fates.append(Fate.FREE if is_chosen else Fate.OUT)
            rest = rest * self.weights[fates[-1]] + digit
        return fates, rest


def _crowds(core: Core) -> list[_Crowd]:
    """Those that clauses name are not among them."""
    named = set[int]().union(*(clause.elements() for clause in timed(core.clauses)))
    kinds: dict[Weights, int] = {}
    colours = [
        ~x if x in named else kinds.setdefault(own, len(kinds))
        for x, own in enumerate(core.weights)
    ]
    found = classes(twins(core.covers, colours))
    return [_Crowd(own, core.weights[own[0]]) for own in found if len(own) > 2]


def _is_costly(crowd: _Crowd, core: Core) -> bool:
    size = len(crowd.members)
    if size < _FEWEST_TWINS or size >= _TIMES_AS_MANY_AT_THE_BOTTOM * _FEWEST_TWINS:
        return size >= _FEWEST_TWINS
    below = [d for d, upper in enumerate(timed(core.covers)) if crowd.members[0] in upper]
    return len(below) > 1 or any(d in upper for d in below for upper in core.covers)


def with_twins_together(core: Rule, require_memory: RequireMemory) -> Step | None:
    if not isinstance(core, Core) or len(core) < _FEWEST_TWINS:
        return None
    if max(Counter(map(frozenset, timed(core.covers))).values()) < _FEWEST_TWINS:
        return None
    crowds = _crowds(core)
    sizes = [len(crowd.members) for crowd in crowds]
    most_others = min(_MOST_OTHERS_FOR_A_TWIN * sum(sizes), max(_LONG_ORDER, sum(sizes)))
    if len(core) - sum(sizes) > most_others or not any(_is_costly(one, core) for one in crowds):
        return None
    least = {x: crowd.members[0] for crowd in crowds for x in crowd.members}
    covers, place = collapsed(core.covers, [least.get(x, x) for x in range(len(core))])
    weights, seconds = dict(zip(place, core.weights, strict=True)), {}
    for crowd in timed(crowds):
        x = place[crowd.members[0]]
        weights[x], seconds[x] = crowd.pair()
    clauses = [clause.renamed(place.__getitem__) for clause in timed(core.clauses)]
    require_memory(len(covers) ** 2 / 4, f"taking the twins of {len(core):,} elements together")
    small = Core(covers, list(weights.values()))
    rule = orbit_rule(small, range(len(small)), seconds, clauses, require_memory)
    owners = [x for x in range(len(small)) for _ in range(1 + (x in seconds))]
    last = {x: element for element, x in enumerate(owners)}  # a second comes after its first

    def back(fates: Sequence[int], rest: int) -> Numbered:
        true, own_rest, own_weight = [fates[last[x]] for x in place], 0, 1
        for crowd in crowds:
            i = last[place[crowd.members[0]]]
            first, second = fates[i - 1], fates[i]
            rest, number = divmod(rest, rule.weights[i - 1][first] * rule.weights[i][second])
            own, number = crowd.spread(first, second, number)
            own_rest += own_weight * number
            for x, fate in zip(crowd.members, own, strict=True):
                true[x] = fate
                own_weight *= crowd.weights[fate]
        return true, rest * own_weight + own_rest

    def shares_back(shares: Shares) -> Shares:
        true = {x: shares[i] for x, i in last.items()}
        for crowd in timed(crowds):
            x = place[crowd.members[0]]
            true[x] = crowd.share(shares[last[x] - 1], shares[last[x]])
        return [true[x] for x in place]

    return Step(rule.with_digits(core.digit_bytes), back, shares_back)
