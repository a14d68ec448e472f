"""What each subcommand does and prints."""

import json
import random
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import Any

from .._adapters.adapter import Adapter
from .._adapters.estimates import Estimate, Forecast
from .._adapters.labelled import LabelledOrder
from .._cores.engines.sweep import count_if_small
from .._plot.canvas import format_of
from .._readers.files import arrivals, source_for
from .._readers.relation import ReadError, Relation, Source
from .._support.deadline import time_limit, timed
from .._support.progress import Progress
from . import shell
from .lines import lines_of


@contextmanager
def _at(source: Source, line: int | None = None) -> Iterator[None]:
    """Whatever goes wrong is reported with its file and line."""
    try:
        yield
    except ReadError:
        raise
    except (ValueError, TimeoutError, MemoryError) as error:
        kind = ValueError if isinstance(error, ValueError) else type(error)
        raise kind(str(source.error(str(error) or "out of memory", line))) from None


def _adapter(relation: Relation, arguments: Namespace) -> Adapter:
    source = LabelledOrder(*relation.order(), relation.aliases)
    return Adapter(source.turned_over if getattr(arguments, "interior", False) else source)


@contextmanager
def only_order(arguments: Namespace, timeout: float | None = None) -> Iterator[Adapter]:
    with _at(source_for(arguments.file)), time_limit(timeout):
        yield _adapter(shell.read_only_order(arguments), arguments)


def machine_options(arguments: Namespace) -> dict[str, Any]:
    names = ("timeout", "threads", "memory_limit", "progress", "scratch", "checkpoint")
    return {name: getattr(arguments, name, None) for name in names}


def _counting_options(arguments: Namespace, order: Adapter) -> dict[str, Any]:
    return machine_options(arguments) | shell.constraints(arguments, order.elements())


def word(label: Any) -> str:
    """A label that cannot be mistaken for the punctuation around it."""
    text = str(label)
    return (
        text
        if text.isprintable() and re.fullmatch(r'[^\s,"{}]+', text)
        else json.dumps(text, ensure_ascii=not text.isprintable())
    )


def _set(labels: Iterable[Any]) -> str:
    return "{" + ", ".join(map(word, labels)) + "}"


_VARIANTS = (
    "containing",
    "avoiding",
    "values",
    "size",
    "satisfying",
    "algorithm",
    "interior",
    "by_size",
    "invariant_under",
    "up_to",
)


def _count_one(relation: Relation, arguments: Namespace, is_first: bool) -> int | list[int]:
    # The first order always goes the usual way, which also checks the options.
    is_plain = not (
        is_first or any(getattr(arguments, name) not in (None, False) for name in _VARIANTS)
    )
    if is_plain and (total := count_if_small(relation.edges)) is not None:
        return total
    with _at(relation.source, relation.line):
        order = _adapter(relation, arguments)
        options = _counting_options(arguments, order)
        if not arguments.by_size:
            return order.count_closures(algorithm=arguments.algorithm, **options)
        return order.count_closures_by_size(algorithm=arguments.algorithm, **options)


def _counted(arguments: Namespace) -> Iterator[tuple[Relation, int | list[int]]]:
    """Each order has the timeout to itself. Waiting for any but the first is not part of it."""
    source = source_for(arguments.file)
    found = arrivals(arguments.file, shell.reading_settings(arguments))
    with time_limit(arguments.timeout):
        with _at(source), shell.reading_limit(arguments.timeout):
            relation = next((arrived() for arrived in found), None)
            if relation is None:
                return
            shell.say_what_was_read(relation)
        total = _count_one(relation, arguments, is_first=True)
    yield relation, total
    for arrived in found:
        with time_limit(arguments.timeout):
            relation = arrived()
            total = _count_one(relation, arguments, is_first=False)
        yield relation, total


def count(arguments: Namespace) -> None:
    # On a terminal the counts themselves show how far a stream has come.
    wanted = False if sys.stdout.isatty() or arguments.progress is False else None
    with closing(Progress(wanted, "counted", "orders")) as progress:
        for done, (relation, total) in enumerate(_counted(arguments)):
            record: dict[str, Any] = {"count": total, "elements": len(relation.labels)}
            text = str(total)
            if isinstance(total, list):
                record |= {"count": sum(total), "by_size": total}
                text = " ".join(map(str, total))
            sys.stdout.write(f"{json.dumps(record) if arguments.json else text}\n")
            # A count that took hours must not be lost with a later one.
            sys.stdout.flush()
            if done:
                progress.show(done + 1)


def estimate(arguments: Namespace) -> None:
    names = ("seconds", "precision", "seed", "try_exact")
    with only_order(arguments, arguments.timeout) as order:
        found = order.estimate_closures(
            **{name: getattr(arguments, name) for name in names},
            **_counting_options(arguments, order),
        )
    print_estimate(found, arguments)


def print_estimate(found: Estimate, arguments: Namespace) -> None:
    print(json.dumps(asdict(found)) if arguments.json else found)


def forecast(arguments: Namespace) -> None:
    with only_order(arguments, arguments.timeout) as order:
        found = order.forecast_closures(
            by_size=arguments.by_size, **_counting_options(arguments, order)
        )
    print_forecast(found, arguments)


def print_forecast(found: Forecast, arguments: Namespace) -> None:
    record = vars(found) | {"cores": [core._asdict() for core in found.cores]}
    print(json.dumps(record) if arguments.json else found)


def suborders(arguments: Namespace) -> None:
    with only_order(arguments) as order:
        for found in order.isolated_suborders(arguments.kind, arguments.maximal, arguments.useful):
            if arguments.json:
                record = {
                    name: getattr(found, name)
                    for name in ("bottom", "top", "is_summit", "bottleneck")
                }
                print(json.dumps(record | {"elements": list(found)}))
                continue
            kind = "summit" if found.is_summit else "no bottleneck"
            if found.bottleneck is not None:
                kind = f"bottleneck {word(found.bottleneck)}"
            print(f"[{word(found.bottom)}, {word(found.top)}] = {_set(found)}, {kind}")


def _print_systems(systems: Iterable[bytes], order: Adapter, arguments: Namespace) -> None:
    labels = order.elements()
    write = json.dumps if arguments.json else word
    start, end = ('{"fixed_points": [', "]}\n") if arguments.json else ("{", "}\n")
    sys.stdout.writelines(
        lines_of(systems, list(map(write, labels)), start, end, arguments.interior)
    )


@contextmanager
def listing() -> Iterator[None]:
    try:
        yield
    except (TimeoutError, MemoryError) as error:
        sys.stdout.flush()
        kind = TimeoutError if isinstance(error, TimeoutError) else MemoryError
        raise kind(f"the list is incomplete: {str(error) or 'out of memory'}") from None


def list_closures(arguments: Namespace) -> None:
    with only_order(arguments, arguments.timeout) as order, listing():
        family = order.closures(**_counting_options(arguments, order))
        systems = islice(family._systems.starting_at(0), arguments.limit)
        _print_systems(timed(systems), order, arguments)


def sample(arguments: Namespace) -> None:
    with only_order(arguments) as order:
        family = order.closures(**_counting_options(arguments, order))
        draws = family._draws.many(arguments.number, random.Random(arguments.seed))
        _print_systems(draws, order, arguments)


def extreme(arguments: Namespace) -> None:
    with only_order(arguments, arguments.timeout) as order:
        family = order.closures(**_counting_options(arguments, order))
        found = family.largest() if arguments.largest else family.smallest()
    _print_systems([found._system], order, arguments)


def marginals(arguments: Namespace) -> None:
    if arguments.output:
        format_of(arguments.output)  # before the long work
    with only_order(arguments, arguments.timeout) as order:
        family = order.closures(**_counting_options(arguments, order))
        counts, total = family.marginals(), family.cardinality()
        for element, count in counts.items():
            probability = count / total if total else None
            record = {
                "element": element,
                "count": count,
                "total": total,
                "probability": probability,
            }
            words = word(element), count, "-" if probability is None else f"{probability:.6g}"
            print(json.dumps(record) if arguments.json else " ".join(map(str, words)))
        if arguments.output:
            _save(family.plot, arguments)


def explain(arguments: Namespace) -> None:
    with only_order(arguments, arguments.timeout) as order:
        found = order.explain_closures(
            max_lines=arguments.max_lines or None, **_counting_options(arguments, order)
        )
    print(json.dumps({"count": found.count, "text": found.text}) if arguments.json else found)


def _save(drawn: Callable[..., Any], arguments: Namespace) -> None:
    style = {name: getattr(arguments, name) for name in ("title", "figsize", "dpi", "tex")}
    drawn(labels=not arguments.no_labels, legend=not arguments.no_legend, **style).save(
        arguments.output
    )


def plot(arguments: Namespace) -> None:
    with only_order(arguments) as order:
        closure = arguments.closure and shell.elements_named(arguments.closure, order.elements())
        marks = {"arrows": arguments.closure_arrows, "classes": arguments.classes}
        _save(partial(order.plot_isolated_suborders, closure, **marks), arguments)
