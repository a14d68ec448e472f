"""The arguments ``satisfying`` and ``values``, checked and in numbers."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from typing import Any

from .._orders.demands import MOST_CLAUSES, MOST_MENTIONS, Demand, Demands, Value, in_sequence
from .._orders.lattices import MisfitError
from .._orders.properties import PROPERTIES
from .._support.clause import Clause, Satisfying, names_and_clauses
from .._support.deadline import timed
from .._support.text import counted, listed
from .labelled import LabelledOrder


@contextmanager
def naming_misfits(source: LabelledOrder, asked: str) -> Iterator[None]:
    try:
        yield
    except MisfitError as misfit:
        needed, reason, *elements = misfit.args
        text = f"{asked} needs {needed}, but {reason}"
        labels = (source.labels[x] for x in elements)
        raise ValueError(text.format(*labels, **source.words._asdict())) from None


def _of_name(source: LabelledOrder, name: str) -> Iterator[Demand]:
    with naming_misfits(source, repr(name)):
        yield from PROPERTIES[name](source.order)


def _within_the_limits(demands: Iterable[Demand]) -> Iterator[Demand]:
    count = mentions = 0
    for demand in timed(demands):
        count += len(demand.some_closed) + len(demand.all_open) > 1  # the others fix elements
        mentions += len(demand.some_closed) + sum(map(len, demand.all_open))
        if count > MOST_CLAUSES:
            raise ValueError(
                f"satisfying takes at most {MOST_CLAUSES:,} clauses, and here it needs more"
            )
        if mentions > MOST_MENTIONS:
            raise ValueError(
                f"the clauses of satisfying may name {MOST_MENTIONS:,} elements in all, and here "
                "they name more"
            )
        yield demand


def _values_of(source: LabelledOrder, given: Any) -> list[Value]:
    if given is not None and not isinstance(given, Mapping):
        raise TypeError(
            f"values takes a dict, in which x: y asks for c(x) = y; got a value of type "
            f"{type(given).__name__}"
        )
    found: dict[int, int] = {}
    for pair in timed((given or {}).items()):
        x, y = (source.number(one, "values") for one in pair)
        if found.setdefault(x, y) != y:
            raise ValueError(f"values names {source.labels[x]!r} twice, with different images")
    return [Value(*pair) for pair in found.items()]


def _numbers(source: LabelledOrder, side: Any, role: str) -> Iterable[int]:
    """A list needs none of the checks for a mistaken collection, which would double the time."""
    if type(side) is list:
        return [source.number(x, role) for x in side]
    return source.numbers(side, role)


def demands_of(source: LabelledOrder, satisfying: Satisfying, values: Any) -> Demands:
    if satisfying is None and values is None:
        return Demands()
    names, clauses = names_and_clauses(satisfying, MOST_CLAUSES)
    written = (
        Demand.clause(
            _numbers(source, one.if_all, "if_all"), _numbers(source, one.then_any, "then_any")
        )
        for one in clauses
    )
    named = (demand for name in names for demand in _of_name(source, name))
    all_demands = list(_within_the_limits(chain(written, named)))
    terms = names, all_demands[len(clauses) :], all_demands[: len(clauses)]
    return Demands.of(source.order, *terms, _values_of(source, values))


def as_written(source: LabelledOrder, written: Demand | Value) -> Clause | dict[Any, Any]:
    if isinstance(written, Value):
        return {source.labels[written.element]: source.labels[written.image]}
    closed, *sets = written.rows()
    return Clause([source.labels[x] for (x,) in sets], [source.labels[x] for x in closed])


def named_demands(source: LabelledOrder, demands: Demands) -> dict[str, Any]:
    """The keywords that give them again."""
    written = [as_written(source, one) for one in in_sequence(demands.written)]
    return {
        "satisfying": [*demands.names, *(one for one in written if isinstance(one, Clause))],
        "values": {x: y for one in written if isinstance(one, dict) for x, y in one.items()},
    }


def describe_demands(source: LabelledOrder, demands: Demands) -> Iterator[str]:
    values = sorted(one for one in demands.written if isinstance(one, Value))
    if values:
        pairs = (f"{source.labels[x]!r} to {source.labels[y]!r}" for x, y in values)
        yield f"taking {listed(pairs, len(values), str)}"
    clauses = len(demands.written) - len(values)
    if words := [*demands.names, *[counted(clauses, "clause")] * bool(clauses)]:
        yield f"satisfying {' and '.join(words)}"
