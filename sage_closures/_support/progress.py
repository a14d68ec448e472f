"""A progress bar that appears only for a person who is left waiting."""

import importlib
import importlib.util
import sys
import time
from typing import Any

_DELAY_SECONDS = 2.0


def in_jupyter() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")


def _in_doctest() -> bool:
    in_sage_doctest = getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False)
    return in_sage_doctest or type(sys.stdout).__module__ == "doctest"


def _someone_is_watching() -> bool:
    return sys.stderr is not None and not _in_doctest() and (sys.stderr.isatty() or in_jupyter())


class Progress:
    """
    ``wanted`` is True for a bar at once, False for none, None to decide after a delay.

    It shows a number of things with ``unit``, and else a phase and a fraction.
    """

    def __init__(self, wanted: bool | None, title: str, unit: str | None = None) -> None:
        self._wanted, self._title, self._unit = wanted, title, unit
        self._started = time.monotonic()
        self._bar = self._new_bar(0) if wanted else None

    def _new_bar(self, done: float) -> Any:
        has_widgets = in_jupyter() and importlib.util.find_spec("ipywidgets")
        tqdm = importlib.import_module("tqdm.notebook" if has_widgets else "tqdm").tqdm
        layout = "{percentage:3.0f}%|{bar}| {elapsed}{postfix}"
        return tqdm(
            desc=self._title,
            bar_format="{desc}: "
            + (f"{{n:,}} {self._unit} [{{elapsed}}]" if self._unit else layout),
            total=None if self._unit else 1.0,
            initial=done,
            leave=False,
            miniters=0,
        )

    def show(self, done: float) -> None:
        if self._wanted is None and time.monotonic() - self._started > _DELAY_SECONDS:
            self._wanted = _someone_is_watching()
            self._bar = self._new_bar(done) if self._wanted else None
        if self._bar is not None:
            self._bar.update(done - self._bar.n)

    def show_phase(self, phase: str, fraction: float, left: str) -> None:
        self._title = phase
        if self._bar is not None:
            self._bar.set_description_str(phase, refresh=False)
            self._bar.set_postfix_str(left, refresh=False)
        self.show(min(fraction, 0.99))

    def clear(self) -> None:
        """Make room for a message."""
        if self._bar is not None:
            self._bar.clear()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
