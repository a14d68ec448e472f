"""All that a picture shows, and where: for matplotlib and for TikZ alike. A unit is one row."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .._support.text import warn
from .arrows import Pill
from .layout import Point

INCHES_PER_UNIT, FONT_POINTS = 0.72, 10
_SMALLEST_FONT = 6

INK, EDGE, ARROW = "222222", "777777", "C4320A"
SHADE_OPACITY = 0.13


class Label(NamedTuple):
    """If its TeX is more than matplotlib can read, that shows the ``stand_in``."""

    text: str
    is_tex: bool = False
    stand_in: str | None = None


class Text(NamedTuple):
    at: Point
    label: Label
    side: str = "center"  # the one that lies at the point
    size: float = 1
    is_white: bool = False
    room: Point | None = None  # into which TeX of unknown size must shrink


class Shade(NamedTuple):
    """A rectangle with round corners."""

    low: Point
    high: Point
    colour: str

    @property
    def radius(self) -> float:
        return min(0.25, (self.high[1] - self.low[1]) / 4)


class Band(NamedTuple):
    """A broad line with round ends."""

    points: list[Point]
    width: float
    colour: str


@dataclass
class Picture:
    """It is drawn in the sequence of its fields, ``scale`` times as large as usual."""

    width: float = 0
    top: float = 0
    bottom: float = 0
    scale: float = 1
    has_given_size: bool = False
    has_labels: bool = False
    shades: list[Shade] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)
    edges: list[list[Point]] = field(default_factory=list)
    arrows: list[list[Point]] = field(default_factory=list)
    pills: list[tuple[Pill, str]] = field(default_factory=list)  # with the colour that fills it
    texts: list[Text] = field(default_factory=list)

    def warn_if_illegible(self, scale: float, where: str = "") -> None:
        if self.has_labels and (points := FONT_POINTS * scale) < _SMALLEST_FONT:
            warn(
                f"the labels come out at {int(10 * points) / 10} points{where}, too small to read; "
                "give a larger figsize, shorter labels, or labels=False"
            )
