"""An estimate and a forecast, as the user gets them."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from .._cores.running.cost import Cost, time_text
from .._support.text import (
    digit_count,
    duration_text,
    label_text,
    number_text,
    shortened,
    size_text,
)

_LONGEST_LABEL, _MOST_CORES_SHOWN = 30, 8


def _exponent(number: int) -> int:
    return digit_count(number) - 1


def _decimal(units: int, places: int) -> str:
    digits = str(units).zfill(places + 1)
    return f"{digits[:-places]}.{digits[-places:]}" if places else digits


def _rounded(number: int, digits: int, upwards: bool) -> str:
    exponent = _exponent(number)
    if exponent < digits:
        return str(number)
    unit = 10 ** (exponent + 1 - digits)
    units = -(-number // unit) if upwards else number // unit
    if units == 10**digits:
        units, exponent = units // 10, exponent + 1
    return f"{_decimal(units, digits - 1)}e{exponent}"


@dataclass(frozen=True)
class Estimate:
    """
    A ``value`` for the number of closure operators, and a 95% interval from ``low`` to ``high``.

    All three are integers. If ``exact``, they are the count itself, and only then does ``int()``
    work. ``float()`` gives the value, up to about ``1.8e308``. If not ``reliable``, the runs did
    not bear one another out: ``low`` still holds, but ``value`` may be far too low, and ``high`` is
    a mere bound. It prints only the digits that are known.
    """

    value: int
    low: int
    high: int
    exact: bool
    reliable: bool = True

    def __int__(self) -> int:
        if not self.exact:
            raise ValueError(f"this is an estimate, {self}, and no exact count; use its .value")
        return int(self.value)

    def __float__(self) -> float:
        try:
            return float(int(self.value))
        except OverflowError:
            raise OverflowError(f"{self} is too large for a float; use its .value") from None

    def __format__(self, specification: str) -> str:
        """One for a number, such as ``.3e``, gives the value."""
        is_numeric = specification.endswith(tuple("eEfFgG"))
        return format(Decimal(int(self.value)) if is_numeric else repr(self), specification)

    def _latex_(self) -> str:
        """The same digits."""
        if self.exact:
            return str(Decimal(int(self.value)))
        text = repr(self).partition(" (")[0].replace("±", r"\pm").replace("perhaps", "at least")
        text = re.sub(r"between (.*) and (.*)", r"[\1, \2]", text).replace("at least", r"\geq")
        return re.sub(r"e(\d+)", r" \\times 10^{\1}", text)

    def __repr__(self) -> str:
        value, low, high = map(int, (self.value, self.low, self.high))
        if self.exact:
            return f"{number_text(value)} (exact)"
        if not low:
            return "perhaps 0 (no operator was found; more seconds may find one)"
        if not self.reliable:
            doubt = "no reliable error bar; more seconds may give one"
            return f"at least {_rounded(low, 1, False)} ({doubt})"
        if not (error := max(high - value, value - low)):
            return f"{number_text(value)} ± 0 (95% interval)"
        if 4 * error > value:
            return f"between {_rounded(low, 2, False)} and {_rounded(high, 2, True)} (95% interval)"
        exponent, last = _exponent(value), max(_exponent(error) - 1, 0)
        # One digit of the error is enough where it is 3 or more.
        last += error // 10**last >= 30
        unit = 10**last
        units = (value + unit // 2) // unit
        error_units = -(-max(high - units * unit, units * unit - low, 1) // unit)
        if not last:
            return f"{units} ± {error_units} (95% interval)"
        places = exponent - last
        digits = f"{_decimal(units, places)} ± {_decimal(error_units, places)}"
        return f"({digits})e{exponent} (95% interval)"


class CoreForecast(NamedTuple):
    """One core: how many elements it has, two at its ends, and what it costs."""

    elements: int
    lowest: Any
    highest: Any
    seconds: float
    bytes: int


@dataclass(frozen=True)
class Forecast:
    """
    The ``seconds`` that the exact count is expected to take here, and the ``bytes`` at its peak.

    If not ``reliable``, too little of the count has been seen, and both may be far too low. Only
    ``least_seconds`` is then printed, or ``out_of_reach`` where even the guess is over a day.

    ``cores`` lists the cores that cause this, the dearest first. Each has the attributes
    ``elements`` (a number), ``lowest`` and ``highest`` (two of them), ``seconds`` and ``bytes``.
    ``count`` is the exact count if that ended during the forecast, and else ``None``.
    """

    seconds: float
    bytes: int
    cores: tuple[CoreForecast, ...]
    count: int | None = None
    reliable: bool = True
    least_seconds: float = 0
    out_of_reach: bool = False

    @staticmethod
    def _restore(seconds: float, size: int, cores: Any, count: Any, *doubts: Any) -> "Forecast":
        """The first pickles have no doubts. Only a forecast that has ended is relied on."""
        guess = Cost(seconds, size, count is not None)
        doubts = doubts or (guess.reliable, guess.least_seconds, guess.out_of_reach)
        return Forecast(seconds, size, tuple(CoreForecast(*core) for core in cores), count, *doubts)

    def __repr__(self) -> str:
        lines = [time_text(self.seconds, self.reliable, self.least_seconds, self.out_of_reach)]
        if self.reliable:
            lines[0] += f" and {size_text(self.bytes)}"
        if self.count is not None:
            lines[0] += f"; it has ended, and the count is {number_text(int(self.count))}"
        for core in self.cores[:_MOST_CORES_SHOWN]:
            low, high = (
                shortened(label_text(x), _LONGEST_LABEL) for x in (core.lowest, core.highest)
            )
            lines.append(f"  a core of {core.elements:,} elements from {low} to {high}")
            if self.reliable:
                lines[-1] += f": {duration_text(core.seconds)}, {size_text(core.bytes)}"
        if len(self.cores) > _MOST_CORES_SHOWN:
            lines.append(f"  ... ({len(self.cores):,} cores in all)")
        return "\n".join(lines)
