"""Put a picture together: one diagram for each set of marks, a title and a legend."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from .._isolation.tree import SuborderTree
from .._support.deadline import timed
from .._support.text import shortened
from .arrows import Pill, arrows_between, bends_of_a_cover
from .layout import MARGIN, Layout, Point, lay_out
from .legend import Legend
from .lettering import LABEL_RADIUS, half_size, width_of
from .marks import SUBORDER_SIGNS, Marks, grey
from .picture import INCHES_PER_UNIT, Band, Label, Picture, Shade, Text

MOST_ELEMENTS = 500
_MOST_INCHES = 40
_LONGEST_LABEL, _LONGEST_IN_A_KEY = 80, 400
# Labels give way to numbers if one is this long, or if they make the picture wider than a page.
_LONG_LABEL, _SHORT_LABEL, _WIDTH_OF_A_PAGE = 40, 6, 13
_BORDER, _GAP_ACROSS, _GAP_DOWN = 0.2, 0.3, 0.9
_GAP, _ROOM_OF_ARROWS, _FEW_ARROWS = 0.45, 0.4, 4
_HALO, _BAND = 0.11, 0.2
_DARK = 0.58  # from here on white text has more contrast than ink


class Style(NamedTuple):
    """``figsize`` is in inches. Its height, ``numbered`` and ``columns`` may be left open."""

    title: Label | None
    figsize: tuple[float, float | None] | None
    numbered: bool | None
    positions: Sequence[Point] | None
    has_legend: bool
    columns: int | None


def require_a_legible_size(elements: int) -> None:
    if elements > MOST_ELEMENTS:
        raise ValueError(
            f"a picture of {elements:,} elements could not be read; the limit is "
            f"{MOST_ELEMENTS}, so plot a quotient or use explain_closures"
        )


def _as_given(tree: SuborderTree, positions: Sequence[Point], sizes: Sequence[Point]) -> Layout:
    """Enlarged alike in both directions, until no two elements touch."""
    factor = 0.0
    for (p, own), (q, other) in combinations(zip(positions, sizes, strict=True), 2):
        gaps = ((own[i] + other[i] + (_GAP, 0.6)[i], abs(p[i] - q[i])) for i in (0, 1))
        factor = max(factor, min(needed / gap for needed, gap in gaps if gap))
    halves = (half + _ROOM_OF_ARROWS for half, _ in sizes)
    spans = [(factor * x, half) for (x, _), half in zip(positions, halves, strict=True)]
    left, low = min(x - half for x, half in spans), min(y for _, y in positions)
    points = {x: (factor * a - left, factor * (b - low)) for x, (a, b) in enumerate(positions)}
    width, height = max(x + half for x, half in spans) - left, max(y for _, y in points.values())
    pills = [Pill(points[x], *size) for x, size in enumerate(sizes)]
    edges = timed((x, u) for x, upper in enumerate(tree.order.covers) for u in upper)
    bends = {edge: bends_of_a_cover(pills, *edge, (0, width)) for edge in edges}
    return Layout(width, height, points, bends)


def _shortened(label: Label, longest: int) -> Label:
    return label if label.is_tex else Label(shortened(label.text, longest))


class _Diagram:
    """The order with its labels, as it stands in each panel."""

    def __init__(
        self, tree: SuborderTree, labels: Sequence[Label], style: Style, arrows: int
    ) -> None:
        self.tree, self.labels = tree, [_shortened(label, _LONGEST_LABEL) for label in labels]
        self.sizes = list(map(half_size, self.labels))
        # Tall labels need rows that are further apart.
        self.spare = max([LABEL_RADIUS, *(radius for _, radius in self.sizes)]) - LABEL_RADIUS
        if style.positions:
            self.layout, self.rise = _as_given(tree, style.positions, self.sizes), 1.0
        else:
            gap = _GAP + _ROOM_OF_ARROWS * (arrows > _FEW_ARROWS)
            widths = [gap + 2 * max(half, 0.2) for half, _ in self.sizes]
            self.layout, self.rise = lay_out(tree, widths), 1 + 2 * self.spare
        self.width = self.layout.width + _ROOM_OF_ARROWS * bool(arrows)
        self.height = self.rise * self.layout.height

    def signs(self) -> list[tuple[str, str]]:
        kinds = {self.tree.kind(box.top) for box in self.layout.boxes}
        return [sign for kind, sign in SUBORDER_SIGNS.items() if kind in kinds]

    def draw(self, picture: Picture, marks: Marks, corner: Point, stretch: Point) -> None:
        def moved(point: Point) -> Point:
            x, y = point[0] + (self.width - self.layout.width) / 2, point[1] * self.rise
            return corner[0] + x * stretch[0], corner[1] + y * stretch[1]

        points = [moved(self.layout.points[x]) for x in range(len(self.labels))]
        for box in self.layout.boxes if marks.has_suborders else ():
            (x, low), (_, high) = points[box.bottom], points[box.top]
            half, margin = box.width * stretch[0] / 2, MARGIN + self.spare
            margin += 0.04 if box.is_run else -0.03
            colour = SUBORDER_SIGNS[self.tree.kind(box.top)][0]
            picture.shades.append(
                Shade((x - half, low - margin), (x + half, high + margin), colour)
            )
        colours = marks.class_colours(self.tree.order)
        for (d, u), bends in self.layout.bends.items():
            picture.edges.append(line := [points[d], *map(moved, bends), points[u]])
            if d in colours and marks.images and marks.images[d] == marks.images[u]:
                picture.bands.append(Band(line, _BAND, colours[d]))
        pills = [Pill(at, *size) for at, size in zip(points, self.sizes, strict=True)]
        for x, (pill, label) in enumerate(zip(pills, self.labels, strict=True)):
            if x in colours:
                picture.bands.append(Band(pill.axis(), 2 * (pill.radius + _HALO), colours[x]))
            picture.pills.append((pill, grey(marks.darkness(x))))
            room = 2 * pill.half_width - 0.7 * pill.radius, 1.5 * pill.radius
            text = Text(pill.centre, label, is_white=marks.darkness(x) > _DARK)
            picture.texts.append(text if label.stand_in is None else text._replace(room=room))
        picture.arrows += arrows_between(
            pills, marks.arrows, (corner[0], corner[0] + self.width * stretch[0])
        )


def _frame(width: float, height: float, extra: float, style: Style) -> tuple[Picture, Point]:
    """``extra`` is the height of all but the diagrams, which are stretched to fill a given size."""
    whole, (wanted, tall) = height + extra, style.figsize or (None, None)
    if wanted is None:
        scale = min(1, _MOST_INCHES / INCHES_PER_UNIT / max(width, whole))
        return Picture(width, height, scale=scale), (1, 1)
    scale = min(wanted / width, (tall or math.inf) / whole) / INCHES_PER_UNIT
    picture = Picture(wanted / INCHES_PER_UNIT / scale, scale=scale, has_given_size=True)
    picture.top = tall / INCHES_PER_UNIT / scale - extra if tall else height
    return picture, (picture.width / width, picture.top / height if height else 1)


def _with_a_key_if_needed(
    tree: SuborderTree, labels: Sequence[Label], style: Style, arrows: int
) -> tuple[_Diagram, list[tuple[str, Label]]]:
    diagram = _Diagram(tree, labels, style, arrows)
    longest = max((len(label.text) for label in labels if not label.is_tex), default=0)
    is_wide = longest > (_SHORT_LABEL if diagram.width > _WIDTH_OF_A_PAGE else _LONG_LABEL)
    if not (is_wide if style.numbered is None else style.numbered):
        return diagram, []
    key = [(str(x + 1), _shortened(label, _LONGEST_IN_A_KEY)) for x, label in enumerate(labels)]
    return _Diagram(tree, [Label(number) for number, _ in key], style, arrows), key


def _columns(panels: int, across: float, down: float) -> int:
    """Full rows of about the width of a page, or wider rather than very tall."""
    most = max(int(_WIDTH_OF_A_PAGE / across), math.ceil(math.sqrt(panels * down / across / 2)))
    return math.ceil(panels / math.ceil(panels / most))


def compose(
    tree: SuborderTree, labels: Sequence[Label], panels: Sequence[Marks], style: Style
) -> Picture:
    arrows = max(len(marks.arrows) for marks in panels)
    diagram, key = _with_a_key_if_needed(tree, labels, style, arrows)
    across, down = diagram.width + _GAP_ACROSS, diagram.height + _GAP_DOWN + 2 * diagram.spare
    columns = min(style.columns or _columns(len(panels), across, down), len(panels))
    rows = math.ceil(len(panels) / columns)
    width, height = columns * across - _GAP_ACROSS, (rows - 1) * down + diagram.height

    signs = diagram.signs() if panels[0].has_suborders else []
    signs += dict.fromkeys(sign for marks in panels for sign in marks.signs())
    room = max(width, _WIDTH_OF_A_PAGE * 0.6 * bool(key))
    legend = Legend([(sign, Label(text)) for sign, text in signs if style.has_legend], room)
    legends = [one for one in (legend, Legend(key, room)) if one.height]
    title_width = 1.2 * width_of(style.title) if style.title else 1
    widest = max(width, 1, title_width, *(one.width for one in legends))
    margin = 0.5 + diagram.spare
    above, below = margin + 0.5 * bool(style.title), margin + sum(x.height + 0.15 for x in legends)
    picture, stretch = _frame(widest + 2 * _BORDER, height, above + below, style)
    picture.top, picture.bottom = picture.top + above, -below

    left = (picture.width - width * stretch[0]) / 2
    for i, marks in enumerate(timed(panels)):
        row, column = divmod(i, columns)
        corner = left + column * across * stretch[0], (rows - 1 - row) * down * stretch[1]
        diagram.draw(picture, marks, corner, stretch)
    if style.title:
        picture.texts.append(Text((picture.width / 2, picture.top - 0.3), style.title, size=1.2))
    for i, one in enumerate(legends):
        one.draw(picture, -margin - sum(earlier.height + 0.15 for earlier in legends[:i]))
    picture.has_labels = any(label.text for label in diagram.labels)
    picture.warn_if_illegible(picture.scale)
    return picture
