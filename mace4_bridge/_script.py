"""Run a library that cannot be interrupted in a process of its own."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from ._process import as_seconds

_FRAME = """
import json, sys
sys.path[:0] = sys.argv[1:]
question = json.load(sys.stdin)
{}
print("\\nanswer", json.dumps(answer))
"""
# The system call that waits for it takes at most 2^31 milliseconds.
_LONGEST_WAIT = 2e6


def _folders_of_libraries() -> list[str]:
    """Those of this process, without the current one, where any file could pose as a library."""
    folders = [folder for folder in sys.path if isinstance(folder, str) and Path(folder).exists()]
    return [folder for folder in folders if not Path(folder).samefile(".")]


def answer_of_script(name: str, script: str, question: Any, timeout: float | None) -> Any:
    """The script finds the variable ``question``, and sets ``answer``."""
    seconds = as_seconds(timeout)
    try:
        finished = subprocess.run(
            [sys.executable, "-I", "-c", _FRAME.format(script), *_folders_of_libraries()],
            input=json.dumps(question),
            capture_output=True,
            text=True,
            timeout=None if seconds > _LONGEST_WAIT else seconds,
        )
    except subprocess.TimeoutExpired as expired:
        raise TimeoutError(
            f"{name} did not finish within the timeout of {expired.timeout:.3g} s"
        ) from None
    _, found, answer = finished.stdout.rpartition("\nanswer ")
    if finished.returncode or not found:
        last_words = (finished.stderr.strip().splitlines() or ["nothing"])[-1]
        raise RuntimeError(
            f'{name} failed with exit status {finished.returncode}. It said: "{last_words}"'
        )
    return json.JSONDecoder().raw_decode(answer)[0]
