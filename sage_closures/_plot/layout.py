"""
Place a Hasse diagram so that each isolated suborder fills a box that holds nothing else.

Each link is laid out in rows on its own, innermost first, and then moves as one box. An edge that
skips rows reserves a place in each, so that it need not cross a box or an element.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise

from .._isolation.tree import SuborderTree
from .._orders.order import Adjacency, Order, components, reverse

Point = tuple[float, float]

# One unit is the height of a row. A box reaches this far beyond its two ends.
MARGIN = 0.3
_SIDE_MARGIN = 0.1
_EDGE_WIDTH = 0.35
_ROUNDS = 12
# How hard an edge pulls on its ends, by the number of those that are bends.
_PULLS = 1, 3, 20


@dataclass
class Box:
    """The suborder from ``bottom`` to ``top``, which stand on the box's axis."""

    bottom: int
    top: int
    width: float
    is_run: bool


@dataclass
class Layout:
    """Positions are relative to the middle of the bottom row."""

    width: float
    height: float = 0.0
    points: dict[int, Point] = field(default_factory=dict)
    bends: dict[tuple[int, int], list[Point]] = field(default_factory=dict)
    boxes: list[Box] = field(default_factory=list)

    def place(self, inner: "Layout", x: float, y: float) -> None:
        self.points |= {element: (a + x, b + y) for element, (a, b) in inner.points.items()}
        self.bends |= {
            edge: [(a + x, b + y) for a, b in path] for edge, path in inner.bends.items()
        }
        self.boxes += inner.boxes


def lay_out(tree: SuborderTree, widths: Sequence[float]) -> Layout:
    """``widths`` is the room that each element needs."""
    finished: dict[int, Layout] = {}

    def single(x: int) -> Layout:
        return Layout(widths[x], points={x: (0.0, 0.0)})

    def arranged(parts: list[Layout], ends: list[tuple[int, int]], covers: Adjacency) -> Layout:
        return _Rows(parts, covers).layout(ends)

    for node, joints in reversed(tree.runs.items()):
        run = Layout(0)
        is_whole = tree.is_whole(node, joints[-1])
        for bottom, top in pairwise(joints):
            nodes, covers = tree.link_covers(bottom, top)
            inner = nodes[1:-1]
            parts = [
                single(bottom),
                *(finished.get(x) or single(x) for x in inner),
                single(top),
            ]
            link = arranged(
                parts, [(bottom, bottom), *((x, tree.top(x)) for x in inner), (top, top)], covers
            )
            if len(joints) > 2 and (inner or is_whole):
                link.width += _SIDE_MARGIN
                link.boxes.insert(0, Box(bottom, top, link.width, is_run=False))
            run.place(link, 0, run.height)
            run.width, run.height = max(run.width, link.width), run.height + link.height
        if not is_whole:
            run.boxes.insert(0, Box(node, joints[-1], run.width + _SIDE_MARGIN, is_run=True))
            run.width += 3 * _SIDE_MARGIN
        finished[node] = run

    whole = Layout(0)
    outer = Order(tree.outer_covers())
    for members in components(outer.covers):
        nodes = [tree.outermost[i] for i in members]
        parts = [finished.get(x) or single(x) for x in nodes]
        part = arranged(parts, [(x, tree.top(x)) for x in nodes], outer.restricted(members).covers)
        whole.place(part, whole.width + part.width / 2, 0)
        whole.width, whole.height = whole.width + part.width, max(whole.height, part.height)
    return whole


class _Rows:
    """Sugiyama's method, for items of any size. Items past the given parts are bends of edges."""

    def __init__(self, parts: list[Layout], covers: Adjacency) -> None:
        self.parts = parts
        self.widths = [part.width for part in parts]
        self.level = _levels(covers)
        self.above: list[list[int]] = [[] for _ in parts]
        self.routes: dict[tuple[int, int], list[int]] = {}
        for x, upper in enumerate(covers):
            for u in upper:
                bends = [self._new_bend(level) for level in range(self.level[x] + 1, self.level[u])]
                self.routes[x, u] = bends
                for a, b in pairwise([x, *bends, u]):
                    self.above[a].append(b)
        self.below = reverse(self.above)
        self.rows: list[list[int]] = [[] for _ in range(max(self.level) + 1)]
        for item, level in enumerate(self.level):
            self.rows[level].append(item)
        self.x = [0.0] * len(self.level)
        self._untangle()
        if len(self.x) > len(parts):
            self._align()

    def _new_bend(self, level: int) -> int:
        self.level.append(level)
        self.widths.append(_EDGE_WIDTH)
        self.above.append([])
        return len(self.level) - 1

    def _pack(self, row: list[int]) -> None:
        left = -sum(self.widths[item] for item in row) / 2
        for item in row:
            self.x[item] = left + self.widths[item] / 2
            left += self.widths[item]

    def _centre(self, item: int, neighbours: Adjacency) -> float:
        others = neighbours[item] or [item]
        return sum(self.x[other] for other in others) / len(others)

    def _crossings(self) -> int:
        return sum(
            (self.x[a] - self.x[c]) * (self.x[b] - self.x[d]) < 0
            for row in self.rows
            for (a, b), (c, d) in combinations(
                [(a, b) for a in row for b in self.above[a]][:400], 2
            )
        )

    def _untangle(self) -> None:
        for row in self.rows:
            self._pack(row)
        best = self._crossings(), list(self.x)
        for attempt in range(_ROUNDS):
            rows, neighbours = (
                (self.rows, self.below) if attempt % 2 == 0 else (self.rows[::-1], self.above)
            )
            for row in rows:
                centres = {item: self._centre(item, neighbours) for item in row}
                row.sort(key=centres.__getitem__)
                self._pack(row)
            best = min(best, (self._crossings(), list(self.x)), key=lambda found: found[0])
        self.x = best[1]

    def _align(self) -> None:
        """Edges pull like springs, and long ones hardest, so that they do not zigzag."""
        # A bottom and a top stay on the axis.
        free = self.rows[len(self.rows[0]) == 1 : len(self.rows) - (len(self.rows[-1]) == 1)]
        for row in (free + free[::-1]) * _ROUNDS:
            row.sort(key=self.x.__getitem__)
            wishes = []
            for item in row:
                others = [*self.above[item], *self.below[item]]
                pulls = [_PULLS[sum(x >= len(self.parts) for x in (item, y))] for y in others]
                moment = sum(pull * self.x[y] for pull, y in zip(pulls, others, strict=True))
                wishes.append((moment / sum(pulls), sum(pulls), self.widths[item]))
            for item, x in zip(row, _side_by_side(wishes), strict=True):
                self.x[item] = x

    def layout(self, ends: list[tuple[int, int]]) -> Layout:
        """``ends`` holds the bottom and top element of each part."""
        heights = [0.0] * len(self.rows)
        for item, part in enumerate(self.parts):
            heights[self.level[item]] = max(heights[self.level[item]], part.height)
        spans = [sum(self.widths[item] for item in row) for row in self.rows]
        floors = [0.0]
        for level in range(len(self.rows) - 1):
            # Wide rows stand further apart, so that edges stay steep enough to follow.
            floors.append(floors[-1] + heights[level] + max(1.0, max(spans[level : level + 2]) / 5))
        width = max(2 * abs(x) + own for x, own in zip(self.x, self.widths, strict=True))
        result = Layout(width, floors[-1] + heights[-1])
        for item, part in enumerate(self.parts):
            level = self.level[item]
            result.place(part, self.x[item], floors[level] + (heights[level] - part.height) / 2)

        for (x, u), bends in self.routes.items():
            edge = ends[x][1], ends[u][0]
            path = [
                result.points[edge[0]],
                (self.x[x], floors[self.level[x]] + heights[self.level[x]]),
            ]
            for bend in bends:
                level = self.level[bend]
                path += [
                    (self.x[bend], floors[level]),
                    (self.x[bend], floors[level] + heights[level]),
                ]
            path += [(self.x[u], floors[self.level[u]]), result.points[edge[1]]]
            obstacles = [
                (result.points[ends[item][0]], part)
                for level in range(self.level[x], self.level[u] + 1)
                for item in self.rows[level]
                if item < len(self.parts) and item not in (x, u) and (part := self.parts[item])
            ]
            result.bends[edge] = _straightened(path, obstacles)[1:-1]
        return result


def _side_by_side(wishes: Sequence[tuple[float, float, float]]) -> list[float]:
    """
    The middles of a row of items, each with a wanted middle, a weight and a width.

    They are the nearest by least squares: items that would overlap move as one block.
    """
    blocks: list[tuple[float, float, int]] = []  # where it wants the row to begin, weight, items
    offsets, length = [], 0.0
    for wanted, weight, width in wishes:
        offsets.append(length + width / 2)
        start, items, length = wanted - offsets[-1], 1, length + width
        while blocks and blocks[-1][0] > start:
            other_start, other_weight, others = blocks.pop()
            start = (start * weight + other_start * other_weight) / (weight + other_weight)
            weight, items = weight + other_weight, items + others
        blocks.append((start, weight, items))
    starts = (start for start, _, items in blocks for _ in range(items))
    return [start + offset for start, offset in zip(starts, offsets, strict=True)]


def _levels(covers: Adjacency) -> list[int]:
    """Each element as low as it can go, but a minimal one just beneath its covers."""
    level = [0] * len(covers)
    for x, upper in enumerate(covers):
        for u in upper:
            level[u] = max(level[u], level[x] + 1)
    for x, upper in enumerate(covers):
        if upper and level[x] == 0:
            level[x] = min(level[u] for u in upper) - 1
    return level


def _straightened(path: list[Point], obstacles: list[tuple[Point, Layout]]) -> list[Point]:
    """Drop every bend that is not needed to get round something."""

    def is_clear(start: Point, end: Point) -> bool:
        return not any(_hits(start, end, foot, part) for foot, part in obstacles)

    kept = [0]
    while kept[-1] < len(path) - 1:
        here = kept[-1]
        further = (i for i in range(len(path) - 1, here, -1) if is_clear(path[here], path[i]))
        kept.append(next(further, here + 1))
    return [path[i] for i in kept]


def _hits(start: Point, end: Point, foot: Point, part: Layout) -> bool:
    low, high = max(start[1], foot[1] - MARGIN), min(end[1], foot[1] + part.height + MARGIN)
    if low >= high:
        return False
    slope = (end[0] - start[0]) / (end[1] - start[1])
    left, right = sorted(start[0] + slope * (y - start[1]) for y in (low, high))
    reach = part.width / 2 - 0.08
    return left < foot[0] + reach and right > foot[0] - reach
