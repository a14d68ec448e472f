"""Reading large edge lists, beside ``networkx.read_edgelist``; and how soon a refusal comes."""

import random
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations, islice
from pathlib import Path

import networkx

import sage_closures

from .harness import common, timing
from .harness.parts import run_parts

_MOST_ELEMENTS = 2_000_000


def _random_pairs(rows: int) -> Iterable[tuple[int, ...]]:
    rng = random.Random(0)
    return (tuple(sorted(rng.sample(range(rows // 4), 2))) for _ in range(rows))


_FILES: dict[str, Callable[[], Iterable[str]]] = {
    "chain, 200,000 rows": lambda: (f"{x} {x + 1}" for x in range(200_000)),
    "random, 200,000 rows": lambda: (f"v{a} v{b}" for a, b in _random_pairs(200_000)),
    "the same with edge data": lambda: (f"v{a} v{b} {{}}" for a, b in _random_pairs(200_000)),
    "all pairs of a 2,000-chain": lambda: (f"{a} {b}" for a, b in combinations(range(2000), 2)),
    "2,000,001 elements, refused": lambda: (f"{x} {x + 1}" for x in range(_MOST_ELEMENTS)),
}


def _ours(path: Path) -> Callable[[], int]:
    def job() -> int:
        try:
            return len(sage_closures.read(path))
        except sage_closures.ReadError:
            return 0

    return job


def _theirs(path: Path) -> Callable[[], int]:
    return lambda: len(networkx.read_edgelist(path, create_using=networkx.DiGraph))


def edge_lists(rows: int | None = None) -> None:
    """Each time is the best of three fresh processes."""
    common.print_row(
        "file", "ours, s", "networkx, s", "ours, MiB", "networkx, MiB", is_heading=True
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "order.txt")
        for name, lines in _FILES.items():
            path.write_text("\n".join(islice(lines(), rows)) + "\n")
            runs = filter(None, (timing.alone(partial(_theirs, path)) for _ in range(3)))
            theirs = min(runs, key=lambda run: run.seconds)
            is_refused = theirs.total > _MOST_ELEMENTS
            ours = timing.cold(name, partial(_ours, path), 0 if is_refused else theirs.total)
            times = (f"{run.seconds:.2f}" for run in (ours, theirs))
            common.print_row(name, *times, *(f"{run.mebibytes:.0f}" for run in (ours, theirs)))


if __name__ == "__main__":
    run_parts(__doc__, edge_lists, rows={"type": int, "help": "cut each file short"})
