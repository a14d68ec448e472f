"""All that a picture shows, and where: for matplotlib and for TikZ alike. A unit is one row."""

import math
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from .._isolation.tree import SuborderTree
from .._support.text import shortened
from .arrows import Pill, arrow, with_arrowheads
from .layout import MARGIN, Layout, Point, lay_out

MOST_ELEMENTS = 500
INCHES_PER_UNIT, FONT_POINTS = 0.72, 10
_MOST_INCHES = 40
_LONGEST_LABEL, _LONGEST_IN_A_KEY = 80, 400
# Labels give way to numbers if one is this long, or if they make the picture wider than a page.
_LONG_LABEL, _SHORT_LABEL, _WIDTH_OF_A_PAGE = 40, 6, 13
# Half the height of a label, and of an element without one.
_LABEL_RADIUS, _DOT_RADIUS = 0.19, 0.09
_BORDER, _LINE, _SIGN, _LETTER = 0.2, 0.28, 0.55, 0.115

INK, EDGE, ARROW = "222222", "777777", "C4320A"
SHADE_OPACITY = 0.13
_DARK = 0.58  # from here on white text has more contrast than ink
# Colours that stay apart for colour-blind readers (Okabe and Ito).
_KINDS = {
    "summit": ("E69F00", "summit suborder"),
    "bottleneck": ("0072B2", "suborder with bottleneck"),
    None: ("009E73", "suborder without bottleneck"),
}


class Style(NamedTuple):
    """``figsize`` is in inches, and its height may be left open. ``numbered`` may be too."""

    title: str = ""
    figsize: tuple[float, float | None] | None = None
    is_tex: bool = False
    numbered: bool | None = False


class Marks(NamedTuple):
    """An operator of this ``kind``, how likely one is to fix each element, or mere arrows."""

    kind: str
    images: Sequence[int] | None = None
    probabilities: Sequence[float] | None = None
    transfers: Sequence[tuple[int, int]] | None = None

    def arrows(self) -> Sequence[tuple[int, int]]:
        return self.transfers or [(x, y) for x, y in enumerate(self.images or ()) if x != y]

    def darkness(self, x: int) -> float:
        if self.images is not None:
            return self.images[x] == x
        return self.probabilities[x] if self.probabilities else 0

    def signs(self) -> list[tuple[str, str]]:
        is_closure = self.kind == "closure"
        if self.images is not None:
            fixed = "closed element" if is_closure else "fixed point"
            return [(INK, fixed), (ARROW, f"to its {self.kind}")]
        verb = "closed" if is_closure else "fixed"
        steps = _GREYS.items() if self.probabilities else ()
        return [(sign, f"{verb} in {darkness:.0%}") for sign, darkness in steps]


def grey(darkness: float) -> str:
    """From white to the ink."""
    return f"{round(255 - darkness * (255 - int(INK[:2], 16))):02X}" * 3


_GREYS = {grey(darkness): darkness for darkness in (0, 0.25, 0.5, 0.75, 1)}


class Text(NamedTuple):
    at: Point
    text: str
    side: str = "center"  # the one that lies at the point
    size: float = 1
    is_white: bool = False
    is_tex: bool = False


class Shade(NamedTuple):
    """A rectangle with round corners."""

    low: Point
    high: Point
    colour: str

    @property
    def radius(self) -> float:
        return min(0.25, (self.high[1] - self.low[1]) / 4)


@dataclass
class Picture:
    """It is drawn in the sequence of its fields, ``scale`` times as large as usual."""

    width: float = 0
    top: float = 0
    bottom: float = 0
    scale: float = 1
    has_given_size: bool = False
    shades: list[Shade] = field(default_factory=list)
    edges: list[list[Point]] = field(default_factory=list)
    arrows: list[list[Point]] = field(default_factory=list)
    pills: list[tuple[Pill, str]] = field(default_factory=list)  # with the colour that fills it
    texts: list[Text] = field(default_factory=list)


def _width_of(text: str, is_tex: bool) -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font, measure = FontProperties(size=FONT_POINTS), text_to_path.get_text_width_height_descent
    with suppress(ValueError):  # TeX that matplotlib cannot read may still be meant for TikZ
        return float(measure(text, font, ismath=is_tex and "$" in text)[0]) / 72 / INCHES_PER_UNIT
    return _width_of(text, False)


def _half_size(text: str, is_tex: bool) -> Point:
    if not text:
        return _DOT_RADIUS, _DOT_RADIUS
    return max(_LABEL_RADIUS, 0.07 + 0.52 * _width_of(text, is_tex)), _LABEL_RADIUS


def _laid_out(tree: SuborderTree, texts: Sequence[str], is_tex: bool) -> tuple[Layout, list[Point]]:
    sizes = [_half_size(text, is_tex) for text in texts]
    return lay_out(tree, [max(0.85, 0.45 + 2 * half_width) for half_width, _ in sizes]), sizes


class _Legend:
    """Lines of text under the diagram, in as many columns as fit. Each may begin with a sign."""

    def __init__(self, entries: Sequence[tuple[str, str]], width: float, is_tex: bool) -> None:
        letters, self._is_tex = int(max(width, 4) / _LETTER), is_tex
        self._lines = [
            (sign * (not i), line)
            for sign, text in entries
            for i, line in enumerate([text] if is_tex else textwrap.wrap(text, letters) or [""])
        ]
        self._column = (
            _SIGN + 0.3 + max((0.9 * _width_of(t, is_tex) for _, t in self._lines), default=0)
        )
        columns = max(1, min(int(width / self._column), len(self._lines)))
        self._rows = math.ceil(len(self._lines) / columns)
        self.width, self.height = columns * self._column * bool(entries), self._rows * _LINE

    def places(self, middle: float, top: float) -> list[tuple[str, Text]]:
        left = middle - self.width / 2 + _SIGN
        return [
            (
                sign,
                Text(
                    (left + i // self._rows * self._column, top - (i % self._rows + 0.5) * _LINE),
                    text,
                    "left",
                    0.9,
                    is_tex=self._is_tex,
                ),
            )
            for i, (sign, text) in enumerate(self._lines)
        ]


def _draw_sign(picture: Picture, sign: str, at: Point) -> None:
    """It is a colour, or the number of an element."""
    x, y = at
    if sign in _GREYS:
        picture.pills.append((Pill((x - 0.3, y), _DOT_RADIUS, _DOT_RADIUS), sign))
    elif sign == ARROW:
        picture.arrows.append([(x - 0.5, y), (x - 0.1, y)])
    elif any(sign == colour for colour, _ in _KINDS.values()):
        picture.shades.append(Shade((x - 0.5, y - 0.09), (x - 0.1, y + 0.09), sign))
    elif sign:
        picture.texts.append(Text((x - 0.12, y), sign, "right", 0.9))


def _draw_diagram(
    picture: Picture, tree: SuborderTree, layout: Layout, stretch: Point, left: float
) -> list[Point]:
    """Returns where the elements are."""

    def moved(point: Point) -> Point:
        return left + point[0] * stretch[0], point[1] * stretch[1]

    points = [moved(layout.points[x]) for x in range(len(tree.order))]
    for box in layout.boxes:
        (x, low), (_, high), half = points[box.bottom], points[box.top], box.width * stretch[0] / 2
        margin, (colour, _) = MARGIN + (0.04 if box.is_run else -0.03), _KINDS[tree.kind(box.top)]
        picture.shades.append(Shade((x - half, low - margin), (x + half, high + margin), colour))
    for (d, u), bends in layout.bends.items():
        picture.edges.append([points[d], *map(moved, bends), points[u]])
    return points


def _frame(layout: Layout, width: float, extra: float, style: Style) -> tuple[Picture, Point]:
    """``extra`` is the height of all but the diagram, which is stretched to fill a given size."""
    height, (wanted, tall) = layout.height + extra, style.figsize or (None, None)
    if wanted is None:
        scale = min(1, _MOST_INCHES / INCHES_PER_UNIT / max(width, height))
        return Picture(width, scale=scale), (1, 1)
    scale = min(wanted / width, (tall or math.inf) / height) / INCHES_PER_UNIT
    picture = Picture(wanted / INCHES_PER_UNIT / scale, scale=scale, has_given_size=True)
    picture.top = tall / INCHES_PER_UNIT / scale - height if tall else 0  # what is left over
    return picture, (picture.width / width, 1 + picture.top / layout.height if layout.height else 1)


def require_a_legible_size(elements: int) -> None:
    if elements > MOST_ELEMENTS:
        raise ValueError(
            f"a picture of {elements:,} elements could not be read; the limit is "
            f"{MOST_ELEMENTS}, so plot a quotient or use explain_closures"
        )


def compose(tree: SuborderTree, labels: Sequence[str], marks: Marks, style: Style) -> Picture:
    texts = [label if style.is_tex else shortened(label, _LONGEST_LABEL) for label in labels]
    layout, sizes = _laid_out(tree, texts, style.is_tex)
    longest, key = max(map(len, labels), default=0), []
    is_wide = longest > (_SHORT_LABEL if layout.width > _WIDTH_OF_A_PAGE else _LONG_LABEL)
    if style.numbered or (style.numbered is None and is_wide):
        texts = [str(x + 1) for x in range(len(labels))]
        key = [
            (n, label if style.is_tex else shortened(label, _LONGEST_IN_A_KEY))
            for n, label in zip(texts, labels, strict=True)
        ]
        layout, sizes = _laid_out(tree, texts, False)
    if marks.transfers is not None:  # isolated suborders say nothing of those
        layout.boxes.clear()
    signs = [
        _KINDS[own] for own in _KINDS if any(tree.kind(box.top) == own for box in layout.boxes)
    ]
    signs += marks.signs()
    room = max(layout.width, _WIDTH_OF_A_PAGE * 0.6 * bool(key))
    legends = _Legend(signs, room, False), _Legend(key, room, style.is_tex)
    widths = (
        layout.width,
        1,
        1.2 * _width_of(style.title, style.is_tex),
        *(one.width for one in legends),
    )
    above, below = (
        0.5 + 0.5 * bool(style.title),
        0.5 + sum(one.height + 0.15 for one in legends if one.height),
    )
    picture, stretch = _frame(layout, max(widths) + 2 * _BORDER, above + below, style)
    picture.top, picture.bottom, middle = (
        picture.top + layout.height + above,
        -below,
        picture.width / 2,
    )

    points = _draw_diagram(picture, tree, layout, stretch, middle - layout.width * stretch[0] / 2)
    pills = [Pill(at, *size) for at, size in zip(points, sizes, strict=True)]
    targets = {y for _, y in marks.arrows()}
    obstacles = [with_arrowheads(pill) if x in targets else pill for x, pill in enumerate(pills)]
    for x, (pill, text) in enumerate(zip(pills, texts, strict=True)):
        picture.pills.append((pill, grey(marks.darkness(x))))
        is_white = marks.darkness(x) > _DARK
        picture.texts.append(Text(pill.centre, text, is_white=is_white, is_tex=style.is_tex))
    for ends in marks.arrows():
        others = [other for x, other in enumerate(obstacles) if x not in ends]
        picture.arrows.append(arrow(pills[ends[0]], pills[ends[1]], others))
    if style.title:
        picture.texts.append(
            Text((middle, picture.top - 0.3), style.title, size=1.2, is_tex=style.is_tex)
        )
    for legend, top in zip(legends, (-0.5, -below + legends[1].height + 0.1), strict=True):
        for sign, line in legend.places(middle, top):
            picture.texts.append(line)
            _draw_sign(picture, sign, line.at)
    return picture
