"""An earlier commit, built outside the checkout, and how its times compare with ours."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from . import common, jobs
from .common import Measurement
from .worker import CallError, Worker

_CHECKOUT = Path(__file__).resolve().parents[2]
_NEGLIGIBLE_SECONDS = 0.002


class Pair(NamedTuple):
    """A side that has no measurement says why."""

    title: str
    old: Measurement | str
    new: Measurement | str


class Earlier:
    def __init__(self, name: str, path: list[str]) -> None:
        self.name, self.path = name, path
        self.pairs: list[Pair] = []

    def report(self, part: Callable[[], None]) -> None:
        """After ``part`` has run here. If it timed no job, the earlier commit runs all of it."""
        print(f"\nAt {self.name}:\n", flush=True)
        if self.pairs:
            _print_comparison(self.pairs)
            self.pairs.clear()
            return
        with closing(Worker(self.path, is_heard=True)) as worker:
            try:
                worker.measure(partial(jobs.unprepared, partial(_flushed, part)))
            except CallError as error:
                print(cause_of(error))


def _flushed(part: Callable[[], None]) -> None:
    part()
    sys.stdout.flush()


def cause_of(error: CallError) -> str:
    return "failed: " + str(error).splitlines()[0]


def _cells(side: Measurement | str) -> tuple[str, str]:
    return (side, "") if isinstance(side, str) else (f"{side.seconds:.3g}", f"{side.mebibytes:.0f}")


def _print_comparison(pairs: list[Pair]) -> None:
    common.print_row("job", "then, s", "MiB", "now, s", "MiB", "then / now", is_heading=True)
    gains, slowdowns, growths = [], [], []
    for title, old, new in pairs:
        ratio = ""
        if isinstance(old, Measurement) and isinstance(new, Measurement):
            gains.append(old.seconds / new.seconds)
            slowdowns.append(((new.seconds - _NEGLIGIBLE_SECONDS) / old.seconds, title))
            growths.append((new.mebibytes / old.mebibytes, title))
            ratio = f"{gains[-1]:.2f}"
        common.print_row(title, *_cells(old), *_cells(new), ratio)
    if gains:
        print(f"\nGeometric mean of {len(gains)} ratios: {statistics.geometric_mean(gains):.2f}")
        for factors, what in ((slowdowns, "time, 2 ms aside"), (growths, "memory")):
            factor, title = max(factors)
            worst = f"At worst {factor:.2f} times the {what}, on {title}"
            print(worst if factor > 1 else f"No job takes more {what}")


def _build(commit: str, folder: Path) -> Path:
    words = ["git", "-C", str(_CHECKOUT), "rev-parse", "--verify", "-q", f"{commit}^{{commit}}"]
    digest = subprocess.run(words, stdout=subprocess.PIPE, text=True).stdout.strip()
    if not digest:
        raise SystemExit(f"{commit} is neither a commit of this checkout nor a folder")
    print(f"Building {digest[:7]}", file=sys.stderr)
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", str(folder)]
    if subprocess.run([*pip, f"git+{_CHECKOUT.as_uri()}@{digest}"], cwd=folder.parent).returncode:
        raise SystemExit(f"{commit} could not be built")
    return folder


def _origins() -> dict[str, str]:
    specs = {name: find_spec(name) for name in ("sage_closures", "_sage_closures_kernel")}
    return {name: getattr(spec, "origin", None) or "" for name, spec in specs.items()}


def _check_origins(path: list[str], built: Path, name: str) -> None:
    """Python would fall back on what is installed, and we would be compared with ourselves."""
    with closing(Worker(path)) as worker:
        run = worker.measure(partial(jobs.unprepared, _origins))
    assert run is not None
    for module, origin in run.total.items():
        if not Path(origin).is_relative_to(built):
            raise SystemExit(f"{name} has no {module} of its own, or an editable install hides it")


@contextmanager
def prepared(name: str) -> Iterator[Earlier]:
    """``name`` is a commit, or a folder that holds its packages and its compiled kernel."""
    with tempfile.TemporaryDirectory() as folder:
        is_built = Path(name).is_dir()
        built = Path(name).resolve() if is_built else _build(name, Path(folder, "built"))
        # The jobs and the orders are always ours, even if that folder has others.
        ours = Path(folder, "ours")
        ours.mkdir()
        for package in ("benchmarks", "catalogue"):
            (ours / package).symlink_to(_CHECKOUT / package)
        path = [str(ours), str(built), *sys.path]
        _check_origins(path, built, name)
        yield Earlier(name, path)
