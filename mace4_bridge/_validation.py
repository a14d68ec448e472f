"""Run the independent checkers beside the count under test."""

import importlib.util
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import sage_closures

from ._classes import count_classes
from ._dimacs import ganak_count
from ._enumeration import operators
from ._input import check_encoding
from ._mace4 import count_models, labelled, list_models
from ._problem import MOST_ELEMENTS, NOTHING, Group, Problem, Satisfying, Size, Values, collection
from ._process import Executable, Mace4NotFoundError, find_mace4
from ._report import UNDER_TEST, Report

CHECKERS = ("mace4", "enumeration", "ganak")

# By default a checker runs on at most this many elements and operators, for this long.
_FITS = {"mace4": (100, 2_000_000), "enumeration": (MOST_ELEMENTS, 200_000), "ganak": (400, None)}
_DEFAULT_SECONDS = 60.0
# So small an order fits whatever the count under test claims.
_ALWAYS_FITS = 16
_MOST_OPERATORS_COMPARED = 100_000


@dataclass
class _Checkers:
    problem: Problem
    encoding: str
    timeout: float | None
    executable: Executable

    def count(self, name: str) -> int:
        if self.problem.class_maps is not None:
            return count_classes(self._listed(name), self.problem.class_maps)
        if name == "mace4":
            return count_models(self.problem, self.encoding, self.timeout, self.executable, None)
        if name == "ganak":
            return ganak_count(self.problem, self.timeout)
        return sum(1 for _ in operators(self.problem, self.timeout))

    def _listed(self, name: str) -> Iterable[Sequence[int]]:
        if name == "mace4":
            return list_models(self.problem, self.encoding, self.timeout, self.executable)
        if name == "ganak":
            raise RuntimeError("Ganak lists no operators, so it cannot count their classes")
        return operators(self.problem, self.timeout)

    def systems(self, name: str) -> set[frozenset[Any]]:
        return {labelled(self.problem, closure).fixed_points for closure in self._listed(name)}


def _require_installed(name: str, executable: Executable) -> None:
    if name == "mace4":
        find_mace4(executable)
    elif name == "ganak" and importlib.util.find_spec("pyganak") is None:
        raise ImportError("Ganak is not installed; run: pip install pyganak")


def _why_not(name: str, executable: Executable, size: int, claimed: int) -> str | None:
    try:
        _require_installed(name, executable)
    except (Mace4NotFoundError, ImportError) as missing:
        return str(missing)
    most_elements, most_operators = _FITS[name]
    if size > most_elements:
        return f"by default it takes at most {most_elements:,} elements"
    if most_operators and claimed > most_operators and size > _ALWAYS_FITS:
        return f"by default it lists at most {most_operators:,} operators"
    return None


def cross_validate(
    obj: Any,
    containing: Iterable[Any] = NOTHING,
    avoiding: Iterable[Any] = NOTHING,
    checkers: Iterable[str] | None = None,
    *,
    values: Values = None,
    size: Size = None,
    invariant_under: Group = None,
    up_to: Group = None,
    satisfying: Satisfying = None,
    interior: bool = False,
    encoding: str = "operator",
    timeout: float | None = None,
    executable: Executable = None,
) -> Report:
    """
    Count with ``sage_closures`` and with independent checkers, and return a :class:`Report`.

    INPUT:

    - ``obj``, ``containing``, ``avoiding``, ``values``, ``size``, ``invariant_under``,
      ``satisfying``, ``interior``, ``encoding`` -- as for :func:`mace4_input`
    - ``up_to`` -- as for :func:`sage_closures.count_closures`. The checkers list all operators and
      sort them into classes, so this suits small orders, and Ganak cannot take part.
    - ``checkers`` -- any of ``"mace4"``, ``"enumeration"`` and ``"ganak"``. One that is named and
      cannot finish raises its error. By default, those that are installed and fit the size run
      for up to a minute each, and the report says why any other did not.
      Ganak compares subproblems by their hashes, so its count is right with high probability only.
    - ``timeout`` -- seconds for each count
    - ``executable`` -- as for :func:`mace4_count`

    EXAMPLES::

        sage: from mace4_bridge import cross_validate
        sage: cross_validate(posets.BooleanLattice(3), checkers=["enumeration"])
        checker        count
        sage_closures  61
        enumeration    61
        The counts agree.

    With networkx:

    >>> import networkx, mace4_bridge
    >>> chain = networkx.DiGraph([("a", "b")])
    >>> mace4_bridge.cross_validate(chain).agree
    True
    """
    check_encoding(encoding)
    names = (
        CHECKERS
        if checkers is None
        else [checkers]
        if isinstance(checkers, str)
        else list(checkers)
    )
    names = [name for name in dict.fromkeys(names) if name != UNDER_TEST]
    for name in names:
        if name not in CHECKERS:
            raise ValueError(
                f"unknown checker {name!r}; use any of {', '.join(map(repr, CHECKERS))}"
            )
        if checkers is not None or (name == "mace4" and executable):
            _require_installed(name, executable)
    adapter = sage_closures.adapt(obj)
    constraints = (
        collection(adapter, containing, "containing"),
        collection(adapter, avoiding, "avoiding"),
    )
    asked: dict[str, Any] = {
        "values": values,
        "size": size,
        "invariant_under": invariant_under,
        "up_to": up_to,
        "satisfying": satisfying,
    }
    asked |= {name: list(given) for name, given in asked.items() if isinstance(given, Iterator)}
    count, family = (
        (sage_closures.count_interior_operators, sage_closures.interior_operators)
        if interior
        else (sage_closures.count_closures, sage_closures.closures)
    )
    claimed = count(adapter, *constraints, timeout=timeout, **asked)

    report = Report({UNDER_TEST: claimed})
    if checkers is None:
        timeout = _DEFAULT_SECONDS if timeout is None else timeout
        labelled_count = claimed
        if up_to is not None:
            ungrouped: dict[str, Any] = asked | {"up_to": None}
            labelled_count = count(adapter, *constraints, timeout=timeout, **ungrouped)
        for name in names:
            if reason := _why_not(name, executable, len(adapter.elements()), labelled_count):
                report.skipped[name] = reason
        names = [name for name in names if name not in report.skipped]
    if not names:
        return report
    running = _Checkers(
        Problem(adapter, *constraints, timeout=timeout, interior=interior, **asked),
        encoding,
        timeout,
        executable,
    )
    for name in names:
        try:
            report.counts[name] = running.count(name)
        except (TimeoutError, RuntimeError) as failure:
            if checkers is not None:
                raise
            report.skipped[name] = str(failure)
    dissenters = [name for name, count in report.counts.items() if count != claimed]
    if dissenters and up_to is None and report.counts[dissenters[0]] <= _MOST_OPERATORS_COMPARED:
        report.difference = _difference(
            running,
            dissenters[0],
            family(adapter, *constraints, **asked),
        )
    return report


def _difference(running: _Checkers, dissenter: str, family: sage_closures.Closures) -> str:
    problem = running.problem
    # Ganak only counts, so the enumeration lists in its place.
    other = "mace4" if dissenter == "mace4" else "enumeration"
    try:
        theirs = running.systems(other)
    except (TimeoutError, RuntimeError) as failure:
        return f"The operators could not be compared: {failure}"
    listed = islice(family, 2 * _MOST_OPERATORS_COMPARED)
    ours = {operator.fixed_points for operator in listed}
    for name, extra in ((other, theirs - ours), (UNDER_TEST, ours - theirs)):
        if extra:
            fixed_points = min(extra, key=len)
            shown = ", ".join(repr(label) for label in problem.labels if label in fixed_points)
            return f"Only {name} has the operator with fixed points {{{shown}}}."
    return (
        f"{UNDER_TEST} and {other} list the same {len(ours)} operators; any other count is wrong."
    )
