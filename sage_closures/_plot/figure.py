"""Draw a layout with matplotlib. No pyplot is involved, so no window or global state either."""

import importlib
import io
import os
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch, Patch

from .._isolation.tree import SuborderTree
from .._progress import in_jupyter
from .._text import counted, label_text
from .layout import MARGIN, Layout, Point, lay_out

MOST_ELEMENTS = 500
_FORMATS = ("png", "svg", "pdf")
_LONGEST_LABEL = 24
_INCHES_PER_UNIT, _MOST_INCHES = 0.72, 40
_INK, _ARROW = "#222222", "#c4320a"
# Colours that stay apart for colour-blind readers (Okabe and Ito).
_KINDS = {
    "summit": ("#e69f00", "summit suborder"),
    "bottleneck": ("#0072b2", "suborder with bottleneck"),
    None: ("#009e73", "suborder without bottleneck"),
}


class HasseFigure(Figure):
    """A matplotlib figure that shows itself in Jupyter."""

    description = "Hasse diagram"

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Write a PNG, SVG or PDF file, as the name's ending says."""
        if Path(path).suffix[1:].lower() not in _FORMATS:
            raise ValueError(
                f"cannot tell the format of {os.fspath(path)!r}; end it in .png, .svg or .pdf"
            )
        # Drawn first, so that a failure cannot damage a file that is already there.
        Path(path).write_bytes(self._render(Path(path).suffix[1:].lower(), dpi=150))

    def show(self, warn: bool = True) -> None:
        """Show it inline in Jupyter, and elsewhere in the system's image viewer."""
        if in_jupyter():
            importlib.import_module("IPython.display").display(self)
        else:
            importlib.import_module("PIL.Image").open(io.BytesIO(self._repr_png_())).show()

    def _render(self, format: str, dpi: int) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format=format, dpi=dpi, bbox_inches="tight", facecolor="white")
        return picture.getvalue()

    def _repr_png_(self) -> bytes:
        return self._render("png", dpi=100)

    def __repr__(self) -> str:
        return f"<{self.description}; .save(path) writes it to a file>"


def draw(tree: SuborderTree, labels: Sequence[Hashable], closure: list[int] | None) -> HasseFigure:
    if len(labels) > MOST_ELEMENTS:
        raise ValueError(
            f"a picture of {len(labels):,} elements could not be read; the limit is "
            f"{MOST_ELEMENTS}, so plot a quotient or use explain_closures"
        )
    texts = [_shortened(label_text(label)) for label in labels]
    layout = lay_out(tree, [max(0.85, 0.5 + 0.125 * len(text)) for text in texts])
    width, height = max(layout.width, 1) + 0.4, layout.height + 1
    scale = min(1.0, _MOST_INCHES / _INCHES_PER_UNIT / max(width, height))
    figure = HasseFigure(
        figsize=(width * _INCHES_PER_UNIT * scale, height * _INCHES_PER_UNIT * scale)
    )
    figure.description = f"Hasse diagram of {counted(len(labels), 'element')}"
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(-0.2, width - 0.2), ylim=(-0.5, height - 0.5))
    axes.set_axis_off()

    key: list[Any] = _shade(axes, tree, layout)
    for (x, u), bends in layout.bends.items():
        xs, ys = zip(layout.points[x], *bends, layout.points[u], strict=True)
        axes.add_line(Line2D(xs, ys, color="#777777", linewidth=1.1 * scale, zorder=2))
    nodes = [
        _node(axes, layout.points[x], text, closure is not None and closure[x] == x, scale)
        for x, text in enumerate(texts)
    ]
    if closure is not None:
        key += _draw_arrows(axes, layout, nodes, closure, scale)
    if key:
        axes.legend(
            handles=key, loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False, fontsize=9
        )
    return figure


def _shortened(text: str) -> str:
    # Both ends are kept, since long labels often differ only at one.
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"


def _shade(axes: Axes, tree: SuborderTree, layout: Layout) -> list[Patch]:
    def style(colour: str) -> dict[str, Any]:
        return {"facecolor": to_rgba(colour, 0.13), "edgecolor": colour, "linewidth": 1}

    for box in layout.boxes:
        (x, low), (_, high) = layout.points[box.bottom], layout.points[box.top]
        margin = MARGIN + 0.04 if box.is_run else MARGIN - 0.03
        corner = x - box.width / 2, low - margin
        colour, _ = _KINDS[tree.kind(box.top)]
        axes.add_patch(
            FancyBboxPatch(
                corner,
                box.width,
                high - low + 2 * margin,
                "round,pad=0,rounding_size=0.25",
                **style(colour),
            )
        )
    shown = {tree.kind(box.top) for box in layout.boxes}
    return [
        Patch(label=name, **style(colour))
        for kind, (colour, name) in _KINDS.items()
        if kind in shown
    ]


def _node(axes: Axes, point: Point, text: str, is_closed: bool, scale: float) -> Any:
    return axes.text(
        *point,
        text,
        color="white" if is_closed else _INK,
        fontsize=10 * scale,
        ha="center",
        va="center_baseline",
        parse_math=False,
        usetex=False,
        zorder=4,
        bbox={
            "boxstyle": "circle,pad=0.3" if len(text) <= 2 else "round,pad=0.35,rounding_size=0.7",
            "facecolor": _INK if is_closed else "white",
            "edgecolor": _INK,
            "linewidth": scale,
        },
    )


def _best_bow(start: Point, end: Point, others: list[Point]) -> float:
    """The gentlest curve that passes no other element. A straight one could hide an edge."""
    a, b = complex(*start), complex(*end)
    obstacles = [complex(*point) for point in others if start[1] - 1 < point[1] < end[1] + 1]
    steps = [step / 24 for step in range(1, 24)]

    def clearance(bow: float) -> float:
        control = (a + b) / 2 - 1j * bow * (b - a)
        curve = [(1 - t) ** 2 * a + 2 * t * (1 - t) * control + t**2 * b for t in steps]
        return min([0.33, *(abs(point - other) for point in curve for other in obstacles)])

    outwards = 1 if start[0] >= end[0] else -1
    sizes = [min(0.55, bulge / abs(b - a)) for bulge in (0.4, 0.6, 0.8, 1.1, 1.5, 2.0)]
    return max((side * size for size in sizes for side in (outwards, -outwards)), key=clearance)


def _draw_arrows(
    axes: Axes, layout: Layout, nodes: list[Any], closure: list[int], scale: float
) -> list[Line2D]:
    for x, closed in enumerate(closure):
        if closed == x:
            continue
        start, end = layout.points[x], layout.points[closed]
        bow = _best_bow(start, end, [p for p in layout.points.values() if p not in (start, end)])
        axes.add_patch(
            FancyArrowPatch(
                start,
                end,
                connectionstyle=f"arc3,rad={bow}",
                arrowstyle="-|>",
                mutation_scale=12 * scale,
                color=_ARROW,
                clip_on=False,
                linewidth=1.2 * scale,
                patchB=nodes[closed].get_bbox_patch(),
                shrinkB=1,
                zorder=5,  # after the labels, whose outlines clip it
                patchA=nodes[x].get_bbox_patch(),
            )
        )
    return [
        Line2D([], [], marker="o", linestyle="", color=_INK, markersize=9, label="closed element"),
        Line2D([], [], marker=">", color=_ARROW, label="to its closure"),
    ]
