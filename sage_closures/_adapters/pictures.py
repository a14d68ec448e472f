"""The arguments of a picture, checked and in numbers. ``asked`` is the ``locals()`` of a method."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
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
from .._support.text import counted, label_text, shortened
from .labelled import INTERIOR, LabelledOrder

Asked = Mapping[str, Any]

# Agg draws no picture with a longer side.
_MOST_PIXELS = 2**16
# More arrows than this run together, and classes are shaded instead.
_MOST_ARROWS = 6
_LONGEST_STAND_IN = 40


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
        is_written = type(own).__name__ == "LatexExpr" or has_mathematics(str(own))
        return _label(own, own, is_tex and is_written)

    return [label(x, own) for x, own in enumerate(source.labels)]


def _number(given: Any) -> float:
    try:
        return math.nan if isinstance(given, str | bool) else float(given)
    except TypeError:
        return math.nan


def _length(name: str, given: Any) -> float:
    if not 0 < (length := _number(given)) < _MOST_PIXELS:
        raise ValueError(f"{name} takes positive numbers; got {given!r}")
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


def _positions(source: LabelledOrder, given: Any) -> list[Point] | None:
    if given is None:
        return None
    if not isinstance(given, Mapping):
        raise TypeError(f"pos must be a dict from the elements to pairs (x, y); got {given!r}")
    at: dict[Point, int] = {}
    for element, point in given.items():
        own, x = (
            [*map(_number, point if isinstance(point, Iterable) else ())],
            source.number(element, "pos"),
        )
        if len(own) != 2 or not all(map(math.isfinite, own)):
            raise ValueError(f"pos must give {element!r} a pair of numbers; got {point!r}")
        if (other := at.setdefault((own[0], own[1]), x)) != x:
            raise ValueError(f"pos puts {source.labels[other]!r} and {element!r} at the same point")
    points = {x: point for point, x in at.items()}
    for x, label in enumerate(source.labels):
        if x not in points:
            raise ValueError(f"pos has no point for {label!r}; it needs one for each element")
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
