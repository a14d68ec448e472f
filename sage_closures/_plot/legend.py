"""Lines of text under a diagram, in as many columns as fit. Each may begin with a sign."""

import math
import textwrap
from collections.abc import Sequence

from .arrows import Pill
from .layout import Point
from .lettering import DOT_RADIUS, width_of
from .marks import CLASS_COLOURS, GREYS, SUBORDER_SIGNS
from .picture import ARROW, Band, Label, Picture, Shade, Text

_LINE, _SIGN, _LETTER = 0.28, 0.55, 0.115


def _wrapped(label: Label, letters: int) -> list[Label]:
    return [label] if label.is_tex else [*map(Label, textwrap.wrap(label.text, letters) or [""])]


class Legend:
    def __init__(self, entries: Sequence[tuple[str, Label]], width: float) -> None:
        self._lines = [
            (sign * (not i), line)
            for sign, label in entries
            for i, line in enumerate(_wrapped(label, int(max(width, 4) / _LETTER)))
        ]
        self._column = _SIGN + 0.3 + 0.9 * max((width_of(t) for _, t in self._lines), default=0)
        columns = max(1, min(int(width / self._column), len(self._lines)))
        self._rows = math.ceil(len(self._lines) / columns)
        self.width, self.height = columns * self._column * bool(entries), self._rows * _LINE

    def draw(self, picture: Picture, top: float) -> None:
        left = (picture.width - self.width) / 2 + _SIGN
        for i, (sign, line) in enumerate(self._lines):
            at = left + i // self._rows * self._column, top - (i % self._rows + 0.5) * _LINE
            room = None if line.stand_in is None else (self._column - _SIGN, _LINE)
            picture.texts.append(Text(at, line, "left", 0.9, room=room))
            _draw_sign(picture, sign, at)


def _draw_sign(picture: Picture, sign: str, at: Point) -> None:
    """It is a colour, or the number of an element."""
    x, y = at
    if sign in GREYS:
        picture.pills.append((Pill((x - 0.3, y), DOT_RADIUS, DOT_RADIUS), sign))
    elif sign == ARROW:
        picture.arrows.append([(x - 0.5, y), (x - 0.1, y)])
    elif sign in CLASS_COLOURS:
        picture.bands.append(Band([(x - 0.42, y), (x - 0.18, y)], 0.18, sign))
    elif any(sign == colour for colour, _ in SUBORDER_SIGNS.values()):
        picture.shades.append(Shade((x - 0.5, y - 0.09), (x - 0.1, y + 0.09), sign))
    elif sign:
        picture.texts.append(Text((x - 0.12, y), Label(sign), "right", 0.9))
