"""Draw a picture with matplotlib. No pyplot is involved, so no window or global state either."""

from typing import Any

from .canvas import figure_class
from .picture import ARROW, EDGE, FONT_POINTS, INCHES_PER_UNIT, INK, SHADE_OPACITY, Picture


def draw(picture: Picture, description: str, dpi: float | None) -> Any:
    from matplotlib.colors import to_rgba
    from matplotlib.lines import Line2D
    from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
    from matplotlib.path import Path

    scale, height = picture.scale, picture.top - picture.bottom
    inches = (round(length * INCHES_PER_UNIT * scale, 9) for length in (picture.width, height))
    figure = figure_class()(figsize=tuple(inches), dpi=dpi)
    figure.picture, figure.description, figure.given_dpi = picture, description, dpi
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(0, picture.width), ylim=(picture.bottom, picture.top))
    axes.set_axis_off()

    def box(x: float, y: float, width: float, height: float, radius: float, **style: Any) -> None:
        shape = f"round,pad=0,rounding_size={radius}"
        axes.add_patch(FancyBboxPatch((x, y), width, height, shape, linewidth=scale, **style))

    for shade in picture.shades:
        (x, y), (right, top), colour = shade
        style = {"facecolor": to_rgba(f"#{colour}", SHADE_OPACITY), "edgecolor": f"#{colour}"}
        box(x, y, right - x, top - y, shade.radius, **style)
    for xs, ys in (zip(*points, strict=True) for points in picture.edges):
        axes.add_line(Line2D(xs, ys, color=f"#{EDGE}", linewidth=1.1 * scale, zorder=2))
    for points in picture.arrows:
        head: Any = {"arrowstyle": "-|>", "mutation_scale": 11 * scale, "linewidth": 1.2 * scale}
        axes.add_patch(FancyArrowPatch(path=Path(points), color=f"#{ARROW}", zorder=3, **head))
    for ((x, y), half, radius), fill in picture.pills:
        style = {"facecolor": f"#{fill}", "edgecolor": f"#{INK}"}
        box(x - half, y - radius, 2 * half, 2 * radius, radius, zorder=4, **style)
    for text in picture.texts:
        axes.text(
            *text.at,
            text.text,
            color="white" if text.is_white else f"#{INK}",
            fontsize=FONT_POINTS * scale * text.size,
            ha=text.side,
            va="center_baseline",
            parse_math=text.is_tex,
            usetex=False,
            zorder=5,
        )
    return figure
