"""The arguments of a picture, checked and in numbers."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from .._plot.figure import draw
from .._plot.picture import Marks, Style, compose, require_a_legible_size
from .._questions.membership import closure_map
from .._support.features import require
from .._support.nested_sets import is_set, unwrapped
from .._support.text import counted, label_text
from .labelled import INTERIOR, LabelledOrder
from .maps import system_of

# Agg draws no picture with a longer side.
_MOST_PIXELS = 2**16


def _texts(source: LabelledOrder, labels: Any, is_tex: bool) -> list[str]:
    shown: list[Any] = list(source.labels)
    is_own = labels is True or labels is None or (isinstance(labels, str) and labels == "numbers")
    if isinstance(labels, Mapping):
        for element, label in labels.items():
            shown[source.number(element, "labels")] = label
    elif callable(labels) and not is_set(labels):
        shown = list(map(labels, shown))
    elif labels is False:
        return [""] * len(shown)
    elif not is_own:
        raise TypeError(
            f"labels must be a dict, a function, True, False or 'numbers'; got {labels!r}"
        )
    return [_text(label, is_tex) if is_own or label != "" else "" for label in shown]


def _text(label: Any, is_tex: bool) -> str:
    """What Sage's ``latex`` gives is mathematics, without its dollar signs."""
    if is_tex and type(label).__name__ == "LatexExpr":
        return f"${' '.join(str(label).split())}$"
    if hasattr(group := unwrapped(label), "ambient_group"):  # it would print the whole group too
        return f"⟨{', '.join(map(label_text, group.gens()))}⟩"
    return label_text(label)


def _length(name: str, given: Any) -> float:
    try:
        length = math.nan if isinstance(given, str | bool) else float(given)
    except TypeError:
        length = math.nan
    if not 0 < length < _MOST_PIXELS:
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


def _upright(source: LabelledOrder, numbers: list[Any]) -> list[Any]:
    return numbers[::-1] if source.words is INTERIOR else numbers


def plot(
    own: LabelledOrder,
    labels: Any = True,
    *,
    operator: Any = None,
    probabilities: Callable[[], list[float]] | None = None,
    transfers: Sequence[tuple[int, int]] | None = None,
    title: Any = None,
    figsize: Any = None,
    dpi: Any = None,
    tex: bool = False,
) -> Any:
    """The probabilities may take long, so they are asked for once the arguments are checked."""
    require("matplotlib", "a picture")
    source, images = own.turned_over if own.words is INTERIOR else own, None
    require_a_legible_size(len(own.order))
    if operator is not None:
        number = _upright(own, list(range(len(own.order))))
        images = _upright(
            own, [number[x] for x in closure_map(own.order, system_of(own, operator))]
        )
    texts, is_automatic = _texts(source, labels, bool(tex)), labels in (True, None) and not tex
    heading = "" if title in (None, "") else _text(title, bool(tex))
    numbered = None if is_automatic else isinstance(labels, str)
    style = Style(heading, _figsize(figsize), bool(tex), numbered)
    dots = None if dpi is None else _length("dpi", dpi)
    greys = probabilities and _upright(own, probabilities())
    picture = compose(source.tree, texts, Marks(own.words.kind, images, greys, transfers), style)
    return draw(picture, f"Hasse diagram of {counted(len(texts), 'element')}", dots)
