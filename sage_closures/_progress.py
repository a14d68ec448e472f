"""A progress bar that appears only for a person who is left waiting."""

import importlib.util
import sys
import time
from typing import Any

_DELAY_SECONDS = 2.0
_BAR = "counting closures: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


def _in_jupyter() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")


def _in_doctest() -> bool:
    in_sage_doctest = getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False)
    return in_sage_doctest or type(sys.stdout).__module__ == "doctest"


def _someone_is_watching() -> bool:
    return sys.stderr is not None and not _in_doctest() and (sys.stderr.isatty() or _in_jupyter())


def _new_bar() -> Any:
    if _in_jupyter() and importlib.util.find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm  # type: ignore[no-redef, unused-ignore]
    return tqdm(total=1.0, bar_format=_BAR, leave=False, miniters=0, smoothing=0)


class Progress:
    """``wanted`` is True for a bar at once, False for none, None to decide after a delay."""

    def __init__(self, wanted: bool | None) -> None:
        self._wanted = wanted
        self._started = time.monotonic()
        self._bar = _new_bar() if wanted else None

    def show(self, fraction: float) -> None:
        if self._wanted is None and time.monotonic() - self._started > _DELAY_SECONDS:
            self._wanted = _someone_is_watching()
            self._bar = _new_bar() if self._wanted else None
        if self._bar is not None:
            self._bar.update(min(fraction, 0.999) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
