"""Run the independent checkers beside the count under test."""

import time
from collections.abc import Iterable
from itertools import islice
from typing import Any

import sage_closures

from ._checkers import CHECKERS, Checker, Enumeration, Job
from ._input import check_encoding
from ._mace4 import labelled
from ._process import Executable, find_mace4
from ._question import NOTHING, Group, Satisfying, Size, Values, question_of
from ._report import UNDER_TEST, Report

_DEFAULT_SECONDS = 60.0
_MOST_OPERATORS_COMPARED = 100_000


def _names_in(checkers: Iterable[str] | None) -> list[str]:
    given = CHECKERS if checkers is None else [checkers] if isinstance(checkers, str) else checkers
    names = [name for name in dict.fromkeys(given) if name != UNDER_TEST]
    for name in names:
        if name not in CHECKERS:
            known = ", ".join(map(repr, CHECKERS))
            raise ValueError(f"unknown checker {name!r}; use any of {known}")
    return names


def _why_not(checker: Checker) -> str | None:
    """Nobody is asked to install a checker that would then be of no use."""
    try:
        checker.check_question()
        if reason := checker.misfit():
            return reason
        checker.check_installed()
    except (ValueError, RuntimeError, ImportError, FileNotFoundError) as objection:
        return str(objection)
    return None


def _report_of_our_count(job: Job) -> Report:
    question, started = job.question, time.monotonic()
    count = question.count(threads=job.threads, timeout=job.timeout)
    job.claimed, job.operators, job.seconds = count, count, time.monotonic() - started
    return Report(
        {UNDER_TEST: count},
        elements=question.size,
        digest=question.digest(),
        question=str(question),
        versions={UNDER_TEST: f"{sage_closures.__version__}, {sage_closures.kernel_name()}"},
        seconds={UNDER_TEST: job.seconds},
    )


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
    threads: int | None = None,
) -> Report:
    """
    Count with ``sage_closures`` and with independent checkers, and return a :class:`Report`.

    INPUT:

    - ``obj``, ``containing``, ``avoiding``, ``values``, ``size``, ``invariant_under``,
      ``satisfying``, ``interior``, ``encoding`` -- as for :func:`mace4_input`
    - ``up_to`` -- as for :func:`sage_closures.count_closures`. The checkers list all operators and
      sort them into classes, so this suits small orders, and Ganak cannot take part.
    - ``checkers`` -- any of ``"mace4"``, ``"enumeration"``, ``"ganak"`` and ``"recount"``. One that
      is named and cannot finish raises its error. By default, those that are installed and fit the
      question run for up to a minute each, and the report says why any other did not.
      Ganak compares subproblems by their hashes, so its count is right with high probability only.
      Only the recount reaches large orders; :func:`write_certificate` says what it takes.
    - ``timeout`` -- seconds for each count
    - ``executable`` -- as for :func:`mace4_count`
    - ``threads`` -- for our count and for the recount (default: one for each processor)

    EXAMPLES::

        sage: from mace4_bridge import cross_validate
        sage: cross_validate(posets.BooleanLattice(3), checkers=["enumeration", "recount"])
        Order: 8 elements, SHA-256 ...
        Question: closure operators
        program        version...seconds  count
        sage_closures  ...  61
        enumeration    ...  61
        recount        ...  61
        The counts agree.

    With networkx:

    >>> import networkx, mace4_bridge
    >>> chain = networkx.DiGraph([("a", "b")])
    >>> mace4_bridge.cross_validate(chain).agree
    True
    """
    check_encoding(encoding)
    names = _names_in(checkers)
    job = Job(question_of(locals()), encoding, executable, threads, timeout)
    chosen = {name: CHECKERS[name](job) for name in names}
    if checkers is not None:
        for checker in chosen.values():
            checker.check_question()
        for checker in chosen.values():
            checker.check_installed()
    elif executable:
        find_mace4(executable)

    report = _report_of_our_count(job)
    if checkers is None:
        job.timeout = _DEFAULT_SECONDS if timeout is None else timeout
        if up_to is not None:
            job.operators = job.question.count(up_to=None, threads=threads, timeout=job.timeout)
        reasons = {name: _why_not(checker) for name, checker in chosen.items()}
        report.skipped = {name: reason for name, reason in reasons.items() if reason}
    for name, checker in chosen.items():
        if name in report.skipped:
            continue
        started = time.monotonic()
        try:
            report.counts[name] = checker.count()
        except (TimeoutError, RuntimeError) as failure:
            if checkers is not None:
                raise
            report.skipped[name] = str(failure)
        else:
            report.seconds[name] = time.monotonic() - started
            report.versions[name] = checker.version()
    dissenters = [name for name, count in report.counts.items() if count != job.claimed]
    if dissenters and up_to is None and report.counts[dissenters[0]] <= _MOST_OPERATORS_COMPARED:
        # Ganak and the recount only count, so the enumeration lists in their place.
        first = chosen[dissenters[0]]
        report.difference = (
            _difference(job, first, dissenters[0])
            if isinstance(first, Enumeration)
            else _difference(job, Enumeration(job), "enumeration")
        )
    return report


def _difference(job: Job, lister: Enumeration, other: str) -> str:
    try:
        problem = job.problem
        theirs = {labelled(problem, closure).fixed_points for closure in lister.listed()}
    except (TimeoutError, RuntimeError, ValueError) as failure:
        return f"The operators could not be compared: {failure}"
    listed = islice(job.question.family(), 2 * _MOST_OPERATORS_COMPARED)
    ours = {operator.fixed_points for operator in listed}
    for name, extra in ((other, theirs - ours), (UNDER_TEST, ours - theirs)):
        if extra:
            fixed_points = min(extra, key=len)
            shown = ", ".join(repr(label) for label in problem.labels if label in fixed_points)
            return f"Only {name} has the operator with fixed points {{{shown}}}."
    return (
        f"{UNDER_TEST} and {other} list the same {len(ours)} operators; any other count is wrong."
    )
