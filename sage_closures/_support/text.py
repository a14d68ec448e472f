"""Short, honest renderings of labels, lists and very long numbers."""

import math
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import groupby, islice
from typing import Any

from .nested_sets import written
from .tex import mathematics_of

_LONGEST_NUMBER = 10**80
_NOT_THE_USERS = ("sage_closures.", "mace4_bridge.", "contextlib")


def warn(message: str) -> None:
    """A warning that points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USERS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def label_text(label: Any) -> str:
    """A label on one line, with no control characters. A set is written as a set."""
    text = written(label, str)
    return text if text.isprintable() and text.strip() else repr(text)


def latex_of(label: Any) -> str:
    """Only Sage asks for it."""
    from sage.misc.latex import latex

    def plain(one: Any) -> str:
        if type(one) is not str or not one:
            return str(latex(one))
        # Within Sage's \texttt, Jupyter would show a sign's TeX as it is written.
        runs = groupby(one, mathematics_of)
        parts = (f"{{{tex}}}" * len([*run]) if tex else latex("".join(run)) for tex, run in runs)
        return "".join(map(str, parts))

    return written(label, plain, r"\left\{", r"\right\}")


def shortened(text: str, longest: int) -> str:
    """Both ends are kept, since long labels often differ only at one."""
    half = longest // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[1 - half :]}"


def listed(
    items: Iterable[Any], count: int, show: Callable[[Any], str] = repr, most: int = 12
) -> str:
    shown = ", ".join(map(show, islice(items, most)))
    return shown if count <= most else f"{shown}, ... ({count:,} in all)"


def counted(number: int, noun: str) -> str:
    return f"{number_text(number)} {noun}{'' if number == 1 else 's'}"


def digit_count(number: int) -> int:
    """Of a positive integer, however long."""
    digits = int(math.log10(number))
    return digits + int(10**digits <= number) + int(10 ** (digits + 1) <= number)


def number_text(number: int) -> str:
    if number < _LONGEST_NUMBER:
        return str(number)
    return f"<{digit_count(number):,} digits, ending {number % 10**6:06}>"


def _rough(number: float) -> str:
    rounded = float(f"{number:.2g}")
    return f"{rounded:,g}" if rounded < 1e6 else f"{number:.0e}".replace("e+", "e")


def duration_text(seconds: float) -> str:
    for unit, length in (("years", 3.156e7), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{_rough(seconds / length)} {unit}"
    return f"{_rough(seconds)} s"


def size_text(size: float) -> str:
    for unit, power in (("TiB", 40), ("GiB", 30), ("MiB", 20)):
        if size >= 2**power:
            return f"{_rough(size / 2**power)} {unit}"
    return f"{_rough(size / 1024)} KiB"


def cycle_message(cycle: Sequence[Hashable]) -> str:
    steps = [repr(label) for label in (*cycle, cycle[0])]
    if len(steps) > 24:
        steps[20:-2] = [f"({len(steps) - 22:,} more)"]
    return (
        f"the relation has a cycle, so it is not an order: {' -> '.join(steps)}; "
        "remove or reverse one of these edges"
    )
