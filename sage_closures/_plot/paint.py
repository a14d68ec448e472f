"""Draw a picture with matplotlib. No pyplot is involved, so no window or global state either."""

from collections.abc import Callable
from typing import Any

from .._support.deadline import timed
from .._support.text import counted, warn
from .picture import ARROW, EDGE, FONT_POINTS, INCHES_PER_UNIT, INK, SHADE_OPACITY, Picture

_POINTS_PER_UNIT = 72 * INCHES_PER_UNIT


def paint(axes: Any, picture: Picture) -> Callable[[float], None]:
    """Lines and letters are measured in points. Returns the function that gives them a scale."""
    from matplotlib.colors import to_rgba
    from matplotlib.lines import Line2D
    from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
    from matplotlib.path import Path

    sizes: list[tuple[Callable[[float], None], float]] = []

    def box(x: float, y: float, width: float, height: float, radius: float, **style: Any) -> None:
        patch = FancyBboxPatch(
            (x, y), width, height, f"round,pad=0,rounding_size={radius}", **style
        )
        sizes.append((axes.add_patch(patch).set_linewidth, 1))

    def line(points: Any, colour: str, width: float, **style: Any) -> None:
        xs, ys = zip(*points, strict=True)
        sizes.append(
            (axes.add_line(Line2D(xs, ys, color=f"#{colour}", **style)).set_linewidth, width)
        )

    for shade in timed(picture.shades):
        (x, y), (right, top), colour = shade
        style = {"facecolor": to_rgba(f"#{colour}", SHADE_OPACITY), "edgecolor": f"#{colour}"}
        box(x, y, right - x, top - y, shade.radius, **style)
    for points, width, colour in timed(picture.bands):
        line(
            points, colour, width * _POINTS_PER_UNIT, solid_capstyle="round", snap=False, zorder=1.5
        )
    for points in timed(picture.edges):
        line(points, EDGE, 1.1, zorder=2)
    for points in timed(picture.arrows):
        arrow = FancyArrowPatch(path=Path(points), arrowstyle="-|>", color=f"#{ARROW}", zorder=3)
        sizes += (axes.add_patch(arrow).set_linewidth, 1.2), (arrow.set_mutation_scale, 11)
    for ((x, y), half, radius), fill in timed(picture.pills):
        style = {"facecolor": f"#{fill}", "edgecolor": f"#{INK}"}
        box(x - half, y - radius, 2 * half, 2 * radius, radius, zorder=4, **style)
    for text in timed(picture.texts):
        words, is_tex, stand_in = text.label
        written = axes.text(
            *text.at,
            words if stand_in is None else stand_in,
            color="white" if text.is_white else f"#{INK}",
            ha=text.side,
            va="center_baseline",
            parse_math=is_tex and stand_in is None,
            usetex=False,
            in_layout=False,  # its size may not be known yet
            zorder=5,
        )
        sizes.append((written.set_fontsize, FONT_POINTS * text.size))

    def set_scale(scale: float) -> None:
        for set_size, size in sizes:
            set_size(size * scale)

    return set_scale


def paint_at_any_size(axes: Any, picture: Picture) -> None:
    """For axes whose size someone else chooses, as in Sage's ``graphics_array``."""
    from matplotlib.artist import Artist

    set_scale = paint(axes, picture)

    class Scaler(Artist):
        def draw(self, renderer: Any) -> None:
            start, end = axes.transData.transform([(0, 0), (1, 1)])
            scale = min(abs(end - start)) / renderer.points_to_pixels(_POINTS_PER_UNIT)
            picture.warn_if_illegible(scale)
            set_scale(scale)

    set_scale(picture.scale)
    axes.add_artist(Scaler()).set(zorder=-1, in_layout=False)
    warn_of_stand_ins(picture)


def warn_of_stand_ins(picture: Picture) -> None:
    if unread := sum(text.label.stand_in is not None for text in picture.texts):
        warn(
            f"matplotlib cannot read the TeX of {counted(unread, 'label')}, and shows plain text "
            "instead; save the picture as .tex to have it typeset"
        )
