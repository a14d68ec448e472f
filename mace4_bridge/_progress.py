"""What a checker has done so far, for a person who is left waiting."""

import sys
from typing import Any

_DELAY_SECONDS = 2.0


def progress_line(wanted: bool | None, layout: str) -> Any:
    """``wanted`` is True for one at once, False for none, and None for a terminal or Jupyter."""
    from tqdm import tqdm

    stream = sys.stderr
    is_watched = stream is not None and (
        stream.isatty() or type(stream).__module__.startswith("ipykernel")
    )
    return tqdm(
        bar_format=f"{layout} [{{elapsed}}]",
        disable=not (is_watched if wanted is None else wanted),
        delay=0 if wanted else _DELAY_SECONDS,
        leave=False,
        miniters=0,
    )
