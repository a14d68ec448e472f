"""Positions in the listing of closure systems. Far ones are found by counting, not by listing."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from .._cores.rule.weights import Constraints
from .._support.deadline import at_most, timed

# Up to this position listing is quick, and it works where counting is out of reach.
_NEAR = 100_000
_FEW = 200
_PATIENCE, _LEAST_SECONDS = 2, 1.0

Count = Callable[[Constraints], int]
Listing = Callable[[Constraints], Iterator[bytes]]


def _with(constraints: Constraints, x: int, is_chosen: bool) -> Constraints:
    if is_chosen:
        return replace(constraints, containing=constraints.containing | {x})
    return replace(constraints, avoiding=constraints.avoiding | {x})


def _departures(system: bytes, constraints: Constraints, later: bool) -> Iterator[Constraints]:
    """
    Cut what is listed before or after a system into parts, the nearest first.

    Listing decides the highest number first, and leaves an element out before choosing it.
    """
    for x, is_chosen in enumerate(timed(system)):
        if is_chosen != later:
            above = range(x + 1, len(system))
            agreeing = replace(
                constraints,
                containing=constraints.containing.union(y for y in above if system[y]),
                avoiding=constraints.avoiding.union(y for y in above if not system[y]),
            )
            yield _with(agreeing, x, later)


def _count_within(seconds: float, count: Count, constraints: Constraints) -> int | None:
    with at_most(seconds):
        return count(constraints)
    return None


def past_dead_ends(
    size: int,
    constraints: Constraints,
    batches: Callable[[Constraints], Iterator[list[bytes]]],
    count: Count,
) -> Iterator[list[bytes]]:
    """
    The same listing. Where it stalls, a count shows whether that part is empty, or is to be halved.

    The count may be out of reach, so it gets a few times as long as the listing has had.
    """
    parts: list[Iterator[Constraints]] = [iter([constraints])]
    while parts:
        if (part := next(parts[-1], None)) is None:
            parts.pop()
            continue
        last, started, due = None, time.monotonic(), 0.0
        for batch in batches(part):
            if batch:
                yield batch
                last = batch[-1]
            elif last is not None:
                parts.append(_departures(last, part, later=True))
                break
            elif (spent := time.monotonic() - started) >= due:
                total = _count_within(max(_PATIENCE * spent, _LEAST_SECONDS), count, part)
                due = 2 * (time.monotonic() - started)
                undecided = set(range(size)).difference(*part.given)
                if total and undecided:
                    parts.append(map(partial(_with, part, max(undecided)), (False, True)))
                if total == 0 or (total and undecided):
                    break


def rank_of(system: bytes, constraints: Constraints, listing: Listing, count: Count) -> int:
    rank = 0
    for earlier in _departures(system, constraints, later=False):
        listed = sum(1 for _ in islice(listing(earlier), _FEW))
        rank += listed if listed < _FEW else count(earlier)
    return rank


def systems_after(system: bytes, constraints: Constraints, listing: Listing) -> Iterator[bytes]:
    for part in _departures(system, constraints, later=True):
        yield from listing(part)


def systems_backwards(size: int, constraints: Constraints, listing: Listing) -> Iterator[bytes]:
    parts = [iter([constraints])]
    while parts:
        part = next(parts[-1], None)
        if part is None:
            parts.pop()
        elif (last := _last(size, part, listing)) is not None:
            yield last
            parts.append(_departures(last, part, later=False))


def _last(size: int, constraints: Constraints, listing: Listing) -> bytes | None:
    if (known := next(listing(constraints), None)) is None:
        return None
    allowed = frozenset(range(size)) - constraints.avoiding
    for system in listing(replace(constraints, containing=allowed)):
        return system
    for x in timed(sorted(allowed, reverse=True)):
        if not known[x]:
            known = next(listing(_with(constraints, x, True)), known)
        constraints = _with(constraints, x, bool(known[x]))
    return known


def systems_from(
    rank: int, size: int, constraints: Constraints, listing: Listing, count: Count
) -> Iterator[bytes]:
    """The listing from this position on."""
    if rank < _NEAR:
        yield from islice(listing(constraints), rank, None)
        return
    found = constraints
    for x in reversed(range(size)):
        without = count(_with(found, x, False))
        found = _with(found, x, rank >= without)
        rank -= without * (rank >= without)
    for system in listing(found) if not rank else ():
        yield system
        yield from systems_after(system, constraints, listing)
