"""The way from an element to its closure. Behind another element, it would seem to start there."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from .layout import Point

_CLEARANCE = 0.05
_BULGES = 0.3, 0.5, 0.7, 0.9, 1.2, 1.6, 2.0
_POINTS_FOR_A_UNIT = 16


class Pill(NamedTuple):
    """The outline of an element: a rectangle with round ends."""

    centre: Point
    half_width: float
    radius: float


def with_arrowheads(pill: Pill) -> Pill:
    """An arrow that crossed those of others would seem to end there too."""
    return Pill(pill.centre, pill.half_width + 0.2, pill.radius + 0.06)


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


def _through_gaps(start: complex, end: complex, others: Sequence[Pill]) -> Any:
    """It crosses each row upright, in the gap that is nearest to the straight line."""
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
        sides = [p.centre[0] + way * (p.half_width + 0.2) for p in pills for way in (-1, 1)]
        free = (
            x
            for x in (wanted, *sides)
            if all(abs(x - p.centre[0]) > p.half_width + 0.19 for p in pills)
        )
        x = min(free, key=lambda x: abs(x - wanted))
        stops += [complex(x, low), complex(x, high)]
    stops += [end - 0.25j, end]
    rises = ((a, b, 0.5j * (b - a).imag) for a, b in pairwise(stops))
    return numpy.concatenate([_curve(a, a + rise, b - rise, b) for a, b, rise in rises])


def arrow(source: Pill, target: Pill, others: Sequence[Pill]) -> list[Point]:
    """The gentlest arc that is clear, if there is one. A straight line could hide an edge."""
    start, end = sorted((complex(*source.centre), complex(*target.centre)), key=lambda z: z.imag)
    others = [pill for pill in others if start.imag - 1 < pill.centre[1] < end.imag + 1]
    step, outwards = (end - start) / 3, 1 if start.real >= end.real else -1
    aside = -1j * step / abs(step)
    bulges = (
        min(bulge, 1.5 * abs(step)) * way for bulge in _BULGES for way in (outwards, -outwards)
    )
    arcs = (
        _curve(start, start + step + size * aside, end - step + size * aside, end)
        for size in bulges
    )
    points = next((arc for arc in arcs if (_distances(arc, others) > _CLEARANCE).all()), None)
    points = _through_gaps(start, end, others) if points is None else points
    points = points[(_distances(points, [source, target]) > 0).all(axis=1)]
    return [
        (z.real, z.imag)
        for z in points.tolist()[:: 1 if source.centre[1] < target.centre[1] else -1]
    ]
