"""Read Mace4's output a line at a time, and decide whether its count is complete."""

import re
import signal
from collections import deque

_PROGRESS = re.compile(r"Domain_size=\d+\. Models=(-?\d+)\.")
_VERSION = re.compile(r"Mace4 .*?version ([^,]+)")
_TOTAL = re.compile(r"Exiting with (?:(-?\d+) models?|failure)\.")
_REASON = re.compile(r"Process \d+ exit \((\S+)\)")
_TABLE = re.compile(r"(?:function\(c|relation\(closed)\(_\), \[([\d,\s]*)\]")
# What Mace4 prints as it ends, apart from its verdict.
_CHATTER = re.compile(r"$|=====|The process finished|User_CPU|------ process|Domain_size=")

_ALL_MODELS, _NO_MODEL = (3, "all_models"), (2, "exhausted")


class Mace4Error(RuntimeError):
    """Mace4 ended without a complete count. The message says why, in Mace4's own words too."""


class Output:
    """``models`` is the number seen or reported so far, which is not yet a count."""

    def __init__(self) -> None:
        self.models, self.version = 0, "unknown"
        self._has_banner = self._has_wrapped = False
        self._total: int | None = None
        self._reason = ""
        self._printed = 0
        self._model: list[str] | None = None
        self._last_words: deque[str] = deque(maxlen=6)

    def read(self, line: str) -> list[int] | None:
        """Take one line; where it ends a model, return the table of ``c`` or ``closed``."""
        if progress := _PROGRESS.search(line):
            # Mace4 counts in 32 bits.
            self._has_wrapped |= int(progress[1]) < 0
            self.models = int(progress[1])
        elif line.startswith("interpretation("):
            self._model = []
        elif self._model is not None:
            self._model.append(line)
            if line == "]).":
                return self._finish_model()
        elif not _CHATTER.match(line):
            self._last_words.append(line.strip("\a \t")[:200])
            self._has_banner |= line.startswith("Mace4 ")
            if total := _TOTAL.fullmatch(line):
                self._total = int(total[1] or 0)
            elif reason := _REASON.match(line):
                self._reason = reason[1]
            elif version := _VERSION.match(line):
                self.version = version[1][:40]
        return None

    def _finish_model(self) -> list[int]:
        table = _TABLE.search(" ".join(self._model or ()))
        if table is None:
            raise Mace4Error("Mace4 printed a model without the closure operator in it")
        self._model = None
        self._printed += 1
        return [int(entry) for entry in table[1].split(",")]

    def count(self, status: int | None, models_were_printed: bool) -> int:
        """The number of models, if Mace4 vouches that it found all. A limit prints a number too."""
        words = " ".join(self._last_words)
        if "Exiting with" in words:
            words = words[words.rindex("Exiting with") :]
        said = f'It said: "{words}"' if words else "It said nothing."
        if status in (4, 5) or self._reason.startswith("max_sec"):
            raise TimeoutError(f"Mace4 stopped at its time limit, with a partial count. {said}")
        problem = self._problem(status, words, models_were_printed)
        if problem or self._total is None:
            raise Mace4Error(f"{problem}. {said}")
        return self._total

    def _problem(self, status: int | None, words: str, models_were_printed: bool) -> str | None:
        if (
            status in (6, 7)
            or self._reason.startswith("max_megs")
            or re.search("palloc|out of memory", words)
        ):
            return "Mace4 stopped at its memory limit, without a complete count"
        if status is None or status < 0:
            name = signal.strsignal(-status) if status else "unknown"
            return f"Mace4 crashed or was killed ({name})"
        if status > 100:
            return f"Mace4 crashed or was interrupted (exit status {status})"
        if status == 1 and "fatal error" in words.lower():
            return "Mace4 stopped with a fatal error"
        if not self._has_banner:
            return f"the program did not answer as Mace4 does (exit status {status})"
        if self._reason == "max_models":
            return "Mace4 stopped at max_models, with a partial count"
        if self._total is None or not self._reason:
            return f"Mace4's output was cut off (exit status {status})"
        if self._has_wrapped or self._total < 0:
            return "Mace4 found more models than its 32-bit counter holds"
        if (status, self._reason) != (_ALL_MODELS if self._total else _NO_MODEL):
            return f"Mace4 ended with exit status {status}, which does not mean a complete count"
        if models_were_printed and self._printed != self._total:
            return f"Mace4's output was cut off: it holds {self._printed} of {self._total} models"
        return None
