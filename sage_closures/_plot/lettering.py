"""The room that a label takes."""

import re
from functools import lru_cache

from .layout import Point
from .picture import FONT_POINTS, INCHES_PER_UNIT, Label

# Half the height of a label, of one whose size only TeX knows, and of an element without one.
LABEL_RADIUS, _TALL_RADIUS, DOT_RADIUS = 0.19, 0.36, 0.09
_MATHEMATICS = re.compile(r"(?<!\\)\$.+?(?<!\\)\$", re.DOTALL)


@lru_cache(maxsize=1 << 12)
def _width(text: str, is_math: bool) -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font, measure = FontProperties(size=FONT_POINTS), text_to_path.get_text_width_height_descent
    return float(measure(text, font, ismath=is_math)[0]) / 72 / INCHES_PER_UNIT


def has_mathematics(text: str) -> bool:
    return bool(_MATHEMATICS.search(text))


def tex_label(source: str, stand_in: str) -> Label:
    """matplotlib reads only simple mathematics, and no command outside it or within its text."""
    try:
        _width(source, has_mathematics(source))
    except (ValueError, RecursionError):
        return Label(source, True, stand_in)
    is_beyond = "\\" in _MATHEMATICS.sub("", source) or re.search(r"\\text\{[^{}]*\\", source)
    return Label(source, True, stand_in if is_beyond else None)


def width_of(label: Label) -> float:
    if label.stand_in is not None:
        return _width(label.stand_in, False)
    return _width(label.text, label.is_tex and has_mathematics(label.text))


def half_size(label: Label) -> Point:
    if not label.text:
        return DOT_RADIUS, DOT_RADIUS
    if label.stand_in is not None:
        return max(1.4 * _TALL_RADIUS, 0.07 + 0.52 * width_of(label)), _TALL_RADIUS
    return max(LABEL_RADIUS, 0.07 + 0.52 * width_of(label)), LABEL_RADIUS
