"""Draws, sizes, marginals, classes and the listing, beside the plain count, on two threads."""

import subprocess
import sys
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import Any

import catalogue
import sage_closures
from catalogue import families

from .harness import common, jobs, timing
from .harness.parts import run_parts

_Ask = Callable[[Any], object]

_WIDE = catalogue.names("wide")
_ORDERS = [*_WIDE, "standard30", "m8-m8", "free-distributive4"]
_OPTIONS: dict[str, Any] = {"threads": 2, "progress": False}
_LISTED = 3_000_000
_CLASSES = {
    "boolean6": 108295846,  # OEIS A193674
    "partitions5": 225629374,
    "cubefaces3": 35507,
    "grid4x4x4": 9538616850,
}


def _on_a_stored_order(ask: _Ask, name: str) -> Callable[[], object]:
    return partial(ask, catalogue.load(name))


def _job(ask: _Ask, name: str) -> common.Job:
    return partial(_on_a_stored_order, ask, name)


def _seconds(title: str, ask: _Ask, name: str, expected: int | None = None) -> float:
    return timing.warm(f"{name}, {title}", _job(ask, name), expected).seconds


def _family(graph: Any, **options: Any) -> sage_closures.Closures:
    return sage_closures.closures(graph, **_OPTIONS, **options)


def _count(graph: Any, **restrictions: Any) -> int:
    return sage_closures.count_closures(graph, **_OPTIONS, **restrictions)


def _counting(name: str) -> float:
    return _seconds("count", _count, name, catalogue.known_counts().get(name))


def _draw(graph: Any, how: str) -> None:
    family = _family(graph)
    if how == "at once":
        family.sample(1000)
    for _ in range({"one": 1, "in a loop": 1000}.get(how, 0)):
        family.random_element()


def draws(orders: Sequence[str] = _ORDERS) -> None:
    """Each time is from DiGraph to operators, with nothing counted before."""
    common.print_row("order", "count, s", "1 draw", "1,000", "1,000 in a loop", is_heading=True)
    for name in orders:
        ways = "one", "at once", "in a loop"
        times = (_seconds(f"draw {how}", partial(_draw, how=how), name) for how in ways)
        common.print_row(name, *(f"{seconds:.2g}" for seconds in (_counting(name), *times)))


def _by_size(graph: Any) -> list[int]:
    return list(sage_closures.count_closures_by_size(graph, **_OPTIONS))


def _check_sizes(name: str, counts: list[int]) -> None:
    total = sum(counts)
    common.checked(total, catalogue.known_counts().get(name, total), f"{name} by size")


def sizes(orders: Sequence[str] = _ORDERS, cap: float | None = None) -> None:
    """The count by size, beside the plain one."""
    common.print_row("order", "count, s", "by size", "ratio", is_heading=True)
    for name in orders:
        plain, cells = _counting(name), (f"> {cap}", "")
        if run := timing.warm_within(cap, f"{name}, by size", _job(_by_size, name)):
            _check_sizes(name, run.total)
            cells = f"{run.seconds:.2g}", f"{run.seconds / plain:.0f}"
        common.print_row(name, f"{plain:.2g}", *cells)


def _marginals(graph: Any) -> int:
    """The largest is the count."""
    return max(_family(graph).marginals().values())


def marginals(orders: Sequence[str] = _WIDE) -> None:
    """All marginals, beside the plain count, and beside that of the sweep alone."""
    common.print_row("order", "count, s", "by a sweep", "marginals", "ratio", is_heading=True)
    for name in orders:
        plain, known = _counting(name), catalogue.known_counts().get(name)
        swept = _seconds("sweep", partial(_count, algorithm="sweep"), name, known)
        seconds = _seconds("marginals", _marginals, name, known)
        times = (f"{one:.2g}" for one in (plain, swept, seconds))
        common.print_row(name, *times, f"{seconds / plain:.1f}")


def _of_one_size(graph: Any, size: int, draws: int) -> int:
    family = _family(graph, size=size)
    return len(family.sample(draws, seed=1) if draws else list(family))


def _largest(graph: Any) -> int:
    """Without the element in the middle of the file."""
    return len(_family(graph, avoiding=[list(graph)[len(graph) // 2]]).largest().fixed_points)


def one_size() -> None:
    """Listing and drawing systems of one size, and the largest that avoids an element."""
    common.print_row("order", "", "result", "s", is_heading=True)
    cases: list[tuple[str, str, _Ask]] = [
        ("boolean6", "list size 4", partial(_of_one_size, size=4, draws=0)),
        ("boolean7", "list size 4", partial(_of_one_size, size=4, draws=0)),
        *(
            (name, f"1,000 draws of size {size}", partial(_of_one_size, size=size, draws=1000))
            for name, size in [
                ("boolean6", 8),
                ("boolean6", 50),
                ("grid12x12", 15),
                ("grid12x12", 100),
            ]
        ),
        *((name, "the largest", _largest) for name in ("boolean7", "grid18x18", "tamari6")),
    ]
    for name, what, ask in cases:
        run = timing.warm(f"{name}, {what}", _job(ask, name))
        common.print_row(name, what, run.total, f"{run.seconds:.2g}")


def _list_classes(graph: Any, most: int | None = None) -> None:
    family = _family(graph, up_to="isomorphism")
    deque(family if most is None else family[:most], 0)


def _draw_a_class(graph: Any) -> None:
    _family(graph, up_to="isomorphism").random_element()


def classes() -> None:
    """Listing and drawing up to isomorphism."""
    common.print_row("classes", "s", is_heading=True)
    cases: list[tuple[str, _Ask, str]] = [
        ("all 14,664 on 5 points", _list_classes, "boolean5"),
        ("the first 2,000 on 6 points", partial(_list_classes, most=2000), "boolean6"),
        ("a random one on 6 points", _draw_a_class, "boolean6"),
    ]
    for case in cases:
        common.print_row(case[0], f"{_seconds(*case):.2g}")


def _prepare_count(graph: Any, restrictions: dict[str, Any]) -> Callable[[], int]:
    return partial(_count, graph, **restrictions)


def class_counts() -> None:
    """The count up to isomorphism, beside the plain one."""
    common.print_row("order", "classes", "s", "labelled, s", "ratio", is_heading=True)
    known = catalogue.known_counts()
    cases = [(name, catalogue.load(name), known[name], n) for name, n in _CLASSES.items()]
    for name, graph, labelled, n in (*cases, ("diamond", *families.wide_diamond(1002), 1003)):
        plain = timing.warm(name, partial(_prepare_count, graph, {}), labelled).seconds
        job = partial(_prepare_count, graph, {"up_to": "isomorphism"})
        seconds = timing.warm(f"{name}, classes", job, n).seconds
        common.print_row(name, n, f"{seconds:.3g}", f"{plain:.3g}", f"{seconds / plain:.1f}")


def _list_in_python(name: str) -> None:
    deque(islice(_family(catalogue.load(name)), _LISTED), 0)


def _list_by_the_command(name: str) -> None:
    words = "list", str(catalogue.ORDERS / f"{name}.txt"), "--limit", str(_LISTED)
    common.run_command(*words, stdout=subprocess.DEVNULL)


def listing() -> None:
    """The first three million operators, in Python and by the command."""
    common.print_row("order", "millions a second", "by the command", is_heading=True)
    for name in ("boolean6", "boolean7", "dominance18"):
        runs = (
            timing.warm(f"{name}, {where}", partial(jobs.unprepared, partial(way, name)))
            for where, way in (("Python", _list_in_python), ("command", _list_by_the_command))
        )
        common.print_row(name, *(f"{_LISTED / run.seconds / 1e6:.1f}" for run in runs))


def large(orders: Sequence[str] = ("boolean7",)) -> None:
    """One call each of 1,000 draws and of the count by size, with their memory."""
    common.print_row("order", "", "s", "peak MiB", is_heading=True)
    cases: dict[str, _Ask] = {"1,000 draws": partial(_draw, how="at once"), "by size": _by_size}
    for name in orders:
        for what, ask in cases.items():
            run = timing.once(f"{name}, {what}", _job(ask, name))
            if ask is _by_size:
                print(run.total, file=sys.stderr)
                _check_sizes(name, run.total)
            common.print_row(name, what, f"{run.seconds:.0f}", f"{run.mebibytes:.0f}")


if __name__ == "__main__":
    run_parts(
        __doc__,
        draws,
        sizes,
        marginals,
        one_size,
        classes,
        class_counts,
        listing,
        large,
        cap={"type": float, "help": "seconds for each count by size"},
    )
