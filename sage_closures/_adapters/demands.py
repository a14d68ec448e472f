"""The argument ``satisfying``, checked and in numbers."""

from collections.abc import Iterable, Iterator
from itertools import chain

from .._orders.demands import MOST_CLAUSES, MOST_MENTIONS, Demand, Demands, in_sequence
from .._orders.properties import PROPERTIES, MisfitError
from .._support.clause import Clause, Satisfying, names_and_clauses
from .._support.deadline import timed
from .._support.text import counted
from .labelled import LabelledOrder


def _of_name(source: LabelledOrder, name: str) -> Iterator[Demand]:
    try:
        yield from PROPERTIES[name](source.order)
    except MisfitError as misfit:
        needed, reason, *elements = misfit.args
        text = f"{name!r} needs {needed}, but {reason}"
        labels = (source.labels[x] for x in elements)
        raise ValueError(text.format(*labels, **source.words._asdict())) from None


def _within_the_limits(demands: Iterable[Demand]) -> Iterator[Demand]:
    count = mentions = 0
    for demand in timed(demands):
        count += len(demand.some_closed) + len(demand.all_open) > 1  # the others fix elements
        mentions += sum(map(len, (demand.some_closed, *demand.all_open)))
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


def demands_of(source: LabelledOrder, satisfying: Satisfying) -> Demands:
    names, clauses = names_and_clauses(satisfying, MOST_CLAUSES)
    written = [
        Demand.clause(
            source.numbers(one.if_all, "if_all"), source.numbers(one.then_any, "then_any")
        )
        for one in timed(clauses)
    ]
    named = (demand for name in names for demand in _of_name(source, name))
    all_demands = list(_within_the_limits(chain(written, named)))
    return Demands.of(source.order.covers, names, all_demands[len(written) :], written)


def as_clause(source: LabelledOrder, written: Demand) -> Clause:
    closed, *sets = written.rows()
    return Clause([source.labels[x] for (x,) in sets], [source.labels[x] for x in closed])


def named_demands(source: LabelledOrder, demands: Demands) -> list[str | Clause]:
    """What gives them again."""
    return [*demands.names, *(as_clause(source, one) for one in in_sequence(demands.written))]


def demands_text(demands: Demands) -> str:
    clauses = [counted(len(demands.written), "clause")] if demands.written else []
    return " and ".join([*demands.names, *clauses])
