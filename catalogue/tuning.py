"""The settings of the kernel, to read and to depart from."""

from typing import NamedTuple

from sage_closures._support.features import kernel


class Setting(NamedTuple):
    """A row of ``kernel/support/tuning_table.hpp``. Some settings are integers."""

    name: str
    usual: float
    least: float
    most: float
    reason: str


def settings() -> list[Setting]:
    return [Setting(*row) for row in kernel.TUNING]


def tune(**values: float) -> None:
    """All other settings get their usual values."""
    kernel.tune(values)
