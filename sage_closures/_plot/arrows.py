"""The way from an element to its closure. Behind another element, it would seem to start there."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, pairwise
from typing import Any, NamedTuple

from .._support.deadline import timed
from .layout import Point

_CLEARANCE = 0.08
_BULGES = 0.3, 0.15, 0.5, 0.7, 0.9, 1.2, 1.6, 2.0
_POINTS_FOR_A_UNIT = 16
# Arrows that are closer than a lane cannot be told apart.
_LANE, _WEIGHT_OF_A_HEAD = 0.1, 3
_LANES = 0, 1, 2, 3


class Pill(NamedTuple):
    """The outline of an element: a rectangle with round ends."""

    centre: Point
    half_width: float
    radius: float

    def axis(self) -> list[Point]:
        """Between the centres of its ends. A line of no length would not be drawn."""
        (x, y), half = self.centre, max(self.half_width - self.radius, 0.01)
        return [(x - half, y), (x + half, y)]


def _distances(points: Any, pills: Sequence[Pill]) -> Any:
    """From each point, a complex number, to each outline."""
    import numpy

    x, y, half_width, radius = numpy.array([(*at, *size) for at, *size in pills]).reshape(-1, 4).T
    across = (abs(points.real[:, None] - x) - half_width + radius).clip(0)
    return numpy.hypot(across, points.imag[:, None] - y) - radius


def _curve(a: complex, b: complex, c: complex, d: complex) -> Any:
    import numpy

    t = numpy.linspace(0, 1, 8 + int(_POINTS_FOR_A_UNIT * (abs(b - a) + abs(c - b) + abs(d - c))))
    return (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d


def _through_gaps(
    start: complex, end: complex, others: Sequence[Pill], lane: int, limits: Point
) -> Any:
    """It crosses each row upright, near the straight line and so many lanes from an element."""
    import numpy

    rows: list[list[Any]] = []  # the lower and upper edge, and the elements
    for pill in sorted(others, key=lambda pill: pill.centre[1]):
        y, reach = pill.centre[1], pill.radius + _CLEARANCE
        if start.imag < y < end.imag:
            if not rows or rows[-1][1] < y - reach:
                rows.append([y - reach, y, []])
            rows[-1][1] = y + reach
            rows[-1][2].append(pill)
    stops = [start, start + 0.2j]
    for low, high, pills in rows:
        wanted = start.real + (end - start).real * (low - start.imag) / (end - start).imag
        reach = 0.12 + 1.3 * _LANE * lane
        sides = [p.centre[0] + way * (p.half_width + reach) for p in pills for way in (-1, 1)]
        free = (
            x
            for x in (wanted + _LANE * lane, *sides)
            if all(abs(x - p.centre[0]) > p.half_width + 0.11 for p in pills)
        )
        x = min(free, key=lambda x: (not limits[0] < x < limits[1], abs(x - wanted)))
        stops += [complex(x, low), complex(x, high)]
    # Those in other lanes come in at a slant, so that each has its own head.
    slant = math.copysign(2 * _LANE * lane, (stops[-1] - end).real)
    stops += [end - 0.3j + slant, end]
    rises = ((a, b, 0.5j * (b - a).imag) for a, b in pairwise(stops))
    return numpy.concatenate([_curve(a, a + rise, b - rise, b) for a, b, rise in rises])


def _ways(source: Pill, target: Pill, others: Sequence[Pill], limits: Point) -> Iterator[Any]:
    """The arcs that are clear, the gentlest first; then the gaps."""
    start, end = sorted((complex(*source.centre), complex(*target.centre)), key=lambda z: z.imag)
    others = [pill for pill in others if start.imag - 1 < pill.centre[1] < end.imag + 1]
    step, outwards = (end - start) / 3, 1 if start.real >= end.real else -1
    aside = -1j * step / abs(step)
    bulges = (
        min(bulge, 1.5 * abs(step)) * way for bulge in _BULGES for way in (outwards, -outwards)
    )
    arcs = (
        _curve(start, start + step + size * aside, end - step + size * aside, end)
        for size in dict.fromkeys(bulges)
    )
    clear = (arc for arc in arcs if (_distances(arc, others) > _CLEARANCE).all())
    within = (arc for arc in clear if limits[0] < arc.real.min() and arc.real.max() < limits[1])
    for points in chain(within, (_through_gaps(start, end, others, k, limits) for k in _LANES)):
        outside = points[(_distances(points, [source, target]) > 0).all(axis=1)]
        # Where two curves meet, a point comes twice, and a head there would have no direction.
        way = [point for point, _ in groupby(outside.round(6).tolist())]
        yield way if start == complex(*source.centre) else way[::-1]


def bends_of_a_cover(pills: Sequence[Pill], d: int, u: int, limits: Point) -> list[Point]:
    """It bends only to get round another element, behind which it would seem to end."""
    start, end = complex(*pills[d].centre), complex(*pills[u].centre)
    others = [pill for x, pill in enumerate(pills) if x not in (d, u)]
    if (_distances(_curve(start, start, end, end), others) > 0.02).all():
        return []
    return [(z.real, z.imag) for z in next(_ways(pills[d], pills[u], others, limits))]


def _cell(point: complex) -> tuple[int, int]:
    return round(point.real / _LANE), round(point.imag / _LANE)


def arrows_between(
    pills: Sequence[Pill], pairs: Sequence[tuple[int, int]], limits: Point
) -> list[list[Point]]:
    """
    They keep between the two ``limits`` across, and the short ones choose first.

    Each takes the first way that runs along no earlier one, or else the least crowded.
    """
    taken, found = Counter[tuple[int, int]](), {}
    for ends in timed(sorted(pairs, key=lambda ends: math.dist(*(pills[x].centre for x in ends)))):
        others = [other for x, other in enumerate(pills) if x not in ends]
        least, best = math.inf, []
        for way in _ways(pills[ends[0]], pills[ends[1]], others, limits):
            shared = [taken[_cell(point)] for point in way]
            # It matters most at a head. A longer way must gain something.
            crowding = sum(shared) + _WEIGHT_OF_A_HEAD * sum(shared[-3:]) + 0.15 * len(way)
            if crowding < least:
                least, best = crowding, way
            if not any(shared):
                break
        for points, weight in (best, 1), (best[-3:], _WEIGHT_OF_A_HEAD):
            cells = {_cell(z + _LANE * side) for z in points for side in (-0.5, 0.5)}
            taken.update(dict.fromkeys(cells, weight))
        found[ends] = [(z.real, z.imag) for z in best]
    return [found[ends] for ends in pairs]
