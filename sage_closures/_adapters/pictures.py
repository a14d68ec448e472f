"""The arguments of a picture, checked and in numbers. ``asked`` is the ``locals()`` of a method."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any

from .._cores.machine.options import positive_integer
from .._plot.canvas import figure_of
from .._plot.compose import Style, compose, require_a_legible_size
from .._plot.layout import Point
from .._plot.lettering import has_mathematics, tex_label
from .._plot.marks import Marks
from .._plot.picture import Label
from .._questions.membership import closure_map
from .._support.features import require
from .._support.nested_sets import is_set, unwrapped
from .._support.text import counted, label_text, shortened, warn
from .labelled import INTERIOR, LabelledOrder

Asked = Mapping[str, Any]

# Agg draws no picture with a longer side.
_MOST_PIXELS = 2**16
# More arrows than this run together, and classes are shaded instead.
_MOST_ARROWS = 6
_LONGEST_STAND_IN = 40
# A given layout is enlarged until its nearest points are apart.
_WIDEST_SPREAD = 600


def _plain_text(label: Any) -> str:
    if hasattr(group := unwrapped(label), "ambient_group"):  # it would print the whole group too
        return f"⟨{', '.join(map(label_text, group.gens()))}⟩"
    return label_text(label)


def _label(shown: Any, element: Any, is_tex: bool) -> Label:
    """Only a text can be TeX, and the name of an element only if it has dollar signs."""
    if not (is_tex and isinstance(shown, str)):
        return Label(_plain_text(shown))
    stand_in = shortened(_plain_text(element), _LONGEST_STAND_IN)
    if type(shown).__name__ == "LatexExpr":  # Sage's latex gives mathematics, without the signs
        words = re.sub(r"(?<!\\)%.*", "", str(shown)).split()
        return tex_label(f"${' '.join(words)}$", stand_in)
    return tex_label(label_text(shown), stand_in)


def _labels(source: LabelledOrder, labels: Any, is_tex: bool) -> list[Label]:
    given: dict[int, Any] = {}
    if isinstance(labels, Mapping):
        given = {source.number(element, "labels"): label for element, label in labels.items()}
    elif callable(labels) and not is_set(labels):
        given = dict(enumerate(map(labels, source.labels)))
    elif labels is False:
        return [Label("")] * len(source.labels)
    elif not (
        labels is True or labels is None or (isinstance(labels, str) and labels == "numbers")
    ):
        raise TypeError(
            f"labels must be a dict, a function, True, False or 'numbers'; got {labels!r}"
        )

    def label(x: int, own: Any) -> Label:
        if x in given:
            return _label(given[x], own, is_tex) if given[x] != "" else Label("")
        is_written = is_tex and (type(own).__name__ == "LatexExpr" or has_mathematics(str(own)))
        return _label(own, own, is_written)

    return [label(x, own) for x, own in enumerate(source.labels)]


def _number(given: Any) -> float:
    try:
        return math.nan if isinstance(given, str | bool) else float(given)
    except TypeError:
        return math.nan


def _length(name: str, given: Any) -> float:
    if not 0 < (length := _number(given)) < _MOST_PIXELS:
        raise ValueError(f"{name} takes positive numbers below {_MOST_PIXELS:,}; got {given!r}")
    return length


def _figsize(given: Any) -> tuple[float, float | None] | None:
    if given is None:
        return None
    lengths = [
        _length("figsize", one) for one in (given if isinstance(given, Iterable) else [given])
    ]
    if len(lengths) not in (1, 2):
        raise ValueError(f"figsize must be a width, or a width and a height; got {given!r}")
    return lengths[0], lengths[1] if lengths[1:] else None


def _point(element: Any, given: Any) -> Point:
    with suppress(TypeError, ValueError):
        x, y = map(_number, given)
        if math.isfinite(x + y):
            return x, y
    raise ValueError(f"pos must give {element!r} a pair of numbers; got {given!r}")


def _positions(source: LabelledOrder, given: Any) -> list[Point] | None:
    if given is None:
        return None
    if not isinstance(given, Mapping):
        raise TypeError(f"pos must be a dict from the elements to pairs (x, y); got {given!r}")
    points = {source.number(x, "pos"): _point(x, point) for x, point in given.items()}
    labels, covers = source.labels, source.order.covers
    for x, label in enumerate(labels):
        if x not in points:
            raise ValueError(f"pos has no point for {label!r}; it needs one for each element")
    gaps = sorted((math.dist(points[x], points[y]), x, y) for x, y in combinations(points, 2))
    if gaps and gaps[0][0] <= gaps[-1][0] / _WIDEST_SPREAD:
        one, other = (labels[x] for x in gaps[0][1:])
        raise ValueError(f"pos puts {one!r} and {other!r} at the same point, or nearly")
    edges = ((x, u) for x, upper in enumerate(covers) for u in upper)
    if low := next(((x, u) for x, u in edges if points[u][1] <= points[x][1]), None):
        warn(f"{labels[low[1]]!r} covers {labels[low[0]]!r}, but pos does not put it higher")
    return [points[x] for x in range(len(points))]


def upright(source: LabelledOrder, numbers: list[Any]) -> list[Any]:
    return numbers[::-1] if source.words is INTERIOR else numbers


def operator_marks(own: LabelledOrder, systems: Sequence[bytes], asked: Asked) -> list[Marks]:
    number = upright(own, list(range(len(own.order))))
    maps = [upright(own, [number[x] for x in closure_map(own.order, one)]) for one in systems]
    has_arrows, has_classes = asked["arrows"], asked["classes"]
    if has_classes is None:
        has_classes = has_arrows is None and max(one.count(0) for one in systems) > _MOST_ARROWS
    has_arrows = not has_classes if has_arrows is None else has_arrows
    return [
        Marks(
            own.words.kind,
            images,
            arrows=[(x, y) for x, y in enumerate(images) if x != y and has_arrows],
            has_classes=bool(has_classes),
            has_suborders=not has_classes and len(systems) == 1,
        )
        for images in maps
    ]


def plot(own: LabelledOrder, asked: Asked, panels: Callable[[], Sequence[Marks]]) -> Any:
    """The marks may take long, so they are asked for once the arguments are checked."""
    require("matplotlib", "a picture")
    source = own.turned_over if own.words is INTERIOR else own
    require_a_legible_size(len(own.order))
    labels, title, is_tex = asked["labels"], asked["title"], bool(asked["tex"])
    texts, columns = _labels(source, labels, is_tex), asked.get("columns")
    style = Style(
        None if title in (None, "") else _label(title, title, is_tex),
        _figsize(asked["figsize"]),
        None if labels in (True, None) else isinstance(labels, str),
        _positions(source, asked["pos"]),
        bool(asked.get("legend")),
        None if columns is None else positive_integer("columns", columns),
    )
    dots = None if asked["dpi"] is None else _length("dpi", asked["dpi"])
    marks = panels()
    noun = "Hasse diagram" if len(marks) == 1 else f"{len(marks)} Hasse diagrams"
    picture = compose(source.tree, texts, marks, style)
    return figure_of(picture, f"{noun} of {counted(len(texts), 'element')}", dots)
