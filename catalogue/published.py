"""The counts of closure systems on a few points that the OEIS has."""

from typing import Any, NamedTuple

import sage_closures

from .families import boolean_lattice


class Entry(NamedTuple):
    """Of the OEIS. It is about the subsets of ``n`` points, with ``0`` for the empty one."""

    what: str
    asked: dict[str, Any]
    values: dict[int, int]
    has_new_top: bool = False
    has_closed_coatom: bool = False


def _from_0(*values: int) -> dict[int, int]:
    return dict(enumerate(values))


_BOTTOM: dict[str, Any] = {"containing": [0]}
_CLASSES: dict[str, Any] = {"up_to": "isomorphism"}
_T0, _T1, _CONVEX, _ADDITIVE = ({"satisfying": name} for name in ("T0", "T1", "convex", "additive"))

PUBLISHED = {
    "A102896": Entry(
        "all", {}, _from_0(1, 2, 7, 61, 2480, 1385552, 75973751474, 14087648235707352472)
    ),
    "A102894": Entry(
        "bottom closed",
        _BOTTOM,
        _from_0(1, 1, 4, 45, 2271, 1373701, 75965474236, 14087647703920103947),
    ),
    "A193674": Entry("classes", _CLASSES, _from_0(1, 2, 5, 19, 184, 14664, 108295846)),
    "A108798": Entry(
        "classes, bottom closed",
        _BOTTOM | _CLASSES,
        _from_0(1, 1, 3, 14, 165, 14480, 108281182, 2796163091470050),
    ),
    "A334252": Entry("T0", _T0, {6: 75953166947, 7: 14087646640499308474}),
    "A334253": Entry("T0, bottom closed", _T0 | _BOTTOM, {6: 75945052607}),
    # The entry's term for 7 points is wrong: it is more than that of A102896.
    "A334255": Entry(
        "T1, bottom closed", _T1 | _BOTTOM, _from_0(1, 1, 1, 8, 545, 702525, 66960965307)
    ),
    "A398926": Entry(
        "T1, bottom and a given coatom closed",
        _T1 | _BOTTOM,
        _from_0(1, 1, 1, 4, 185, 169146, 12009737846, 1802445357594713999),
        has_closed_coatom=True,
    ),
    "A355517": Entry("T1, classes", _T1 | _CLASSES, _from_0(1, 2, 1, 4, 50, 7443, 95239971)),
    "A119770": Entry(
        "antimatroids",
        _CONVEX | _BOTTOM,
        _from_0(1, 1, 3, 22, 485, 59386, 133059751, 64649980092538),
    ),
    "A224913": Entry(
        "their classes",
        _CONVEX | _BOTTOM | _CLASSES,
        _from_0(1, 1, 2, 6, 34, 672, 199572, 12884849614),
    ),
    "A000798": Entry(
        "topologies", _ADDITIVE | _BOTTOM, _from_0(1, 1, 4, 29, 355, 6942, 209527, 9535241)
    ),
    "A306445": Entry(
        "sublattices", _ADDITIVE, _from_0(2, 4, 13, 74, 732, 12085, 319988, 13170652), True
    ),
    "A326908": Entry(
        "their classes", _ADDITIVE | _CLASSES, _from_0(2, 4, 9, 23, 70, 256, 1160, 6599), True
    ),
}


def order_of(name: str, points: int) -> Any:
    graph = boolean_lattice(points)
    if PUBLISHED[name].has_new_top:
        graph.add_edge(2**points - 1, "top")
    return graph


def restrictions_of(name: str, points: int) -> dict[str, Any]:
    entry = PUBLISHED[name]
    if not entry.has_closed_coatom:
        return entry.asked
    all_but_the_last = (2**points - 1) >> 1
    return entry.asked | {"containing": [*entry.asked["containing"], all_but_the_last]}


def count(name: str, points: int, **options: Any) -> int:
    return sage_closures.count_closures(
        order_of(name, points), **restrictions_of(name, points), **options
    )
